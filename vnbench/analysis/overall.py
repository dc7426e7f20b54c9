"""Ranks strategies over independent instances, with Friedman's and Wilcoxon's tests.

The observation is a strategy's *shortfall*: the distance of its mean from the best one, as a share of the
larger of the two, so from 0 to 1. With runs that failed or missed the goal, it is 1 plus their share. A suite
puts the train gap in its place.
"""

import itertools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import stats

from vnbench.analysis.grouping import grouped
from vnbench.analysis.standings import Contest, Standing
from vnbench.analysis.statistics import LEVEL, equivalence, friedman, holm, least_p, signed_rank_sum, wilcoxon
from vnbench.model import Floats

# Two strategies within this much count as equivalent. It is just above what the seed alone changes in the
# best heuristics, on the suites' tuning draws.
MARGIN = 0.01


@dataclass(frozen=True)
class OverallRanking:
    """Strategies in the order of their mean ranks. `shortfalls` and `ranks` are draws × strategies."""

    labels: list[str]
    contests: list[Contest]
    shortfalls: Floats
    ranks: Floats
    friedman: tuple[float, float] | None  # χ² and p; two strategies need none
    p: Floats  # Holm-corrected Wilcoxon, strategies × strategies
    p_equivalent: Floats  # likewise, for a difference within the margin

    @property
    def mean_ranks(self) -> Floats:
        return self.ranks.mean(axis=0)

    @property
    def capped_shortfalls(self) -> Floats:
        """The shortfalls as they are shown, with any failure at 1."""
        return np.minimum(self.shortfalls, 1)

    @property
    def median_shortfalls(self) -> Floats:
        return np.median(self.capped_shortfalls, axis=0)

    @property
    def draws_won(self) -> list[int]:
        """For each strategy, the number of draws on which none ranked better."""
        best = self.ranks.min(axis=1, keepdims=True)
        return (self.ranks == best).sum(axis=0).tolist()

    @property
    def nothing_scored(self) -> bool:
        """Whether every run failed or missed its goal."""
        return bool((self.shortfalls >= 2).all())

    def differ(self, first: int, second: int) -> bool:
        """Say whether two strategies, by index, differ significantly."""
        any_differ = self.friedman is None or self.friedman[1] <= LEVEL
        return any_differ and bool(self.p[first, second] <= LEVEL)

    def beats(self, first: int, second: int) -> bool:
        """Say whether the first strategy is significantly better than the second."""
        # Mean ranks depend on the other strategies, so the direction is that of the pair's own test.
        return self.differ(first, second) and signed_rank_sum(self.leads(first, second)) > 0

    def equivalent(self, first: int, second: int) -> bool:
        """Say whether two strategies are shown to lie within `MARGIN` of each other."""
        return bool(self.p_equivalent[first, second] <= LEVEL)

    def leads(self, first: int, second: int) -> Floats:
        """Return how much smaller the first strategy's shortfall is, on each draw."""
        return (self.shortfalls[:, second] - self.shortfalls[:, first]).round(9)

    def places(self, index: int) -> tuple[int, int]:
        """Return the best and the worst place that the tests leave a strategy.

        These intervals are wrong only if some test is, so they hold at 95% for all strategies together.
        """
        others = range(len(self.labels))
        ahead = sum(self.beats(other, index) for other in others)
        behind = sum(self.beats(index, other) for other in others)
        return 1 + ahead, len(self.labels) - behind

    @property
    def draws_needed(self) -> int | None:
        """The draws that it would take for any pair to differ, or None if there are enough."""
        pairs = len(self.labels) * (len(self.labels) - 1) // 2
        needed = next(draws for draws in itertools.count(1) if least_p(draws) * pairs <= LEVEL)
        return needed if needed > len(self.ranks) else None

    @property
    def cliques(self) -> list[list[int]]:
        """Groups in which no two strategies differ. Every pair that does not differ is in one of them."""
        size = len(self.labels)
        found: list[list[int]] = []
        for first, second in itertools.combinations(range(size), 2):
            if self.differ(first, second) or any(first in each and second in each for each in found):
                continue
            members = {first, second}
            for candidate in range(size):
                if not any(self.differ(member, candidate) for member in members):
                    members.add(candidate)
            found.append(sorted(members))
        return found


def overall_ranking(
    contests: Sequence[Contest],
    draw_of: Callable[[Contest], Hashable],
    observe: Callable[[Contest, Sequence[Standing]], list[float]] | None = None,
) -> OverallRanking | None:
    """Rank strategies over draws, averaging the contests of each. None without two strategies on two.

    `observe` gives a figure for each of a contest's strategies, in place of its shortfall.
    """
    observe = observe or _shortfalls
    labels, chosen = _complete_block(contests, draw_of)
    if not chosen:
        return None
    rows = []
    for on_one_draw in grouped(chosen, draw_of).values():
        rows.append(np.mean([observe(contest, _entered(contest, labels)) for contest in on_one_draw], axis=0))
    table = np.array(rows).round(9)
    ranks = stats.rankdata(table, axis=1)
    order = np.lexsort((table.mean(axis=0), ranks.sum(axis=0)))
    table, ranks = table[:, order], ranks[:, order]
    omnibus = friedman(table) if len(labels) > 2 else None
    p, p_equivalent = _pairwise_p(table, wilcoxon), _pairwise_p(table, partial(equivalence, margin=MARGIN))
    return OverallRanking([labels[i] for i in order], chosen, table, ranks, omnibus, p, p_equivalent)


def kendall_tau(first: OverallRanking | None, second: OverallRanking | None) -> float | None:
    """Return Kendall's τ between two orders. None if their strategies differ, or all tie."""
    if first is None or second is None or set(first.labels) != set(second.labels):
        return None
    ranks = [second.mean_ranks[second.labels.index(label)] for label in first.labels]
    tau = float(stats.kendalltau(first.mean_ranks, ranks).statistic)
    return None if np.isnan(tau) else tau


def _pairwise_p(table: Floats, test: Callable[[Floats], float]) -> Floats:
    """Return the Holm-corrected p-value of a test on the differences of each pair of columns."""
    size = table.shape[1]
    first, second = np.triu_indices(size, 1)
    differences = (table[:, first] - table[:, second]).round(9)
    p = np.ones((size, size))
    p[first, second] = p[second, first] = holm([test(column) for column in differences.T])
    return p


def _entered(contest: Contest, labels: Sequence[str]) -> list[Standing]:
    by_label = {standing.label: standing for standing in contest.standings}
    return [by_label[label] for label in labels]


def train_shortfalls(contest: Contest, entered: Sequence[Standing]) -> list[float]:
    """Return the shortfalls that the strategies would have if they were ranked on train."""
    return _shortfalls(contest, [replace(standing, value=standing.train_value) for standing in entered])


def _shortfalls(contest: Contest, entered: Sequence[Standing]) -> list[float]:
    """Return the shortfall of each of these strategies from the best of them that never failed."""
    means = [standing.value.mean for standing in entered if standing.value and not standing.not_scored]
    best = min(means, key=contest.goal.sort_key, default=0.0)
    return [_shortfall(standing, best) for standing in entered]


def _shortfall(standing: Standing, best: float) -> float:
    if standing.not_scored or standing.value is None:
        return 1 + standing.not_scored / len(standing.runs)
    mean = standing.value.mean
    return abs(mean - best) / (max(mean, best) or 1)


def _complete_block(
    contests: Sequence[Contest], draw_of: Callable[[Contest], Hashable]
) -> tuple[list[str], list[Contest]]:
    """Choose the strategies and contests that fill the largest table, since the tests allow no gaps."""
    if not contests:
        return [], []
    line_ups = [frozenset(contest.labels) for contest in contests]
    best_labels: list[str] = []
    best_contests: list[Contest] = []
    best_size = 0
    for labels in dict.fromkeys([*line_ups, frozenset.intersection(*line_ups)]):
        chosen = [contest for contest, entered in zip(contests, line_ups, strict=True) if labels <= entered]
        draws = len({draw_of(contest) for contest in chosen})
        size = draws * (len(labels) - 1)
        if draws > 1 and size > best_size:
            best_labels, best_contests, best_size = sorted(labels), chosen, size
    return best_labels, best_contests
