"""`Comparison`: what `compare` returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import overload

from vnbench.results.display import Summary
from vnbench.results.folder import FORMAT
from vnbench.results.reader import Results
from vnbench.results.record import Run
from vnbench.text import counted

_MOST_CONTESTS_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Sequence[Run]):
    """The runs that a call of `compare` asked for, as a sequence. A prompt or a notebook shows their ranking.

    Attributes:
        runs: Those runs, whether they were made now or found in the folder.
        results: All that the folder holds, which may be more.
        report: The path of `report.md`, or None if no report was written.
    """

    runs: list[Run]
    results: Results
    report: Path | None = None
    # Ranking belongs to a higher layer, so `compare` supplies the function that does it.
    _rankings: Callable[[Sequence[Run]], list[Summary]] | None = None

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
            What `compare --json` prints: `format`, `folder` and `runs`.
        """
        return {"format": FORMAT, "folder": str(self.folder), "runs": [run.to_dict() for run in self.runs]}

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
        notes = []
        if len(tables) > _MOST_CONTESTS_SHOWN:
            notes.append(f"The first {_MOST_CONTESTS_SHOWN} of {len(tables):,} contests. The report has all.")
        if self.results.version_warning:
            notes.append(self.results.version_warning)
        heading = Summary(f"Comparison of {counted(len(self), 'run')} in {self.folder}", notes=notes)
        return [heading, *tables[:_MOST_CONTESTS_SHOWN]]
