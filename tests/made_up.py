"""Records with chosen figures, for testing what reads them."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from vnbench.analysis.standings import contests
from vnbench.model import Field, Goal, Instance, Provider, Sample, Scenario, Stations
from vnbench.results.record import Run, Score
from vnbench.results.store import Store

ALPHA = Goal("alpha", 20)


def score(goal, cost, satisfaction):
    loss = cost + goal.value * (1 - satisfaction) if goal.kind == "alpha" else None
    objective = goal.objective(cost, satisfaction, 100)
    return Score(
        satisfaction, objective, {"all": satisfaction}, loss, goal.feasible(cost, satisfaction), 0.01
    )


def run(label, *, seed=0, cost=10.0, train=0.9, test=0.9, goal=ALPHA, status="finished", **others):
    scenario = others.pop("scenario", "town")
    answer = {
        "selected": ["s1"],
        "cost": cost,
        "train": score(goal, cost, train),
        "test": None if test is None else score(goal, cost, test),
    }
    key = f"{scenario}/{goal.kind}/{goal.value}/{label}/{seed}"
    fields = {
        "scenario": scenario,
        "alpha": goal.value if goal.kind == "alpha" else None,
        "strategy": label.partition("[")[0],
        "options": {},
        "time_limit": 60.0,
        "seconds": 1.0,
        "cpu_seconds": 1.0,
        "evaluations": 1000,
        "ended": "finished" if status == "optimal" else status,
        "key": key,
        "execution": key,
        "instance": scenario,
        "code": "code",
        "environment": "here",
        **({} if status in ("error", "unsupported") else answer),
    }
    return Run(label=label, seed=seed, goal=goal, status=status, **fields | others)


def contest_of(costs, **others):
    """`costs` has each strategy's cost for each seed."""
    runs = [
        run(f"s{place}", seed=seed, cost=float(cost), deterministic=len(own) == 1, **others)
        for place, own in enumerate(costs)
        for seed, cost in enumerate(own)
    ]
    [contest] = contests(runs)
    return contest


def town(seed=0, stations=12, samples=3, reach=400, capacity=4):
    """A small scenario on a square kilometre."""
    rng = np.random.default_rng(seed)
    x, y = 1000 * rng.random((2, stations))
    ids, ones = np.array([f"s{i + 1}" for i in range(stations)]), np.ones(stations)
    sites = Stations(ids, x, y, ones, capacity * 1e8 * ones, reach * ones)

    def sample():
        east, north = 1000 * rng.random((2, 20))
        links = csr_array((np.hypot(east[:, None] - x, north[:, None] - y) <= reach).astype(float))
        return Sample(np.full(20, 1e8), np.zeros(20, dtype=np.int64), links, east, north)

    provider = Provider("all", 1.0, Field(1e7 * np.exp(rng.normal(size=(10, 10))), 0.0, 0.0, 100.0))
    instance = Instance(sites, (provider,), tuple(sample() for _ in range(samples)))
    return Scenario("town", instance, tuple(sample() for _ in range(5)), alpha=20)


def write_folder(path, runs, variants=None):
    """`variants` gives the base name and swept keys of scenario labels. Each label gets its own town."""
    with Store(path) as store:
        manifest, digests = store.manifest, {}
        for record in runs:
            if record.scenario not in digests:
                digest = digests[record.scenario] = f"town{len(digests)}"
                store.save_scenario(digest, town(len(digests)))
                base, sweep = (variants or {}).get(record.scenario, (record.scenario, {}))
                entry = {"instance": digest, "base": base, "sweep": sweep, "entrants": {}}
                manifest.scenarios[record.scenario] = entry
            entrant = {"setting": record.label, "options": record.options}
            manifest.scenarios[record.scenario]["entrants"][record.label] = entrant
            manifest.strategies[record.strategy] = record.code
            stored = replace(record, instance=digests[record.scenario], setting=record.label)
            store.append([stored], {"answers": steps(record), "bounds": []})
        store.save_manifest()
    return path


def steps(record):
    """A trace that closes in on the answer."""
    if record.train is None:
        return []
    return [
        [
            part * record.seconds,
            part * record.evaluations,
            record.cost - np.log(part),
            record.train.satisfaction,
        ]
        for part in (0.01, 0.03, 0.1, 0.3, 0.6, 1)
    ]
