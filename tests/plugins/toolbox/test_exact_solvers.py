"""The exact solvers on drawn geometry against brute force, and on fixed cases against recorded optima."""

import json
from dataclasses import replace

import numpy as np
import pytest

import vnbench
from orlib import write_scenario
from reference import brute_force, random_instance, run
from vnbench.hooks import Plugins
from vnbench.model import Goal
from vnbench.scenario import read_recipe
from vnbench_baselines.strategies import Greedy
from vnbench_benders import Benders
from vnbench_sdep import Sdep
from vnbench_toolbox.relaxation.relaxation import Relaxation

SDEPS = [Sdep(formulation, solver) for formulation in ("tight", "printed") for solver in ("cbc", "highs")]
WEIGHTS = [(1.0,), (1.0,), (3.0, 1.0), (1.0, 0.1, 1.0)]


def goals_for(instance, rng):
    cost = instance.stations.cost
    return [
        Goal("alpha", rng.choice([0, 1, 3, 5, 10, 30])),
        Goal("alpha", 10 ** rng.choice([2, 3, 4, 6, 9, 9])),
        Goal("target", rng.choice([0, 0.3, 0.5, 0.7, 0.75, 0.9, 1])),
        Goal("budget", cost[rng.random(len(cost)) < 0.4].sum()),
    ]


def check_against_brute_force(strategy, seed, stations, graded=False, start=None):
    rng = np.random.default_rng(seed)
    instance = random_instance(
        seed, stations, rng.integers(1, 5), rng.integers(3, 25), WEIGHTS[seed % 4], graded
    )
    # Some have capacity to spare, as in set covering, and some another currency.
    capacity, cost = instance.stations.capacity * (50 if seed % 5 == 0 else 1), instance.stations.cost
    cost = cost * (1e4 if seed % 7 == 0 else 1)
    instance = replace(instance, stations=replace(instance.stations, capacity=capacity, cost=cost))
    least = brute_force(instance)
    for goal in goals_for(instance, rng):
        outcome, objective = run(strategy, instance, goal, start=start)
        where = f"seed {seed}, {goal}"
        slack = 3e-7 * goal.magnitude(least(goal)) + 1e-9
        assert objective == pytest.approx(least(goal), abs=slack), where
        assert outcome.ending.status == "finished", where
        if goal.kind == "target" and objective > cost.sum() * 1.01:
            assert outcome.bound is None, where
        else:
            assert goal.gap(objective, outcome.bound) <= 1e-6, where
            assert not any(goal.refutes(least(goal), bound.content) for bound in outcome.bounds), where


def test_benders_equals_brute_force_from_an_empty_start():
    for seed in range(60):
        stations = 1 + seed % 11
        check_against_brute_force(Benders(), seed, stations, start=np.zeros(stations, bool))


def test_benders_equals_brute_force_from_its_own_start():
    for seed in range(300, 310):
        check_against_brute_force(Benders(), seed, 10)


def test_benders_equals_brute_force_when_it_divides_the_region(monkeypatch):
    monkeypatch.setattr("vnbench_benders.decomposition._LEASED_PER_DISTRICT", 1)
    monkeypatch.setattr("vnbench_benders.decomposition._REACHES_PER_DISTRICT", 0.1)
    divisions, divide = [], Relaxation.divide
    monkeypatch.setattr(Relaxation, "divide", lambda *given: divisions.append(given) or divide(*given))
    for seed in range(401, 409):
        check_against_brute_force(Benders(), seed, 9, graded=seed % 4 == 0, start=np.ones(9, bool))
    assert len(divisions) >= 8


@pytest.mark.parametrize("strategy", SDEPS, ids=str)
def test_sdep_equals_brute_force(strategy):
    for seed in range(10):
        check_against_brute_force(strategy, seed, 1 + seed)


@pytest.mark.parametrize("strategy", [Benders(), *SDEPS], ids=str)
def test_graded_links_equal_brute_force(strategy):
    for seed in range(6):
        check_against_brute_force(strategy, seed, 7, graded=True, start=np.zeros(7, bool))


def fixed(shared, case):
    folder = shared / "cases" / case
    instance = read_recipe(folder / "scenario.toml", Plugins()).build().instance
    return instance, {
        answer["alpha"]: answer["objective"] for answer in json.loads((folder / "answers.json").read_text())
    }


@pytest.mark.parametrize("case", ["fixed-prelim", "fixed-case1", "fixed-case2"])
def test_benders_proves_every_recorded_optimum(shared, case):
    instance, optima = fixed(shared, case)
    for alpha, optimum in optima.items():
        outcome, objective = run(Benders(), instance, Goal("alpha", alpha), seconds=600)
        assert objective == pytest.approx(optimum, abs=1e-6)
        assert outcome.bound == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize("strategy", [Benders(), Sdep()], ids=str)
@pytest.mark.parametrize(("name", "optimum"), [("scp41", 429), ("scp51", 253), ("scp61", 138)])
def test_set_covering_is_proved_at_its_published_optimum(shared, tmp_path, strategy, name, optimum):
    scenario = vnbench.load_scenario(write_scenario(shared / "data" / "orlib_scp" / f"{name}.txt", tmp_path))
    outcome, objective = run(strategy, scenario.instance, Goal("alpha", scenario.alpha), seconds=600)
    assert objective + scenario.alpha == pytest.approx(optimum)
    assert outcome.bound + scenario.alpha == pytest.approx(optimum)


@pytest.mark.parametrize("strategy", [Benders(), *SDEPS], ids=str)
def test_a_run_cut_short_has_an_answer_and_a_true_bound(shared, strategy):
    instance, optima = fixed(shared, "fixed-case2" if strategy == Benders() else "fixed-prelim")
    outcome, objective = run(strategy, instance, Goal("alpha", 20), seconds=2.5)
    assert outcome.ending.status == "budget" or objective == pytest.approx(optima[20], abs=1e-6)
    assert optima[20] <= objective + 1e-6
    if outcome.bound is not None or getattr(strategy, "formulation", None) != "printed":
        assert outcome.bound - 1e-6 <= optima[20]


def test_sdep_says_when_its_answer_is_only_its_greedy_start(monkeypatch):
    instance, goal = random_instance(1, stations=14), Goal("alpha", 20)
    assert "kept_start" not in run(Sdep(), instance, goal)[0].notes

    def out_of_time(*_):
        raise vnbench.BudgetSpent

    monkeypatch.setattr("vnbench_sdep.solving.root_cuts", out_of_time)
    outcome, objective = run(Sdep(), instance, goal)
    assert outcome.notes["kept_start"] is True and objective == run(Greedy(), instance, goal)[1]
