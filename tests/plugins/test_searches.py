"""What every black-box search must do, whichever plugin it comes from."""

import random
from dataclasses import replace

import numpy as np
import pytest

import vnbench
from reference import brute_force, random_instance, run
from vnbench.hooks import Plugins
from vnbench.model import Goal
from vnbench.strategy.budget import BudgetTracker
from vnbench.strategy.specs import parse_strategies

SEARCHES = ["aco", "anneal", "deap-es", "deap-ga", "hill-climb", "pymoo-ga", "pymoo-nsga2", "pymoo-pso"]
GOALS = [Goal("alpha", 12), Goal("target", 0.7), Goal("budget", 1.6)]
ALPHA = GOALS[0]
PLUGINS = Plugins()
LARGE = random_instance(1, stations=40, points=40)


def strategy(text):
    (entrant,) = parse_strategies(text, PLUGINS)
    return entrant.build(entrant.options)


def path(outcome):
    return outcome.answer.bits, outcome.best_seen, outcome.evaluations


@pytest.mark.parametrize("goal", GOALS, ids=lambda goal: goal.kind)
@pytest.mark.parametrize("name", SEARCHES)
def test_it_finds_the_optimum_of_a_small_instance(name, goal):
    instance = random_instance(7, stations=9, weights=(1, 2))
    _, objective = run(strategy(name), instance, goal, evaluations=700)
    assert objective == pytest.approx(brute_force(instance)(goal))


@pytest.mark.parametrize("most", [1, 2, 79, 203])
@pytest.mark.parametrize("name", [*SEARCHES, "random", "ga", "ga[fitness=slicing]"])
def test_it_uses_exactly_its_evaluations_and_has_an_answer(name, most):
    outcome, _ = run(strategy(name), LARGE, ALPHA, evaluations=most)
    assert (outcome.ending.status, outcome.evaluations) == ("budget", most)
    assert outcome.answer is not None


@pytest.mark.parametrize("name", [*SEARCHES, "random", "ga"])
def test_its_path_ignores_the_clock_and_earlier_runs(name, monkeypatch):
    first, _ = run(strategy(name), LARGE, ALPHA, seed=4, evaluations=400)
    run(strategy(name), random_instance(2), GOALS[0], seed=5, evaluations=100)
    random.random(), np.random.random()
    monkeypatch.setattr(
        BudgetTracker, "seconds_left", property(lambda meter: 1000 * random.SystemRandom().random())
    )
    again, _ = run(strategy(name), LARGE, ALPHA, seed=4, evaluations=400, seconds=1000)
    assert path(first) == path(again)


@pytest.mark.parametrize("name", [*SEARCHES, "random"])
def test_its_answer_ignores_the_currency(name):
    dear = replace(LARGE, stations=replace(LARGE.stations, cost=LARGE.stations.cost * 1024))
    first, _ = run(strategy(name), LARGE, ALPHA, evaluations=300)
    second, _ = run(strategy(name), dear, Goal("alpha", ALPHA.value * 1024), evaluations=300)
    assert first.answer.bits == second.answer.bits


@pytest.mark.parametrize("name", [*SEARCHES, "random"])
def test_it_stops_once_it_has_scored_a_tiny_space(name):
    instance = random_instance(3, stations=4)
    outcome, objective = run(strategy(name), instance, ALPHA)
    assert (outcome.ending.status, outcome.evaluations) == ("finished", 16)
    assert objective == pytest.approx(brute_force(instance)(ALPHA))


@pytest.mark.parametrize("name", [*SEARCHES, "random"])
@pytest.mark.parametrize(("stations", "most"), [(1, 1), (2, 3), (3, 7), (6, 60)])
def test_it_copes_with_a_tiny_space_that_it_cannot_afford_to_score(name, stations, most):
    outcome, _ = run(strategy(name), random_instance(3, stations=stations), ALPHA, evaluations=most)
    assert outcome.answer is not None and outcome.evaluations == most


@pytest.mark.parametrize(
    "name",
    [
        "pymoo-ga[population=200]",
        "pymoo-ga[population=2,crossover_probability=0,flips=1e-9]",
        "pymoo-nsga2[population=120]",
        "pymoo-pso[particles=3,adaptive=true]",
        "deap-ga[crossover=one-point]",
        "deap-ga[crossover=two-point]",
        "deap-ga[crossover_probability=0,mutation_probability=0]",
        "deap-es[parents=1,children=1]",
        "hill-climb[start=random]",
        "anneal[start=random]",
        "aco[ants=1,evaporation=1,greed=0]",
    ],
)
def test_extreme_options_still_end_by_evaluations(name):
    outcome, objective = run(strategy(name), random_instance(3, stations=7), ALPHA, evaluations=150)
    assert outcome.evaluations == 150
    assert objective < 0


@pytest.mark.parametrize("name", [*SEARCHES, "random", "greedy"])
def test_it_leases_nothing_where_nothing_pays(name):
    priced = replace(LARGE, stations=replace(LARGE.stations, cost=LARGE.stations.cost + 1))
    assert run(strategy(name), priced, Goal("alpha", 1), evaluations=100)[1] == 0


def test_the_libraries_answers_ignore_the_number_of_jobs_and_the_order_of_runs(tmp_path):
    def answers(names, jobs):
        out = tmp_path / str(jobs)
        runs = vnbench.compare(
            names, seeds=2, max_evals=150, time_limit=600, jobs=jobs, out=out, report=False
        )
        return {(run.strategy, run.seed): tuple(run.selected) for run in runs}

    names = ["deap-ga", "deap-es", "pymoo-ga", "pymoo-pso"]
    alone = answers(names, 1)
    assert len(set(alone.values())) > 2
    assert answers(names[::-1], 2) == alone
