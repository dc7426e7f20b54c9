"""Strategies compared over independent instances."""

import itertools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from vnbench.analysis.standings import Contest, grouped
from vnbench.analysis.statistics import LEVEL, friedman, holm, least_p, wilcoxon
from vnbench.model import Floats


@dataclass(frozen=True)
class Across:
    """Strategies are in the order of their mean ranks, and the tables are draws × strategies."""

    labels: list[str]
    contests: list[Contest]
    shortfalls: Floats
    ranks: Floats
    friedman: tuple[float, float] | None  # χ² and p; two strategies need none
    p: Floats  # Holm-corrected Wilcoxon, strategies × strategies

    @property
    def mean_ranks(self) -> Floats:
        return self.ranks.mean(axis=0)

    def differ(self, first: int, second: int) -> bool:
        return bool(self.p[first, second] <= LEVEL) and (self.friedman is None or self.friedman[1] <= LEVEL)

    def beats(self, first: int, second: int) -> bool:
        """Mean ranks depend on the other strategies, so the direction is that of the pair's own test."""
        differences = self.shortfalls[:, second] - self.shortfalls[:, first]
        differences = differences[differences != 0]
        return self.differ(first, second) and stats.rankdata(abs(differences)) @ np.sign(differences) > 0

    @property
    def draws_needed(self) -> int | None:
        """Set where the draws were too few for any pair to differ."""
        pairs = len(self.labels) * (len(self.labels) - 1) // 2
        needed = next(draws for draws in itertools.count(1) if least_p(draws) * pairs <= LEVEL)
        return needed if needed > len(self.ranks) else None

    @property
    def cliques(self) -> list[tuple[int, int]]:
        """The first and last of each longest stretch of strategies among which no two differ."""
        found: list[tuple[int, int]] = []
        for first in range(len(self.labels)):
            last = first
            while last + 1 < len(self.labels) and not any(
                self.differ(member, last + 1) for member in range(first, last + 1)
            ):
                last += 1
            if last > first and not (found and last <= found[-1][1]):
                found.append((first, last))
        return found


def across(contests: Sequence[Contest], draw_of: Callable[[Contest], Hashable]) -> Across | None:
    """Contests on one draw are averaged into one observation. None without two strategies on two draws."""
    labels, chosen = _complete_block(contests, draw_of)
    if not chosen:
        return None
    table = np.array(
        [
            np.mean([shortfalls(contest, labels) for contest in draw], axis=0)
            for draw in grouped(chosen, draw_of).values()
        ]
    ).round(9)
    ranks = stats.rankdata(table, axis=1)
    order = np.lexsort((table.mean(axis=0), ranks.sum(axis=0)))
    table, ranks = table[:, order], ranks[:, order]
    first, second = np.triu_indices(len(labels), 1)
    p = np.ones((len(labels), len(labels)))
    differences = (table[:, first] - table[:, second]).round(9)
    p[first, second] = p[second, first] = holm([wilcoxon(column) for column in differences.T])
    omnibus = friedman(table) if len(labels) > 2 else None
    return Across([labels[i] for i in order], chosen, table, ranks, omnibus, p)


def shortfalls(contest: Contest, labels: Sequence[str]) -> list[float]:
    """Each one's distance from the best, as a share of the larger figure, so from 0 to 1.

    A strategy with runs that failed or missed the goal gets 1 plus their share.
    """
    standings = {standing.label: standing for standing in contest.standings}
    entered = [standings[label] for label in labels]
    missed = [(standing.unanswered + standing.infeasible) / len(standing.runs) for standing in entered]
    means = [standing.value.mean if standing.value else 0.0 for standing in entered]
    whole = [mean for mean, share in zip(means, missed, strict=True) if not share]
    best = (max if contest.goal.kind == "budget" else min)(whole, default=0.0)
    return [
        1 + share if share else abs(mean - best) / (max(mean, best) or 1)
        for mean, share in zip(means, missed, strict=True)
    ]


def _complete_block(
    contests: Sequence[Contest], draw_of: Callable[[Contest], Hashable]
) -> tuple[list[str], list[Contest]]:
    """The tests need every strategy on every draw. Takes the field that fills the largest such table."""
    fields = [frozenset(standing.label for standing in contest.standings) for contest in contests]
    candidates = dict.fromkeys([*fields, frozenset.intersection(*fields)] if fields else [])
    best: tuple[int, list[str], list[Contest]] = (0, [], [])
    for field in candidates:
        chosen = [contest for contest, own in zip(contests, fields, strict=True) if field <= own]
        draws = len(set(map(draw_of, chosen)))
        if draws > 1 and (size := draws * (len(field) - 1)) > best[0]:
            best = (size, sorted(field), chosen)
    return best[1:]
