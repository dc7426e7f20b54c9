"""`merge` and `write_report`: what is done with result folders once their runs are made."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from vnbench.errors import InputError, suggest
from vnbench.results import merging
from vnbench.results.record import Run
from vnbench.results.reference import open_with_reference
from vnbench.study.arguments import as_list
from vnbench.text import counted

_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[]*\])")

log = logging.getLogger("vnbench")


def merge(folders: Iterable[str | Path], *, out: str | Path, report: bool = True) -> Path | None:
    """Join result folders into one, which reads and resumes as if all their runs had been made there.

    Args:
        folders: Result folders. They are only read. Where several made the same run, the last one's counts.
        out: A new folder, or a result folder to add to.
        report: Whether to write `report.md` in it.

    Returns:
        The path of the report, or None if none was written.

    Raises:
        InputError: A folder cannot be used, or two of them give one name to different things.

    Examples:
        >>> vnbench.merge(["runs/mine", "runs/yours"], out="runs/ours")
    """
    merged = merging.merge([Path(folder).expanduser() for folder in as_list(folders)], Path(out).expanduser())
    log.info("Added %s.", counted(merged.added, "run"))
    if merged.repeated:
        repeated = counted(merged.repeated, "run was", "runs were")
        log.info("%s made in more than one folder. The last folder's attempt counts.", repeated)
    return write_report(out) if report else None


def write_report(
    folder: str | Path, *, without: str | Iterable[str] | None = None, ioh: str | Path | None = None
) -> Path:
    """Make a result folder's report again, from that folder alone.

    Args:
        folder: A result folder.
        without: Names or labels of strategies to leave out. Their runs stay in the folder.
        ioh: A new folder in which to write the runs for IOHanalyzer too.

    Returns:
        The path of `report.md`.

    Raises:
        InputError: The folder cannot be read or written, or has no runs of a strategy that is named.

    Examples:
        >>> vnbench.write_report("runs/ours", without="random")
    """
    from vnbench.report.data import ReportData  # these are slow to import
    from vnbench.report.document import report_on
    from vnbench.report.ioh import write_ioh

    results = open_with_reference(Path(folder).expanduser())
    left_out = _labels_named([] if without is None else as_list(without), results.runs)
    results = replace(results, runs=[run for run in results.runs if run.label not in left_out])
    if left_out and not results.runs:
        raise InputError("--without leaves no strategy to report on. Name fewer.")
    if ioh is not None:
        write_ioh(ReportData(results), Path(ioh).expanduser())
    return report_on(results, left_out)


def _labels_named(texts: Sequence[str], runs: Sequence[Run]) -> list[str]:
    """Return the labels that some texts stand for. Each is a strategy's name, a label, or a list of these."""
    strategy_of = {run.label: run.strategy for run in runs}
    known = list(dict.fromkeys([*strategy_of.values(), *strategy_of]))
    names: list[str] = []
    for text in map(str, texts):
        names += [text] if text in known else map(str.strip, _COMMA_OUTSIDE_BRACKETS.split(text))
    for name in names:
        if name not in known:
            raise InputError(f"--without: the folder has no runs of '{name}'. {suggest(name, known)}")
    return [label for label, strategy in strategy_of.items() if label in names or strategy in names]
