import contextlib
from dataclasses import replace

import numpy as np
import pytest

from in_process import solver_of
from interfering import interfering_instance
from reference import all_selections, random_instance
from vnbench.model import Goal, Scenario
from vnbench.model.constraints import constrained
from vnbench.planning.answers import Question, answer
from vnbench.planning.curve import trace_curve
from vnbench.results.scoring import Scorer
from vnbench.slicing.evaluator import evaluator_for


def priced_unevenly(instance):
    cost = np.random.default_rng(0).uniform(1e3, 1e5, len(instance.stations))
    return replace(instance, stations=replace(instance.stations, cost=cost))


SCENARIOS = {
    "plain": Scenario("s", random_instance(1, stations=7)),
    "uneven costs": Scenario("s", priced_unevenly(random_instance(2, stations=6))),
    "graded, weighted": Scenario("s", random_instance(3, stations=5, weights=(1, 3), graded=True)),
    "constrained": constrained(Scenario("s", random_instance(4, stations=8)), ["s2"], ["s5"]),
    "interfering": Scenario("s", interfering_instance(5, stations=5)),
    "interfering, required": constrained(Scenario("s", interfering_instance(8, stations=6)), ["s3"]),
}


def all_plans(scenario):
    """The cost and the satisfaction of every selection that has the required stations."""
    stations, evaluator = scenario.stations, evaluator_for(scenario.instance)
    allowed = [z for z in all_selections(scenario.instance) if z[stations.required].all()]
    return np.array([(stations.cost[z].sum(), evaluator.satisfaction(z)) for z in allowed])


def most_within(plans, budget):
    return plans[plans[:, 0] <= budget * (1 + 1e-9), 1].max()


def traced(scenario, strategy):
    return trace_curve(solver_of(strategy), Scorer(scenario), [], deadline=1e6)


@pytest.mark.parametrize("name", SCENARIOS)
def test_an_exact_solver_finds_every_undominated_plan_and_proves_it(name):
    plans, curve = all_plans(SCENARIOS[name]), traced(SCENARIOS[name], "benders")
    found = np.array([(point.cost, point.train.satisfaction) for point in curve])
    assert (np.diff(found, axis=0) > 0).all()
    for cost in plans[:, 0]:
        assert most_within(found, cost) == pytest.approx(most_within(plans, cost), abs=2e-6)
    for point in curve:
        assert -point.bound == pytest.approx(most_within(plans, point.cost), abs=2e-6)
        assert point.bound <= point.train.objective == -point.train.satisfaction


@pytest.mark.parametrize("name", SCENARIOS)
def test_bounds_are_true_with_a_strategy_that_proves_nothing(name):
    plans, curve = all_plans(SCENARIOS[name]), traced(SCENARIOS[name], "greedy")
    assert len(curve) > 1
    for point in curve:
        assert most_within(plans, point.cost) - 1e-9 <= -point.bound <= 1


def test_a_false_bound_is_dropped(caplog):
    class Boastful:
        name, goals = "boastful", ("budget",)

        def select(self, problem, search):
            search.prove(-0.01)
            return problem.stations.cost.cumsum() <= problem.goal.value

    scenario = SCENARIOS["plain"]
    plans = all_plans(scenario)
    assert all(
        -point.bound >= most_within(plans, point.cost) - 1e-9 for point in traced(scenario, Boastful())
    )
    assert "false bound" in caplog.text


class BudgetsOnly:
    """Finds nothing for a target, and takes the first stations for a budget."""

    name, goals = "budgets-only", ("target", "budget")

    def select(self, problem, search):
        budget = problem.goal.value if problem.goal.kind == "budget" else 0
        return problem.stations.cost.cumsum() <= budget


def test_the_curve_reaches_the_top_and_improves_the_plan_when_the_runs_for_targets_fail():
    scenario = SCENARIOS["plain"]
    question = Question(Goal("target", 0.3), None, curve=True, seconds=1e6, seed=0)

    def silent(goal, seconds):
        return contextlib.nullcontext(lambda position: None)

    found = answer(question, solver_of(BudgetsOnly()), Scorer(scenario), silent)
    assert found.curve[-1].train.satisfaction == pytest.approx(all_plans(scenario)[:, 1].max())
    cheapest = next(point for point in found.curve if point.train.satisfaction >= 0.3)
    assert scenario.stations.id[found.outcome.answer.selection(7)].tolist() == cheapest.selected


def test_stations_that_cost_nothing_make_one_point():
    instance = random_instance(1, stations=5)
    free = replace(instance, stations=replace(instance.stations, cost=np.zeros(5)))
    [point] = traced(Scenario("s", free), "benders")
    assert point.train.satisfaction == pytest.approx(all_plans(Scenario("s", free))[:, 1].max())
