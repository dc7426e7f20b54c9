from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from fuzz.solver_checks import bound_by_districts
from reference import all_selections, random_instance
from vnbench.model import Goal, Problem
from vnbench.slicing.evaluator import evaluator_for
from vnbench_toolbox.relaxation.relaxation import Relaxation

GOALS = [Goal("alpha", 7.3), Goal("target", 0.55), Goal("budget", 1.71)]


def _instance(seed, stations=8):
    instance = random_instance(
        seed, stations, points=20, weights=(1.0, 2.5)[: 1 + seed % 2], graded=seed % 3 == 2
    )
    rng = np.random.default_rng(seed)
    cost, required = instance.stations.cost * rng.uniform(0.7, 1.2, stations), np.arange(stations) < seed % 2
    return replace(instance, stations=replace(instance.stations, cost=cost, required=required))


def _relaxed(instance, goal, rounds):
    relaxation = Relaxation(Problem(instance, goal))
    for _ in range(rounds):
        relaxation.improve()
    return relaxation


def _linear_relaxation(instance, goal):
    """Return the plain LP's objective. Its columns are the stations, then each link's part of its point."""
    stations = instance.stations
    links = [
        (k, m, s, quality)
        for k, sample in enumerate(instance.samples)
        for (m, s), quality in sample.links.todok().items()
    ]
    count, rows = len(stations), {}
    worth, cost = np.zeros(count + len(links)), np.append(stations.cost, np.zeros(len(links)))
    for column, (k, m, s, quality) in enumerate(links, count):
        sample = instance.samples[k]
        worth[column] = instance.weights[sample.provider[m]] * sample.demand[m]
        rows.setdefault(("point", k, m), np.zeros(len(cost)))[column] = 1
        load = sample.demand[m] / quality / stations.capacity[s]
        rows.setdefault(("station", k, s), np.zeros(len(cost)))[[column, s]] = load, -1
        rows.setdefault(("link", column), np.zeros(len(cost)))[[column, s]] = 1, -1
    worth /= sum(instance.weights[sample.provider] @ sample.demand for sample in instance.samples)
    matrix, limits = list(rows.values()), [float(key[0] == "point") for key in rows]
    objective, row, limit = {
        "alpha": (cost - goal.value * worth, 0 * cost, 0),
        "target": (cost, -worth, -goal.value),
        "budget": (-worth, cost, goal.value),
    }[goal.kind]
    spare = goal.value - stations.cost_of(stations.required) if goal.kind == "budget" else np.inf
    bounds = [
        (float(must), float(must or each <= spare))
        for must, each in zip(stations.required, stations.cost, strict=True)
    ]
    return linprog(objective, [*matrix, row], [*limits, limit], bounds=bounds + [(0, 1)] * len(links)).fun


@pytest.mark.parametrize("goal", GOALS, ids=str)
def test_the_bound_rises_to_that_of_the_linear_relaxation(goal):
    for seed in range(6):
        instance = _instance(seed, stations=14)
        plain, bound = _linear_relaxation(instance, goal), _relaxed(instance, goal, 200).bound
        assert bound <= plain + 1e-7, seed
        assert goal.gap(plain, bound) < 0.01, seed


@pytest.mark.parametrize("goal", GOALS, ids=str)
def test_no_selection_is_below_the_bounds_of_its_stations(goal):
    raised = 0
    for seed in range(6):
        instance = _instance(seed)
        evaluator, relaxation = evaluator_for(instance), _relaxed(instance, goal, 1 + 10 * seed)
        bounds = relaxation.bounds_if_leased()
        raised += (bounds > relaxation.bound + 1e-3).sum()
        for z in all_selections(instance) | instance.stations.required:
            cost, satisfaction = instance.stations.cost_of(z), evaluator.satisfaction(z)
            if goal.feasible(cost, satisfaction):
                assert goal.objective(cost, satisfaction, 1) >= bounds[z].max(initial=relaxation.bound), seed
    assert raised >= 6


def test_a_bound_on_cost_is_rounded_up_to_a_sum_that_the_costs_can_make():
    instance, goal = random_instance(3, stations=14), Goal("target", 0.7)
    cost = 0.35 * np.random.default_rng(0).integers(2, 6, 14)
    instance = replace(instance, stations=replace(instance.stations, cost=cost))
    plain = _linear_relaxation(instance, goal)
    assert plain % 0.35 > 0.02
    assert _relaxed(instance, goal, 100).bound == pytest.approx(np.ceil(plain / 0.35) * 0.35, rel=1e-9)


@pytest.mark.parametrize("goal", GOALS, ids=str)
def test_districts_lift_the_bound_but_never_past_the_optimum(goal):
    lifted = 0
    for seed in range(8):
        instance = _instance(seed, stations=9)
        evaluator, relaxation = evaluator_for(instance), _relaxed(instance, goal, 60)
        scores = [
            (instance.stations.cost_of(z), evaluator.satisfaction(z))
            for z in all_selections(instance) | instance.stations.required
        ]
        optimum = min(goal.objective(*score, 1) for score in scores if goal.feasible(*score))
        for count in (1, 2, 5):
            bound = bound_by_districts(relaxation, instance, count, rounds=40)
            assert relaxation.bound - 1e-6 <= bound <= optimum, (seed, count)
            lifted += bound > relaxation.bound + 0.1 * (optimum - relaxation.bound) + 1e-6
    assert lifted >= 2


@pytest.mark.parametrize(("rounds_still", "converged"), [(4, False), (5, True)])
def test_a_bound_has_converged_only_if_it_stood_still_while_the_mean_prices_were_tried(
    rounds_still, converged
):
    # The bounds are a city's. They are set, since the course of a real iteration depends on rounding.
    relaxation = Relaxation(Problem(_instance(0), Goal("alpha", 400)))
    losses = [94.13] * 9 + [94.8] * (1 + rounds_still)
    relaxation._bounds = [loss - 400 for loss in losses]
    relaxation._bound, relaxation.rounds = relaxation._bounds[-1], len(losses)
    assert relaxation.has_converged(96.7 - 400, 0.005) == converged
