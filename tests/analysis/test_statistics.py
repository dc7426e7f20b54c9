"""Published values are from Hollander and Wolfe, Nonparametric Statistical Methods, as R reproduces them."""

import itertools
import math

import numpy as np
import pytest
from scipy.stats import rankdata

from vnbench.analysis.statistics import (
    SampleStats,
    friedman,
    half_width,
    holm,
    least_p,
    mann_whitney,
    sign_test,
    vargha_delaney,
    wilcoxon,
)

AT_TERM = [0.80, 0.83, 1.89, 1.04, 1.45, 1.38, 1.91, 1.64, 0.73, 1.46]
EARLIER = [1.15, 0.88, 0.90, 0.74, 1.21]
ROUNDING_FIRST_BASE = """
    540 550 555  585 570 575  520 560 550  555 550 540  590 585 570  545 555 560  540 540 535  545 550 535
    525 515 500  585 580 570  525 520 510  565 555 545  560 535 545  505 500 495  550 550 540  545 555 550
    555 555 535  545 550 555  550 545 525  565 560 540  570 565 555  630 630 625
"""


def test_mann_whitney_equals_the_published_permeability_example():
    assert round(mann_whitney(AT_TERM, EARLIER), 4) == 0.2544


def test_wilcoxon_equals_the_published_depression_example():
    before = [1.83, 0.50, 1.62, 2.48, 1.68, 1.88, 1.55, 3.06, 1.30]
    after = [0.878, 0.647, 0.598, 2.05, 1.06, 1.29, 1.06, 3.14, 1.29]
    assert round(wilcoxon(np.subtract(before, after)), 4) == 0.0391


def test_friedman_equals_the_published_baseball_example():
    statistic, p = friedman(np.array(ROUNDING_FIRST_BASE.split(), dtype=float).reshape(22, 3))
    assert (round(statistic, 3), round(p, 6)) == (11.143, 0.003805)


def test_holm_multiplies_by_the_tests_left_and_never_falls():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_the_effect_size_counts_pairs_with_ties_as_halves():
    assert vargha_delaney(EARLIER, AT_TERM) == pytest.approx(35 / 50)
    assert vargha_delaney([1, 2, math.inf], [2, math.inf]) == pytest.approx(4 / 6)


def test_the_sign_test_is_binomial_and_leaves_out_ties():
    assert sign_test([2] * 9 + [0] + [1] * 5, 1) == pytest.approx(2 * 11 / 1024)


def test_the_interval_uses_the_tabled_t():
    assert half_width(SampleStats.of([1, 2, 3, 4, 5])) == pytest.approx(2.776 * math.sqrt(2.5 / 5), abs=1e-3)


def both_tails(everything, observed):
    everything = np.array(everything)
    return min(1, 2 * min((everything <= observed).mean(), (everything >= observed).mean()))


@pytest.mark.parametrize("seed", range(10))
def test_with_ties_both_rank_tests_equal_a_count_of_all_arrangements(seed):
    figures = np.random.default_rng(seed).choice([-3, -1, 1, 2, 3], 10)
    ranks = rankdata(figures)
    sums = [sum(chosen) for chosen in itertools.combinations(ranks, 4)]
    assert mann_whitney(figures[:4], figures[4:]) == pytest.approx(both_tails(sums, ranks[:4].sum()))
    ranks = rankdata(abs(figures))
    sums = [ranks @ signs for signs in itertools.product([0, 1], repeat=10)]
    assert wilcoxon([0, *figures]) == pytest.approx(both_tails(sums, ranks @ (figures > 0)))


def test_ties_cannot_make_three_seeds_significant():
    assert mann_whitney([1, 1, 1], [2, 2, 2]) == pytest.approx(least_p(3, 3)) == pytest.approx(0.1)


def test_equal_figures_differ_in_no_test():
    assert mann_whitney([1] * 40, [1] * 40) == sign_test([1, 1], 1) == wilcoxon([0, 0]) == 1
    assert friedman(np.ones((4, 3))) == (0, 1)
