"""What the sections of a report are written from, each part worked out once."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from vnbench.analysis.convergence import Curve
from vnbench.analysis.families import Family, draws
from vnbench.analysis.overall import Across, across
from vnbench.analysis.saa import REPLICA
from vnbench.analysis.standings import Contest, contests, grouped
from vnbench.analysis.sweeps import sweeps
from vnbench.analysis.verdict import verdict
from vnbench.report.figures.canvas import pens
from vnbench.study.results import Results


class Outline(NamedTuple):
    """The little that is needed of every instance, so that none has to stay in memory."""

    alpha: float | None
    test_samples: int
    layout: bytes


class Material:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.families = {
            label: Family.of(variant["base"], variant["sweep"]) for label, variant in results.variants.items()
        }
        # The replications of `saa` have a section of their own, and compete with nothing.
        self.runs = [run for run in results.runs if not self.families[run.scenario].base.endswith(REPLICA)]
        self.contests = contests(self.runs)
        self.verdicts = [verdict(contest) for contest in self.contests]
        self.sweeps = sweeps(self.contests, self.families)
        series = [label for sweep in self.sweeps for label in sweep.series]
        self.pens = pens([*(run.label for run in self.runs), *series])
        self.scenario = lru_cache(maxsize=4)(results.scenario)
        self.outlines = {digest: self._outline(digest) for digest in {run.instance for run in self.runs}}
        self._several_limits = len({(contest.time_limit, contest.max_evals) for contest in self.contests}) > 1

    @cached_property
    def across(self) -> Across | None:
        draw = draws(self.contests, self.families, lambda digest: self.outlines[digest].layout)
        return across(self.contests, lambda contest: draw[contest.scenario])

    @cached_property
    def by_base(self) -> dict[str, list[int]]:
        """The places in `contests` of each scenario file's contests."""
        return grouped(range(len(self.contests)), lambda i: self.families[self.contests[i].scenario].base)

    def title(self, contest: Contest) -> str:
        return f"{contest.scenario}, {contest.goal}{self.limits(contest.time_limit, contest.max_evals)}"

    def limits(self, seconds: float, evaluations: int | None) -> str:
        """Part of a title, where limits tell contests apart."""
        return f", {limits(seconds, evaluations)}" if self._several_limits else ""

    def curves(self, chosen: Iterable[Contest], labels: Sequence[str]) -> dict[str, list[Curve]]:
        found: dict[str, list[Curve]] = {label: [] for label in labels}
        for contest in chosen:
            for run in (run for s in contest.standings if s.label in found for run in s.runs):
                found[run.label].append(Curve.of(self.results.trace(run).answers, contest))
        return found

    def _outline(self, digest: str) -> Outline:
        scenario = self.scenario(digest)
        positions = np.array([scenario.stations.x, scenario.stations.y])
        layout = positions.tobytes() if np.isfinite(positions).all() else digest.encode()
        return Outline(scenario.alpha, len(scenario.test), layout)


def limits(seconds: float, evaluations: int | None) -> str:
    return f"{seconds:g} s" + ("" if evaluations is None else f" and {evaluations:,} evaluations")
