"""Whether the seeds support a contest's ranking."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vnbench.analysis.standings import Contest, Standing, observation
from vnbench.analysis.statistics import LEVEL, holm, least_p, mann_whitney, sign_test, vargha_delaney


class PairwiseTest(NamedTuple):
    """The leader against one rival. Two deterministic strategies have no `p`."""

    p: float | None  # Holm-corrected
    effect: float  # the chance that a run of the leader beats one of the rival

    @property
    def won(self) -> bool:
        """Whether the leader is significantly better."""
        return self.p is not None and self.p <= LEVEL and self.effect > 0.5


@dataclass(frozen=True)
class Verdict:
    """The leader's tests over seeds. `tests` is by rival, and leaves out those that never answered."""

    tests: dict[str, PairwiseTest]
    pairs: int
    # Set where the seeds were too few: how many let some pair differ, and how many let every pair.
    seeds_for_any: int | None
    seeds_for_all: int | None

    @property
    def clear(self) -> bool:
        """Whether the leader beat every rival."""
        return bool(self.tests) and all(test.won for test in self.tests.values())


def verdict(contest: Contest) -> Verdict:
    """Test a contest's leader against each rival."""
    entered = [standing for standing in contest.standings if standing.unanswered < len(standing.runs)]
    observations = [[observation(run) for run in standing.runs] for standing in entered]
    raw: dict[tuple[int, int], float] = {}
    sizes = []
    for i, j in itertools.combinations(range(len(entered)), 2):
        random_sizes = [len(entered[k].runs) for k in (i, j) if not entered[k].deterministic]
        if random_sizes:
            raw[i, j] = _test(entered[i], observations[i], entered[j], observations[j])
            sizes.append(random_sizes)
    # The correction is over all pairs, not only the leader's, because the same data picked the leader.
    corrected = dict(zip(raw, holm(list(raw.values())), strict=True))
    tests = {
        entered[j].label: PairwiseTest(
            corrected.get((0, j)), vargha_delaney(observations[0], observations[j])
        )
        for j in range(1, len(entered))
    }
    return Verdict(tests, len(raw), *_seeds_needed(sizes))


def _test(first: Standing, own: list[float], second: Standing, other: list[float]) -> float:
    """Return the p-value of a pair of which at most one is deterministic."""
    if first.deterministic:
        return sign_test(other, own[0])
    if second.deterministic:
        return sign_test(own, other[0])
    return mann_whitney(own, other)


def _seeds_needed(sizes: Sequence[Sequence[int]]) -> tuple[int | None, int | None]:
    """Return the seeds that some pair and that every pair would need to differ, each None if they have them.

    `sizes` holds, for each pair, the number of runs of its one or two random strategies.
    """

    def within_reach(seeds: int) -> list[bool]:
        best_case = holm([least_p(*(max(size, seeds) for size in pair)) for pair in sizes])
        return [p <= LEVEL for p in best_case]

    if all(within_reach(0)):
        return None, None
    for_any = next(seeds for seeds in itertools.count() if any(within_reach(seeds)))
    for_all = next(seeds for seeds in itertools.count(for_any) if all(within_reach(seeds)))
    return for_any or None, for_all
