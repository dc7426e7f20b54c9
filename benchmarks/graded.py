"""Graded links and interference, under `pathloss`. Name the parts to run, or none for all."""

import resource
import sys
from dataclasses import replace

import numpy as np

from city import ALPHA as CITY_ALPHA
from city import scale
from evaluator import by_linprog, random_moves
from harness import FRESH_SEEDS, drawn, family, fixed, run, search_on, seconds_each
from solvers import proof
from vnbench.model import Instance, Selection
from vnbench.slicing.evaluator import evaluator_for

PATH_LOSS = {"links.model": "pathloss"}
CITY_LINKS = PATH_LOSS | {"links.edge_snr_db": 5}
INTERFERENCE = {"interference.activity": 0.5, "interference.channels": 3}
INTERFERENCE_ALPHA = 60


def _answer(name: str, instance: Instance, alpha: float, seconds: float) -> Selection:
    return run(name, instance, alpha, seconds)[0].answer.selection(len(instance.stations))


def _move_seconds(instance: Instance, alpha: float, z: Selection, *, with_threshold: bool) -> float:
    walk = search_on(instance, alpha).walk(z)
    threshold = walk.objective if with_threshold else None
    return seconds_each(lambda move: (walk.move(*move, threshold), walk.undo()), random_moves(z, 150), 2)


def scoring() -> None:
    """Under interference too, the baseline is the LPs without it, so it has no qualities to work out."""
    interfering = family("case2", PATH_LOSS | INTERFERENCE)
    for name, instance in family("case2", PATH_LOSS).items():
        z, search, lp = _answer("lns", instance, 20, 2), search_on(instance, 20), by_linprog(instance)
        assert abs(lp(z) - search.satisfaction(z)) < 1e-9
        disturbed = (
            interfering[name],
            INTERFERENCE_ALPHA,
            _answer("lns", interfering[name], INTERFERENCE_ALPHA, 3),
        )
        baseline = seconds_each(lp, [z])
        times = {
            "a good selection": seconds_each(search.evaluate, [z], 20),
            "a move with a threshold": _move_seconds(instance, 20, z, with_threshold=True),
            "a move in full": _move_seconds(instance, 20, z, with_threshold=False),
            "under interference, a move with a threshold": _move_seconds(*disturbed, with_threshold=True),
            "under interference, a move in full": _move_seconds(*disturbed, with_threshold=False),
        }
        for what, seconds in times.items():
            print(f"{name}, {what}: {seconds * 1e3:.2f} ms, {baseline / seconds:,.0f} × linprog")


def proofs() -> None:
    for name, instance in family("case2", PATH_LOSS).items():
        print(name, *(f"α = {a}: {proof(*run('benders', instance, a, 30), a)}" for a in (20, 100)), sep="; ")


def city() -> None:
    """`lns` against the best plan that it makes with 0/1 links and all capacities scaled by one factor."""
    cities = {
        "fixed-city": lambda overrides: fixed("fixed-city", overrides),
        "a fresh city": lambda overrides: drawn("city", FRESH_SEEDS[0], overrides),
    }
    for name, build in cities.items():
        graded, discs = build(CITY_LINKS), build({})
        evaluator, losses = evaluator_for(graded), {}
        for factor in (0.6, 0.7, 0.8):
            stations = replace(discs.stations, capacity=factor * discs.stations.capacity)
            z = _answer("lns", replace(discs, stations=stations), CITY_ALPHA, 60)
            losses[factor] = round(stations.cost_of(z) + CITY_ALPHA * (1 - evaluator.satisfaction(z)), 2)
        loss = run("lns", graded, CITY_ALPHA, 60)[1]
        print(f"{name}: scaled {losses}; lns {loss:.2f}, {1 - loss / min(losses.values()):.1%} less")


def interference() -> None:
    """`lns` for 20 s against the best of 20 minutes: six runs of it, and two of `anneal`, of 150 s each."""
    for name, instance in list(family("case2", PATH_LOSS | INTERFERENCE).items())[:2]:
        long_runs = enumerate(["lns"] * 6 + ["anneal"] * 2, start=100)
        longs = [run(strategy, instance, INTERFERENCE_ALPHA, 150, seed)[1] for seed, strategy in long_runs]
        shorts = [run("lns", instance, INTERFERENCE_ALPHA, 20, seed)[1] for seed in range(5)]
        best = min(longs + shorts)
        print(f"{name}: best {best:.3f}; excess in 20 s:", *(f"{loss / best - 1:.2%}" for loss in shorts))


def interfering_city() -> None:
    instance = drawn("city", FRESH_SEEDS[0], CITY_LINKS | INTERFERENCE)
    for name, seconds in (("lns", 300), ("greedy", np.inf)):
        outcome, loss = run(name, instance, CITY_ALPHA, seconds)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"a city under interference, {name}: {loss:.2f} in {outcome.seconds:.0f} s, {peak:.0f} MB")


def tenfold() -> None:
    scale(CITY_LINKS)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (scoring, proofs, city, interference, interfering_city, tenfold)}
    for wanted in sys.argv[1:] or parts:
        parts[wanted]()
