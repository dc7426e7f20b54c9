"""What the sections of a report are written from, each part worked out once."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from vnbench.analysis.convergence import Curve, anytime_score
from vnbench.analysis.families import Family, draw_numbers
from vnbench.analysis.grouping import grouped
from vnbench.analysis.overall import OverallRanking, overall_ranking, train_shortfalls
from vnbench.analysis.saa import REPLICA
from vnbench.analysis.standings import Contest, Standing, contests
from vnbench.analysis.statistics import SampleStats
from vnbench.analysis.sweeps import sweeps
from vnbench.analysis.verdict import Verdict, verdict
from vnbench.report.figures.canvas import series_styles
from vnbench.report.wording import limits_text
from vnbench.results.reader import Results
from vnbench.results.record import Run


class Outline(NamedTuple):
    """The little that is needed of every instance, so that none has to stay in memory."""

    alpha: float | None
    test_samples: int
    stations: int
    total_cost: float
    layout: bytes  # equal for instances with the same station positions


class ReportData:
    """A result folder's runs, with the analyses that several sections need.

    Attributes:
        results: The folder as it was read, with the replications of `saa`.
        runs: Its runs without those replications.
        families: Each scenario's name and swept keys, by label.
        contests: The runs, grouped and ranked.
        sweeps: What the study varied.
        styles: Each strategy's colour, marker and dashes, the same in every figure.
        scenario: Loads an instance by its digest, and keeps the last few.
        outlines: A few facts of each instance, by digest.
    """

    def __init__(self, results: Results) -> None:
        self.results = results
        self.families = {
            label: Family.of(variant["base"], variant["sweep"]) for label, variant in results.variants.items()
        }
        # The replications of `saa` have a section of their own, and compete with nothing.
        self.runs = [run for run in results.runs if not self.base_of(run).endswith(REPLICA)]
        self.contests = contests(self.runs)
        # By identity, since a contest holds dictionaries and so has no hash.
        self._verdicts = {id(contest): verdict(contest) for contest in self.contests}
        self._anytime: dict[int, SampleStats | None] = {}
        self.sweeps = sweeps(self.contests, self.families)
        series = [label for sweep in self.sweeps for label in sweep.series]
        self.styles = series_styles([*(run.label for run in self.runs), *series])
        self.scenario = lru_cache(maxsize=4)(results.scenario)
        self.outlines = {digest: self._outline(digest) for digest in {run.instance for run in self.runs}}
        self._several_limits = len({(contest.time_limit, contest.max_evals) for contest in self.contests}) > 1

    @cached_property
    def overall(self) -> OverallRanking | None:
        """The ranking over independent instances, if there are enough of them."""
        return overall_ranking(self.contests, lambda contest: self.draws[contest.scenario])

    @cached_property
    def overall_on_train(self) -> OverallRanking | None:
        """The same ranking on the train samples."""
        return overall_ranking(self.contests, lambda contest: self.draws[contest.scenario], train_shortfalls)

    @cached_property
    def draws(self) -> dict[str, int]:
        """The number of each scenario's independent draw, by label."""
        return draw_numbers(self.contests, self.families, lambda digest: self.outlines[digest].layout)

    @cached_property
    def by_base(self) -> dict[str, list[Contest]]:
        """The contests by the name of their scenario, whatever its swept keys."""
        return grouped(self.contests, self.base_of)

    def base_of(self, item: Run | Contest) -> str:
        """Return the name of a run's or a contest's scenario, without its swept keys."""
        return self.families[item.scenario].base

    def verdict(self, contest: Contest) -> Verdict:
        """Return the tests of one of `contests`."""
        return self._verdicts[id(contest)]

    def title(self, contest: Contest) -> str:
        """Name a contest in plain text."""
        limits = self.limits_suffix(contest.time_limit, contest.max_evals)
        return f"{contest.scenario}, {contest.goal}{limits}"

    def limits_suffix(self, seconds: float, evaluations: int | None) -> str:
        """Return the end of a title, which names the limits only where they tell contests apart."""
        return f", {limits_text(seconds, evaluations)}" if self._several_limits else ""

    def curves(self, chosen: Iterable[Contest], labels: Sequence[str]) -> dict[str, list[Curve]]:
        """Return the convergence curve of each run of these strategies in these contests."""
        found: dict[str, list[Curve]] = {label: [] for label in labels}
        for contest in chosen:
            for standing in contest.standings:
                if standing.label in found:
                    traces = [self.results.trace(run) for run in standing.runs]
                    found[standing.label] += [Curve.of(trace.answers, contest) for trace in traces]
        return found

    def anytime(self, contest: Contest, standing: Standing) -> SampleStats | None:
        """Summarise the anytime scores of a strategy's runs. A run that ended with no answer scores 1."""
        if id(standing) not in self._anytime:
            self._anytime[id(standing)] = SampleStats.of(
                anytime_score(self.results.trace(run).answers, contest) if run.train else 1.0
                for run in standing.runs
            )
        return self._anytime[id(standing)]

    def _outline(self, digest: str) -> Outline:
        scenario = self.scenario(digest)
        positions = np.array([scenario.stations.x, scenario.stations.y])
        layout = positions.tobytes() if np.isfinite(positions).all() else digest.encode()
        cost = scenario.stations.cost
        return Outline(scenario.alpha, len(scenario.test), len(cost), float(cost.sum()), layout)
