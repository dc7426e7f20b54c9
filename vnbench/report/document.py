"""Writes `report.md`, from a result folder and nothing else."""

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from vnbench.analysis.suite import SuiteRanking
from vnbench.errors import InputError
from vnbench.report.data import ReportData
from vnbench.report.draft import ReportFiles, Section
from vnbench.report.sections import (
    contests,
    demand,
    endings,
    equal_cost,
    method,
    overall,
    saa,
    suite,
    sweeps,
    variants,
)
from vnbench.report.suite_wording import heading
from vnbench.report.wording import listed
from vnbench.results.reader import Results
from vnbench.results.reference import SuiteResults
from vnbench.text import markdown

# In the order in which they appear.
_SECTIONS = (
    variants.write_sharing,
    variants.write_links,
    demand.write,
    saa.write,
    overall.write,
    contests.write,
    equal_cost.write,
    sweeps.write,
    endings.write,
    method.write_method,
)
_SUITE_SECTIONS = (suite.write_standings, suite.write_families, suite.write_troubles, suite.write_method)


def report_on(results: Results, left_out: Sequence[str] = ()) -> Path:
    """Write the report of a folder that is already open. `left_out` names the labels taken from its runs."""
    if isinstance(results, SuiteResults):
        ranking = SuiteRanking(results)
        opening = [f"# {heading(ranking)}", markdown(suite.question(ranking))]
        return _publish(
            results, left_out, opening, lambda files: [w(ranking, files) for w in _SUITE_SECTIONS]
        )
    data = ReportData(results)
    opening = [f"# {_title(data)}", markdown(results.question or "")]
    return _publish(results, left_out, opening, lambda files: [write(data, files) for write in _SECTIONS])


def _publish(
    results: Results,
    left_out: Sequence[str],
    opening: list[str],
    write_sections: Callable[[ReportFiles], list[Section]],
) -> Path:
    """Draft the report aside, so that a failure leaves the earlier one whole."""
    target = results.folder / "report.md"
    try:
        with tempfile.TemporaryDirectory(prefix=".report-", dir=target.parent) as scratch:
            files = ReportFiles(Path(scratch))
            sections = [*write_sections(files), method.write_repeat(results, files)]
            if left_out:
                sections.append(
                    Section(findings=[f"Left out on request: {listed(left_out, len(left_out))}."])
                )
            files.publish(_text(opening, sections), target)
    except OSError as error:
        raise InputError(
            f"{target} cannot be written: {error.strerror}. The runs are safe. Make room or copy the folder "
            "to a writable place, then run `vnbench report` on it."
        ) from None
    return target


def _text(opening: list[str], sections: list[Section]) -> str:
    """Join the title and the question, the list of findings, and the sections."""
    findings = [finding for section in sections for finding in section.findings if finding]
    summary = "\n".join(f"- {finding}" for finding in findings)
    blocks = [*opening, summary or "No runs yet."]
    for section in sections:
        if any(section.blocks):
            blocks += [f"## {section.title}", *section.blocks]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _title(data: ReportData) -> str:
    if data.results.title:
        return markdown(data.results.title)
    if not data.runs:
        return "vnbench report"
    names = dict.fromkeys(run.strategy for run in data.runs)
    subject = listed(names) if len(names) <= 4 else f"{len(names)} strategies"
    return f"{subject} on {listed(data.by_base, 3)}"
