"""Inputs on which floating-point solvers go wrong, against optima found on paper or by brute force."""

import numpy as np
import pytest

from fuzz.instances import make_instance
from fuzz.oracle import Oracle
from fuzz.solver_checks import SOLVERS
from reference import run
from vnbench.model import Goal


def one_sample(cost, capacity, demand, quality):
    return make_instance(cost, capacity, [(demand, [0] * len(demand), quality)])


def from_links(cost, capacity, samples):
    """Return an instance with 0/1 links. A sample lists its points as "demand: stations", between commas."""
    tables = []
    for sample in samples:
        points = [point.split(":") for point in sample.split(",")]
        links = [[str(station) in reach.split() for station in range(len(cost))] for _, reach in points]
        tables.append(([float(demand) for demand, _ in points], [0] * len(points), links))
    return make_instance(cost, capacity, tables)


# Each is an instance, a goal and its least loss or cost, or its most satisfaction.
CASES = {
    "a target of all that can be served": (
        one_sample([3, 6, 2, 4], [9, 20, 9, 9], [2.3, 4.1, 3.3], [[1, 1, 0, 0], [0, 1, 1, 0], [0, 1, 0, 1]]),
        Goal("target", 1),
        6,
    ),
    "a first answer 1e9 times the optimum": (
        one_sample([5e5, 3e-4, 2e-4, 4.9e-4], [9] * 4, [1, 1], [[1, 1, 0, 1], [1, 0, 1, 1]]),
        Goal("target", 1),
        4.9e-4,
    ),
    "a greedy answer with a cheap station too many": (
        from_links(
            cost=[0, 81100, 4.05, 2.48, 36400, 2.41],
            capacity=[3] * 6,
            samples=["4.1: 0 4 5, 9.8: 1 3 4 5", "3.4: 2 4 5"],
        ),
        Goal("target", 1),
        117504.89,
    ),
    "costs near 1e-12": (
        one_sample([3e-12, 2e-12, 4e-12], [9] * 3, [1, 1], [[1, 0, 1], [0, 1, 1]]),
        Goal("alpha", 1e-10),
        4e-12,
    ),
    "a target that the empty selection misses by a hair": (
        one_sample([7, 2], [3, 3], [5, 0.1], [[1, 1], [0, 1]]),
        Goal("target", 1.005e-6),
        2,
    ),
    "a budget a hair below two stations": (
        one_sample([1, 1, 1], [9] * 3, [5, 3, 2], np.eye(3)),
        Goal("budget", 2 - 1e-8),
        0.5,
    ),
    "a budget that buys only weak links": (
        one_sample([1, 1, 50], [10] * 3, [10], [[2e-11, 3e-11, 1]]),
        Goal("budget", 1),
        3e-11,
    ),
    "a weak link beside a full station": (
        one_sample([2, 9], [8, 8], [6, 4], [[0.25, 0], [1e-11, 1]]),
        Goal("target", 0.3),
        9,
    ),
    "a weak link that a huge α pays for": (
        one_sample([1, 2, 20], [10] * 3, [5, 5], [[1, 0, 0], [0, 1e-8, 1e-8]]),
        Goal("alpha", 1e9),
        3 + 1e9 * (0.5 - 1e-8),
    ),
    "a vast capacity with one weak link": (
        one_sample([5, 3], [1e9, 1], [1, 1], [[1, 1], [1e-12, 0]]),
        Goal("target", 0.5001),
        5,
    ),
}


@pytest.mark.parametrize("solver", SOLVERS, ids=str)
@pytest.mark.parametrize("case", CASES)
def test_the_optimum_is_found_and_proved(case, solver):
    instance, goal, optimum = CASES[case]
    outcome, objective = run(solver, instance, goal, start=np.ones(len(instance.stations), bool))
    assert goal.magnitude(objective) == pytest.approx(optimum, rel=1e-9, abs=0)
    assert goal.gap(objective, outcome.bound) <= 1e-6
    assert not goal.refutes(objective, outcome.bound)


@pytest.mark.parametrize("solver", SOLVERS, ids=str)
def test_costs_like_money_give_the_cheapest_plan(solver):
    hundreds = [542, 528, 245, 460, 337, 125, 521, 275, 511, 184, 503, 225, 274, 212, 227]
    instance = from_links(
        cost=100 * np.array(hundreds),
        capacity=[6, 9, 10, 8, 7, 9, 3, 8, 9, 4, 6, 4, 5, 8, 9],
        samples=[
            "6: 5 6 8 13, 12: 9 14, 9: 8, 15: 9, 4: 10 11, 4: 5 6 13 14, 9: 13, 7: 11 12 14",
            "13: 7, 11: 4, 14: 1 4 10 11, 3: 0 1 9 11 12, 11: 5 6 8 10 12 14, 14: 1 6 11 13",
            "4: 1 6 14, 12: 0, 12: 1 4 10, 10: 1, 14: 8 12, 16: 1 7 13, 6: 6 7 8 9 11, 16: 7 8 9, 5: 2 11 12",
            "3: 0 2 7 10, 9: 0 4 5 6, 7: 0 2 4 12 14, 14: 7 12",
            "10: 1 5 13, 4: 8 10 13, 12: 0 9, 8: 0 1 3 11 12 13 14, 6: 7 10",
        ],
    )
    goal, oracle = Goal("target", 0.72), Oracle(instance)
    outcome, cost = run(solver, instance, goal, start=np.ones(15, bool))
    assert cost == oracle.cost(oracle.optimum(goal)) == 289_800
    assert cost * (1 - 1e-6) <= outcome.bound <= cost
