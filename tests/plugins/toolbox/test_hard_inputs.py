"""Inputs on which floating-point solvers go wrong, each with an optimum that can be checked on paper."""

import numpy as np
import pytest

from fuzz.instances import make_instance
from fuzz.solver_checks import SOLVERS
from reference import run
from vnbench.model import Goal


def one_sample(cost, capacity, demand, quality):
    return make_instance(cost, capacity, [(demand, [0] * len(demand), quality)])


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
