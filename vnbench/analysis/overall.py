"""Ranks strategies over independent instances, with Friedman's and Wilcoxon's tests.

The observation is a strategy's *shortfall*: the distance of its mean from the best one, as a share of the
larger of the two, so from 0 to 1. With runs that failed or missed the goal, it is 1 plus their share.
"""

import itertools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from vnbench.analysis.grouping import grouped
from vnbench.analysis.standings import Contest, Standing
from vnbench.analysis.statistics import LEVEL, friedman, holm, least_p, wilcoxon
from vnbench.model import Floats


@dataclass(frozen=True)
class OverallRanking:
    """Strategies in the order of their mean ranks. `shortfalls` and `ranks` are draws × strategies."""

    labels: list[str]
    contests: list[Contest]
    shortfalls: Floats
    ranks: Floats
    friedman: tuple[float, float] | None  # χ² and p; two strategies need none
    p: Floats  # Holm-corrected Wilcoxon, strategies × strategies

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
        differences = self.shortfalls[:, second] - self.shortfalls[:, first]
        differences = differences[differences != 0]
        # Mean ranks depend on the other strategies, so the direction is that of the pair's own test.
        signed_rank_sum = stats.rankdata(abs(differences)) @ np.sign(differences)
        return self.differ(first, second) and signed_rank_sum > 0

    @property
    def draws_needed(self) -> int | None:
        """The draws that it would take for any pair to differ, or None if there are enough."""
        pairs = len(self.labels) * (len(self.labels) - 1) // 2
        needed = next(draws for draws in itertools.count(1) if least_p(draws) * pairs <= LEVEL)
        return needed if needed > len(self.ranks) else None

    @property
    def cliques(self) -> list[tuple[int, int]]:
        """The first and last of each longest stretch of strategies among which no two differ."""
        found: list[tuple[int, int]] = []
        for first in range(len(self.labels)):
            last = self._clique_end(first)
            inside_previous = bool(found) and last <= found[-1][1]
            if last > first and not inside_previous:
                found.append((first, last))
        return found

    def _clique_end(self, first: int) -> int:
        for candidate in range(first + 1, len(self.labels)):
            if any(self.differ(member, candidate) for member in range(first, candidate)):
                return candidate - 1
        return len(self.labels) - 1


def overall_ranking(
    contests: Sequence[Contest], draw_of: Callable[[Contest], Hashable]
) -> OverallRanking | None:
    """Rank strategies over draws, averaging the contests of each. None without two strategies on two."""
    labels, chosen = _complete_block(contests, draw_of)
    if not chosen:
        return None
    rows = []
    for on_one_draw in grouped(chosen, draw_of).values():
        rows.append(np.mean([_shortfalls(contest, labels) for contest in on_one_draw], axis=0))
    table = np.array(rows).round(9)
    ranks = stats.rankdata(table, axis=1)
    order = np.lexsort((table.mean(axis=0), ranks.sum(axis=0)))
    table, ranks = table[:, order], ranks[:, order]
    omnibus = friedman(table) if len(labels) > 2 else None
    return OverallRanking([labels[i] for i in order], chosen, table, ranks, omnibus, _pairwise_p(table))


def _pairwise_p(table: Floats) -> Floats:
    """Return the Holm-corrected Wilcoxon p-value of each pair of columns."""
    size = table.shape[1]
    first, second = np.triu_indices(size, 1)
    differences = (table[:, first] - table[:, second]).round(9)
    p = np.ones((size, size))
    p[first, second] = p[second, first] = holm([wilcoxon(column) for column in differences.T])
    return p


def _shortfalls(contest: Contest, labels: Sequence[str]) -> list[float]:
    """Return the shortfall of each of these strategies from the best of them that never failed."""
    by_label = {standing.label: standing for standing in contest.standings}
    entered = [by_label[label] for label in labels]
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
