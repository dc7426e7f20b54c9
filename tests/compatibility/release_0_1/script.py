"""A program that uses each public name, member and argument of version 0.1, and checks what it gets."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import vnbench
from vnbench import BudgetSpent, InputError, ProblemInstance, Search, Selection, SelectionStrategy, Walk


def count(flags):
    return flags.sum()


@dataclass(frozen=True)
class Tour:
    """Touches all that a strategy is given."""

    name = "tour"
    goals = ("alpha", "target", "budget")
    deterministic = False
    uses_alpha = True
    exact = False

    first: int = 0

    def warm_up(self):
        assert vnbench.kernel(count)(np.ones(3, dtype=bool)) == 3

    def select(self, problem: ProblemInstance, search: Search) -> Selection:
        self.read(problem)
        z = np.arange(len(problem.stations)) < 4
        cost, satisfaction = problem.stations.cost_of(z), search.satisfaction(z)
        assert problem.goal.feasible(cost, satisfaction)
        assert math.isclose(search.evaluate(z), problem.objective(cost, satisfaction))
        assert search.evaluate(np.array([z, ~z])).shape == (2,)
        constant, slope = search.cuts(z)
        assert math.isclose((constant + slope @ z).sum(), satisfaction)
        assert math.isclose(search.cuts(z).constant.sum(), constant.sum())
        assert search.start is None and not search.done and search.seconds_left > 0
        assert 0 <= search.rng.random() < 1
        self.step(search.walk(z), cost)
        search.offer(z)
        search.offer_front(np.array([z, ~z]))
        search.prove(-problem.alpha)
        search.note(toured=True)
        try:
            search.spend(int(search.evaluations_left))
            search.evaluate(z)
        except BudgetSpent:
            return z
        raise vnbench.Unsupported("the budget never ended")

    def read(self, problem):
        assert (problem.goal.kind, problem.goal.value) == ("alpha", problem.alpha)
        assert problem.geometric and not problem.graded
        stations, sample, provider = problem.stations, problem.samples[0], problem.providers[1]
        for column in (stations.id, stations.x, stations.y, stations.cost, stations.capacity, stations.range):
            assert len(column) == 30
        for column in (sample.demand, sample.provider, sample.x, sample.y):
            assert len(column) == 35
        assert sample.links.shape == (35, 30)
        assert (provider.name, provider.weight, provider.field.pixel) == ("voice", 2, 100)
        assert provider.field.demand.shape == (len(provider.field.y), len(provider.field.x))

    def step(self, walk: Walk, cost):
        before = walk.objective
        assert walk.gains(stations=[9, 10]).shape == (2,)
        walk.move(add=[9, 10], drop=self.first, threshold=math.inf, min_satisfaction=0.0, hasty=False)
        assert walk.selection[9] and walk.satisfaction > 0
        walk.undo()
        walk.keep()
        assert math.isclose(walk.objective, before) and math.isclose(walk.cost, cost)


scenario = vnbench.load_scenario(source="harbour.toml", plugins=None)
assert (scenario.name, scenario.alpha, len(scenario.stations)) == ("harbour", 25, 30)

tour: SelectionStrategy = Tour(first=1)
runs = vnbench.compare(
    strategies=[tour, Tour, "shed[rounds=1|2]"],
    scenario=scenario,
    alpha=[10, 25],
    seeds=[3],
    time_limit="2m",
    max_evals=50,
    memory_limit=None,
    jobs=None,
    scheduler=None,
    plugins=["third_party.py"],
    study=None,
    out=Path("mine"),
    report=False,
    retry_failed=True,
    in_process=True,
)
assert len(runs) == len(runs.runs) == 8 and not runs.failed and runs.report is None
assert Path(runs.folder).name == "mine"
assert json.loads(json.dumps(runs.to_dict()))["format"] == 1

run = next(run for run in runs if run.strategy == "tour" and run.alpha == 25)
assert run.selected == ["s1", "s2", "s3", "s4"] and run.cost == 10 and run.seed == 3
assert run.notes["toured"] and len(run.front) > 0 and run.bound == -25 and not run.failed
assert (run.goal.kind, run.goal.value, run.scenario, run.max_evals) == ("alpha", 25, "harbour", 50)
stored = json.loads(Path("results/runs.jsonl").read_text().splitlines()[0])
assert stored.keys() <= run.to_dict().keys()
assert stored["test"].keys() <= run.to_dict()["test"].keys()
assert math.isclose(run.test.loss, 10 + 25 * (1 - run.test.satisfaction))
assert run.test.feasible and run.test.standard_error > 0 and set(run.test.providers) == {"video", "voice"}

for select in (run.selected, "s1,s2,s3,s4", np.arange(30) < 4):
    scored = vnbench.evaluate(scenario="harbour.toml", select=select, alpha=25, plugins=None)
    assert (scored.scenario, scored.alpha, scored.selected, scored.cost) == ("harbour", 25, run.selected, 10)
    assert math.isclose(scored.train.objective, run.train.objective)
    assert math.isclose(scored.to_dict()["test"]["satisfaction"], run.test.satisfaction)

plan = vnbench.solve(
    scenario="village.toml",
    alpha=12,
    target=None,
    budget=None,
    strategy="enumerate",
    time_limit=120,
    seed=1,
    plugins="third_party.py",
    out="plan",
)
assert plan.status == "optimal" and any(Path("plan").iterdir())

try:
    vnbench.load_scenario("nowhere.toml")
except InputError as error:
    print(f"vnbench {vnbench.__version__} refused it: {error}")
