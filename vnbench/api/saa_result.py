"""What `saa` returns."""

import html
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

from vnbench.analysis.saa import Assessment
from vnbench.results.comparison import Comparison
from vnbench.text import one_line


@dataclass(frozen=True, kw_only=True)
class GapEstimate:
    """How far one selection is from the true optimum, by the replications of one size.

    Attributes:
        samples: The number of samples in each replication.
        points: The number of points in each sample, by provider.
        cost: The selection's cost.
        loss: Its loss on the evaluation samples.
        loss_ci: The half-width of the 95% interval of that loss.
        mean_bound: The mean of the replications' lower bounds on loss.
        gap: The estimate of its loss minus the least possible loss.
        gap_limit: The upper limit of that gap, with 95% confidence.
        relative_limit: That limit as a share of loss.
        finest_relative_limit: The same on the problem with the most points. None if `points` had one value.
        typical_relative_limit: The median of that limit over the replications' own selections. None for a
            given selection, or with only two replications.
        replications: The number of replications.
        proved: How many of them were solved to optimality.
        enough: Whether all its relative limits are within the wanted gap.
        selected: The ids of the selection's stations.
    """

    samples: int
    points: dict[str, int]
    cost: float
    loss: float
    loss_ci: float
    mean_bound: float
    gap: float
    gap_limit: float
    relative_limit: float
    finest_relative_limit: float | None
    typical_relative_limit: float | None = None
    replications: int
    proved: int
    enough: bool
    selected: list[str]


class SaaResult:
    """The estimates of `saa`. It prints as the command's table and advice.

    Attributes:
        folder: The result folder.
        report: The report's file, or None if none was written.
        failed: Whether any replication ended as `error` or `killed`.
    """

    folder: Path
    report: Path | None
    failed: bool

    def __init__(self, assessment: Assessment, solved: Comparison, report: Path | None) -> None:
        self._assessment = assessment
        self.folder = solved.folder
        self.report = report
        self.failed = solved.failed

    @cached_property
    def sizes(self) -> list[GapEstimate]:
        """An estimate for each size, rising by points and then by samples."""
        from vnbench.report.sections.saa import rows

        pairs = zip(rows(self._assessment), self._assessment.sizes, strict=True)
        return [
            GapEstimate(**{**row, "points": size.points, "selected": size.selected}) for row, size in pairs
        ]

    @property
    def recommended(self) -> GapEstimate | None:
        """The smallest size that is enough, as are all with more samples. None if there is none."""
        best = self._assessment.recommended
        return None if best is None else self.sizes[self._assessment.sizes.index(best)]

    def to_dict(self) -> dict[str, object]:
        """Convert the estimates to plain data.

        Returns:
            What `vnbench saa --json` prints.
        """
        assessment, best = self._assessment, self.recommended
        return {
            "format": 1,
            "folder": str(self.folder),
            "scenario": assessment.scenario,
            "alpha": assessment.alpha,
            "strategy": assessment.strategy,
            "wanted": assessment.wanted,
            "sizes": [asdict(size) for size in self.sizes],
            "recommended": None if best is None else {"samples": best.samples, "points": best.points},
        }

    def __repr__(self) -> str:
        from vnbench.report.sections.saa import advice, table, terms, title

        assessment = self._assessment
        lines = [title(assessment), *table(assessment).plain(), terms(assessment), "", *advice(assessment)]
        return "\n".join(line if line.isprintable() else one_line(line) for line in lines)

    def _repr_html_(self) -> str:
        return f'<pre style="white-space: pre-wrap">{html.escape(repr(self))}</pre>'
