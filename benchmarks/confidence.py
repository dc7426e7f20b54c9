"""How often confident and plain plans meet their target on unseen demand, and what the confidence costs.

python confidence.py          100 draws of `demo`, each plan judged on 10,000 fresh samples
python confidence.py --city   one plain and one confident run of 60 s on a city
"""

import argparse
import contextlib
import statistics

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

import vnbench
from harness import FRESH_SEEDS
from vnbench.execution.side_by_side import Workers
from vnbench.execution.supervisor import Job
from vnbench.hooks import Plugins
from vnbench.model import Goal, Scenario, Selection
from vnbench.planning.answers import Question, answer
from vnbench.planning.solver import Solver
from vnbench.results.scoring import Scorer
from vnbench.scenario import read_recipe
from vnbench.strategy.budget import Limits

TARGET, CONFIDENCE, SECONDS = 0.98, 0.95, 1.5
# Train and test samples have one shape, so that a plain plan misses by overfitting alone.
POINTS, FRESH_SAMPLES = 40, 10_000
RATE_UNIT = 60e3  # bit/s: it divides a point's demand and a station's capacity


def true_satisfaction(scenario: Scenario, selection: Selection, rng: np.random.Generator) -> float:
    """Draw fresh samples and slice them as one maximum flow, with none of vnbench's code."""
    field, stations = scenario.instance.providers[0].field, scenario.stations
    points, leased = FRESH_SAMPLES * POINTS, np.flatnonzero(selection)
    pixel = rng.choice(field.demand.size, points, p=field.demand.ravel() / field.demand.sum())
    row, column = np.divmod(pixel, field.demand.shape[1])
    x = field.west + field.pixel * (column + rng.random(points))
    y = field.south + field.pixel * (row + rng.random(points))
    distance = np.hypot(x[:, None] - stations.x[leased], y[:, None] - stations.y[leased])
    point, station = np.nonzero(distance <= stations.range[leased])

    # The nodes are the points, each sample's copy of each station, the source and the sink.
    copies = points + np.arange(FRESH_SAMPLES * len(leased))
    source, sink = points + len(copies), points + len(copies) + 1
    demand = round(field.demand.sum() / POINTS / RATE_UNIT)
    capacity = np.tile(np.round(stations.capacity[leased] / RATE_UNIT), FRESH_SAMPLES)
    tails = np.concatenate([np.full(points, source), point, copies])
    heads = np.concatenate(
        [np.arange(points), points + point // POINTS * len(leased) + station, np.full(len(copies), sink)]
    )
    limits = np.concatenate([np.full(points + len(point), demand), capacity]).astype(np.int32)
    graph = csr_array((limits, (tails.astype(np.int32), heads.astype(np.int32))), shape=(sink + 1, sink + 1))
    return maximum_flow(graph, source, sink).flow_value / (points * demand)


def plan(workers: Workers, scorer: Scorer, confidence: float | None) -> Selection | None:
    """Do what `solve` does, with a worker that has already started."""
    goal, strategies = Goal("target", TARGET), Plugins().strategies
    jobs = [Job(strategies[name].cls(), goal, 0, Limits(SECONDS)) for name in ("lns", "benders")]
    question = Question(goal, confidence, curve=False, seconds=SECONDS, seed=0)
    solver = Solver(workers, jobs, are_default=True)
    found = answer(question, solver, scorer, lambda *_: contextlib.nullcontext(lambda position: None))
    if found.outcome.answer is None:
        return None
    selection = found.outcome.answer.selection(len(scorer.scenario.stations))
    return selection if confidence or scorer.score(selection, goal)[1].feasible else None


def coverage(seeds: range) -> None:
    plans: dict[float | None, dict[int, tuple[float, float]]] = {None: {}, CONFIDENCE: {}}
    out_of_reach = 0
    with Workers(1) as workers:
        for seed in seeds:
            overrides = {"seed": seed, "providers.*.test.points": POINTS}
            scenario = read_recipe("demo", Plugins(), overrides).build()
            scorer, rng = Scorer(scenario), np.random.default_rng(seed)
            scorer.train.warm_up()
            for confidence, figures in plans.items():
                selection = plan(workers, scorer, confidence)
                if selection is not None:
                    served = true_satisfaction(scenario, selection, rng)
                    figures[seed] = scenario.stations.cost_of(selection), served
                elif confidence:
                    everything = np.ones(len(scenario.stations), bool)
                    out_of_reach += true_satisfaction(scenario, everything, rng) < TARGET
    both = plans[None].keys() & plans[CONFIDENCE].keys()
    for confidence, figures in plans.items():
        met = sum(served >= TARGET for _, served in figures.values())
        cost = statistics.mean(figures[seed][0] for seed in both)
        print(
            f"confidence {confidence}: {met} met the target, {len(figures) - met} missed it, "
            f"{len(seeds) - len(figures)} found no plan; mean cost {cost:.2f} where both found one"
        )
    print(f"where no confident plan was found, all stations together miss the target in {out_of_reach}")


def city() -> None:
    overrides = {"seed": FRESH_SEEDS[0], "providers.*.test.samples": 200}
    scenario = read_recipe("city", Plugins(), overrides).build()
    runs = [
        vnbench.solve(scenario, target=0.99, confidence=level, time_limit=60, jobs=2)
        for level in (None, 0.95)
    ]
    for run in runs:
        print(f"cost {run.cost:.1f}, test {run.test.satisfaction:.2%}, {run.seconds:.1f} s, {run.validation}")
    print(f"the confident plan costs {runs[1].cost / runs[0].cost - 1:+.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--city", action="store_true")
    parser.add_argument("--draws", type=int, default=100)
    arguments = parser.parse_args()
    if arguments.city:
        city()
    else:
        coverage(range(1001, 1001 + arguments.draws))
