"""The oracle against values worked out on paper, against SciPy, and its two methods against each other."""

import numpy as np
import pytest

from fuzz.instances import SHAPES, draw_instance, make_instance
from fuzz.oracle import Oracle
from reference import lp_satisfaction, random_instance


def test_a_tiny_quality_delivers_exactly_its_share():
    # The first point takes 2 of the capacity of 10, and the other 8 deliver 8e-12 to the second.
    oracle = Oracle(make_instance([1], [10], [([1, 3], [0, 0], [[0.5], [1e-12]])]))
    assert oracle.satisfaction(np.array([True])) == pytest.approx((1 + 8e-12) / 4, abs=1e-16, rel=0)


@pytest.mark.parametrize("seed", range(5))
def test_the_exact_lp_equals_scipys_on_plain_figures(seed):
    instance = random_instance(seed, weights=(3.0, 1.0), graded=True)
    selection = np.random.default_rng(seed).random(8) < 0.6
    assert Oracle(instance).satisfaction(selection) == pytest.approx(lp_satisfaction(instance, selection))


@pytest.mark.parametrize("seed", range(10))
def test_minimum_cuts_equal_the_exact_lp(seed):
    rng = np.random.default_rng(seed)
    oracle = Oracle(draw_instance(rng, SHAPES["small"])[0])
    for index in rng.integers(len(oracle.selections), size=8):
        exact = oracle.served(oracle.selections[index])
        assert oracle.served_by_all[index] == pytest.approx(exact, rel=1e-14, abs=0)
