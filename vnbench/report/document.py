"""Writes `report.md`, from a result folder and nothing else."""

import tempfile
from pathlib import Path

from vnbench.errors import InputError
from vnbench.report.data import ReportData
from vnbench.report.draft import ReportFiles, Section
from vnbench.report.sections import contests, endings, equal_cost, method, overall, saa, sweeps, variants
from vnbench.report.wording import listed
from vnbench.results.reader import open_results
from vnbench.text import markdown

# In the order in which they appear.
_SECTIONS = (
    variants.write_sharing,
    variants.write_links,
    saa.write,
    overall.write,
    contests.write,
    equal_cost.write,
    sweeps.write,
    endings.write,
    method.write_method,
    method.write_repeat,
)


def write_report(folder: str | Path) -> Path:
    """Write the report of a result folder into it, and return its path."""
    return report_on(ReportData(open_results(folder)))


def report_on(data: ReportData) -> Path:
    """Write the report of a folder that is already open.

    It is drafted aside, so that a failure leaves the earlier report whole.
    """
    target = data.results.folder / "report.md"
    try:
        with tempfile.TemporaryDirectory(prefix=".report-", dir=target.parent) as scratch:
            files = ReportFiles(Path(scratch))
            sections = [write(data, files) for write in _SECTIONS]
            files.publish(_text(data, sections), target)
    except OSError as error:
        raise InputError(
            f"{target} cannot be written: {error.strerror}. The runs are safe. Make room or copy the folder "
            "to a writable place, then run `vnbench report` on it."
        ) from None
    return target


def _text(data: ReportData, sections: list[Section]) -> str:
    """Join the title, the list of findings and the sections."""
    findings = [finding for section in sections for finding in section.findings if finding]
    summary = "\n".join(f"- {finding}" for finding in findings)
    blocks = [f"# {_title(data)}", summary or "No runs yet."]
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
