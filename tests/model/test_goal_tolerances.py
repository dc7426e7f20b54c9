"""Whether a bound is false, or an answer optimal, does not depend on the currency."""

import math

import pytest

from vnbench.model import Goal


@pytest.mark.parametrize("currency", [1e-12, 1e-6, 1, 1e9])
def test_a_bound_is_refuted_by_the_same_share_in_any_currency(currency):
    for goal, objective in [
        (Goal("target", 0.9), 5 * currency),
        (Goal("alpha", 20 * currency), -15 * currency),
    ]:
        assert goal.refutes(objective, objective + 1e-5 * currency)
        assert not goal.refutes(objective, objective + 1e-6 * currency)


def test_the_last_digit_of_a_huge_alpha_refutes_nothing():
    goal, objective = Goal("alpha", 1e9), 0.001 - 1e9
    assert not goal.refutes(objective, math.nextafter(objective, 0))
    assert goal.refutes(objective, objective + 0.0001)


def test_serving_nothing_is_not_optimal_where_a_little_could_be_served():
    goal = Goal("budget", 1)
    assert goal.gap(0.0, -1e-11) == 1
    assert goal.refutes(-1e-11, 0.0)
