"""`lns` and `solve` on a city, and the cost of ten times its size. Name the parts to run, or none for all."""

import multiprocessing
import resource
import sys
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import vnbench
from cases import source
from harness import FRESH_SEEDS, drawn, fixed, run, search_on, seconds_each
from vnbench.hooks import Plugins
from vnbench.scenario import read_recipe

ALPHA = 400
TENFOLD = {
    "region.width": "63.25 km",
    "region.height": "63.25 km",
    "stations.1.count": 3000,
    "stations.2.count": 7000,
    "providers.1.demand": "2000 Gbps",
    "providers.1.train.points": 20_000,
    "providers.1.test.points": 20_000,
}


def lns() -> None:
    for name, instance in {
        "fixed-city": fixed("fixed-city"),
        "a fresh city": drawn("city", FRESH_SEEDS[0]),
    }.items():
        print(
            name, *(f"{each} {run(each, instance, ALPHA, 60)[1]:.2f}" for each in ("greedy", "lns")), sep="; "
        )


def solve() -> None:
    fresh = read_recipe("city", Plugins(), {"seed": FRESH_SEEDS[0]}).build()
    for scenario, seconds in ((source("fixed-city"), 300), (fresh, 120)):
        found = vnbench.solve(scenario, time_limit=seconds)
        peak = sum(
            resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        )
        print(
            f"{found.scenario}, {seconds} s: loss {found.train.loss:.2f}, gap {found.gap:.2%}, "
            f"{peak / 1024:.0f} MB"
        )


def load_and_evaluate(overrides: dict, traced: bool) -> tuple[float, float, float]:
    """The seconds to load, the mean of those of ten evaluations, and the peak of the bytes allocated."""
    links = {key: value for key, value in overrides.items() if key.startswith("links.")}
    search_on(drawn("demo", 0, links), ALPHA)
    if traced:
        tracemalloc.start()
    started = time.perf_counter()
    instance = drawn("city", FRESH_SEEDS[0], overrides)
    search, loaded = search_on(instance, ALPHA), time.perf_counter()
    useful = instance.samples[0].demand.sum() / instance.stations.capacity.sum()
    selections = np.random.default_rng(0).random((10, len(instance.stations))) < useful
    return loaded - started, seconds_each(search.evaluate, selections, 1), tracemalloc.get_traced_memory()[1]


def scale(links: dict | None = None) -> None:
    figures = []
    for overrides in ({}, TENFOLD):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
            timed, traced = pool.map(load_and_evaluate, [overrides | (links or {})] * 2, [False, True])
        figures.append([*timed[:2], traced[2] / 1e6])
    for name, (small, large) in zip(
        ("load, s", "evaluate, s", "peak MB"), np.transpose(figures), strict=True
    ):
        print(f"{name}: {small:.3g} → {large:.3g}, {large / small:.1f} ×")


def tenfold() -> None:
    instance = drawn("city", FRESH_SEEDS[0], TENFOLD)
    for name in ("greedy", "lns"):
        outcome, loss = run(name, instance, 10 * ALPHA, 600)
        print(f"ten cities, {name}: loss {loss:.1f} in {outcome.seconds:.0f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (lns, solve, scale, tenfold)}
    for wanted in sys.argv[1:] or parts:
        parts[wanted]()
