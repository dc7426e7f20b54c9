"""`Comparison`: what `compare` returns."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import overload

from vnbench.results.display import Summary
from vnbench.results.folder import FORMAT
from vnbench.results.reader import Results
from vnbench.results.record import Run
from vnbench.text import counted

_MOST_CONTESTS_SHOWN = 10


@dataclass(frozen=True, kw_only=True)
class SuiteStanding:
    """One strategy's results in a suite: means over its seeds, and then over the instances.

    A run that declined, gave no answer or missed the goal counts as 1 in each share.

    Attributes:
        label: The strategy, with any options.
        stored: Whether its runs came with the suite, and were not made here.
        rank: Its mean rank by train gap, from 1.
        best_place: The best place that the tests leave it, at 95% for all strategies together.
        worst_place: The worst such place.
        gap: The train gap to the proven bound.
        behind: The distance from the best known selection on train, as a share of the larger of the two.
        test_loss: The same distance in test loss, on the instances with an α. Below 0 for a lower loss.
        anytime: `behind`, averaged over the time limit.
    """

    label: str
    stored: bool
    rank: float
    best_place: int
    worst_place: int
    gap: float
    behind: float
    test_loss: float | None
    anytime: float


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Sequence[Run]):
    """The runs that a call of `compare` asked for, as a sequence. A prompt or a notebook shows their ranking.

    Attributes:
        runs: Those runs, whether they were made now or found in the folder.
        results: All that the folder holds, which may be more.
        report: The path of `report.md`, or None if no report was written.
        standings: With a `suite`, all strategies of the folder and the stored ones, best first. Else empty.
    """

    runs: list[Run]
    results: Results
    report: Path | None = None
    # Ranking belongs to a higher layer, so `compare` supplies the function that does it.
    _rankings: Callable[[Sequence[Run]], list[Summary]] | None = None
    standings: list[SuiteStanding] = field(default_factory=list)
    _suite: dict[str, object] | None = None  # as the JSON has it

    @property
    def folder(self) -> Path:
        """The result folder. Give it as `out` to resume or extend the comparison."""
        return self.results.folder

    @property
    def failed(self) -> bool:
        """Whether any of the runs ended as `error` or `killed`."""
        return any(run.failed for run in self.runs)

    def to_dict(self) -> dict[str, object]:
        """Convert the comparison to values that JSON can hold.

        Returns:
            What `compare --json` prints: `format`, `folder` and `runs`. With a suite, each run has its
                `family`, and there are `suite` and `standings`.
        """
        runs = [run.to_dict() for run in self.runs]
        content = {"format": FORMAT, "folder": str(self.folder), "runs": runs}
        if self._suite is None:
            return content
        for run, record in zip(self.runs, runs, strict=True):
            record["family"] = self.results.variants[run.scenario]["base"]
        return {**content, "suite": self._suite, "standings": list(map(asdict, self.standings))}

    @overload
    def __getitem__(self, index: int) -> Run: ...
    @overload
    def __getitem__(self, index: slice) -> list[Run]: ...
    def __getitem__(self, index: int | slice) -> Run | list[Run]:
        return self.runs[index]

    def __len__(self) -> int:
        return len(self.runs)

    def __repr__(self) -> str:
        return "\n\n".join(summary.text() for summary in self._summaries())

    def _repr_html_(self) -> str:
        return "".join(summary.html() for summary in self._summaries())

    def _summaries(self) -> list[Summary]:
        tables = self._rankings(self.runs) if self._rankings else []
        if self._suite:
            return tables
        notes = []
        if len(tables) > _MOST_CONTESTS_SHOWN:
            notes.append(f"The first {_MOST_CONTESTS_SHOWN} of {len(tables):,} contests. The report has all.")
        if self.results.version_warning:
            notes.append(self.results.version_warning)
        heading = Summary(f"Comparison of {counted(len(self), 'run')} in {self.folder}", notes=notes)
        return [heading, *tables[:_MOST_CONTESTS_SHOWN]]
