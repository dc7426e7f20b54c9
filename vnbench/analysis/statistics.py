"""Means, confidence intervals and two-sided tests.

SciPy's exact rank tests assume no ties, so tied cases are counted here.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.stats, which is slow, on first use: the terminal tables do without it
from numpy.typing import ArrayLike

from vnbench.model import Floats

LEVEL = 0.05  # of significance
_MOST_COUNTED = 50  # with more observations, rank tests use the normal approximation


class SampleStats(NamedTuple):
    """The mean and standard deviation of some figures. A single figure has no `deviation`."""

    mean: float
    deviation: float | None
    size: int

    @classmethod
    def of(cls, figures: Iterable[float | None]) -> "SampleStats | None":
        """Summarise the figures that are not None. None if there are none."""
        known = [figure for figure in figures if figure is not None]
        if not known:
            return None
        if min(known) == max(known):
            return cls(known[0], 0.0 if len(known) > 1 else None, len(known))
        mean = math.fsum(known) / len(known)
        squares = math.fsum((figure - mean) ** 2 for figure in known)
        return cls(mean, math.sqrt(squares / (len(known) - 1)), len(known))


@lru_cache
def student(size: int, confidence: float = 1 - LEVEL / 2) -> float:
    """Return the quantile of Student's t for a mean of `size` figures."""
    return float(scipy.stats.t.ppf(confidence, size - 1))


def half_width(sample: SampleStats | None) -> float | None:
    """Return the half-width of a mean's 95% interval. None for fewer than two figures."""
    if sample is None or sample.deviation is None:
        return None
    return student(sample.size) * sample.deviation / math.sqrt(sample.size)


def holm(p_values: Sequence[float]) -> list[float]:
    """Correct p-values for multiple comparisons by Holm's step-down method, keeping their order."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    tests_left = np.arange(len(order), 0, -1)
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * tests_left)
    return np.minimum(adjusted, 1).tolist()


def vargha_delaney(first: ArrayLike, second: ArrayLike) -> float:
    """Return the chance that a figure of `first` is below one of `second`, with ties counting half."""
    ordered = np.sort(np.asarray(first))
    below = np.searchsorted(ordered, second, "left") + np.searchsorted(ordered, second, "right")
    return float(np.mean(below) / 2 / len(ordered))


def mann_whitney(first: Sequence[float], second: Sequence[float]) -> float:
    """Return the p-value of the Mann-Whitney test on two independent samples."""
    ranks = _doubled_ranks([*first, *second])
    return _rank_sum_test(tuple(sorted(ranks[: len(first)])), tuple(sorted(ranks[len(first) :])))


def sign_test(figures: Sequence[float], fixed: float) -> float:
    """Return the p-value of the sign test that the figures' median is `fixed`."""
    below = sum(figure < fixed for figure in figures)
    above = sum(figure > fixed for figure in figures)
    return _binomial_test(below, below + above)


def wilcoxon(differences: ArrayLike) -> float:
    """Return the p-value of Wilcoxon's signed-rank test, with zero differences left out."""
    signed = np.asarray(differences, dtype=float)
    signed = signed[signed != 0]
    ranks = _doubled_ranks(np.abs(signed))
    if not ranks:
        return 1.0
    if len(set(ranks)) == len(ranks) or len(ranks) > _MOST_COUNTED:
        return float(scipy.stats.wilcoxon(signed).pvalue)
    ways = _subset_sums(tuple(sorted(ranks))).sum(axis=0)
    return _both_tails(ways, int(np.dot(ranks, signed > 0)))


def signed_rank_sum(differences: Floats) -> float:
    """Return the sum of the signed ranks, whose sign is the direction of Wilcoxon's test."""
    differences = differences[differences != 0]
    return float(scipy.stats.rankdata(abs(differences)) @ np.sign(differences))


def equivalence(differences: Floats, margin: float) -> float:
    """Return the p-value that differences centre within ± `margin`, by two one-sided Wilcoxon tests."""
    inside = [(margin - differences).round(9), (margin + differences).round(9)]
    return max(wilcoxon(each) / 2 if signed_rank_sum(each) > 0 else 1.0 for each in inside)


def friedman(table: Floats) -> tuple[float, float]:
    """Return Friedman's χ² and its p-value, for a table of instances × three or more strategies."""
    if (table == table[:, :1]).all():
        return 0.0, 1.0
    result = scipy.stats.friedmanchisquare(*table.T)
    return float(result.statistic), float(result.pvalue)


def least_p(size: int, other_size: int | None = None) -> float:
    """Return the lowest p that a one-sample test can give, or with `other_size` a Mann-Whitney test."""
    arrangements = 2**size if other_size is None else math.comb(size + other_size, size)
    return min(1.0, 2 / arrangements)


@lru_cache(maxsize=10_000)
def _rank_sum_test(first: tuple[int, ...], second: tuple[int, ...]) -> float:
    ranks = tuple(sorted(first + second))
    if ranks[0] == ranks[-1]:
        return 1.0
    if len(ranks) > _MOST_COUNTED:
        return float(scipy.stats.mannwhitneyu(first, second, method="asymptotic").pvalue)
    if len(set(ranks)) == len(ranks):
        return float(scipy.stats.mannwhitneyu(first, second, method="exact").pvalue)
    return _both_tails(_subset_sums(ranks)[len(first)], sum(first))


@lru_cache
def _binomial_test(successes: int, trials: int) -> float:
    return float(scipy.stats.binomtest(successes, trials).pvalue) if trials else 1.0


def _doubled_ranks(figures: ArrayLike) -> list[int]:
    """Return twice the mid-ranks, which makes them whole numbers."""
    return (2 * scipy.stats.rankdata(figures)).astype(int).tolist()


def _subset_sums(ranks: tuple[int, ...]) -> Floats:
    """Count the subsets of the ranks that have each size (rows) and sum (columns)."""
    ways = np.zeros((len(ranks) + 1, sum(ranks) + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return ways


def _both_tails(ways: Floats, observed: int) -> float:
    """Return the two-sided p-value of a sum, given the number of ways to reach each sum."""
    return float(min(1, 2 * min(ways[: observed + 1].sum(), ways[observed:].sum()) / ways.sum()))
