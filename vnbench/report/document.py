"""`report.md`, from a result folder and nothing else."""

import tempfile
from pathlib import Path

from vnbench.errors import InputError
from vnbench.report.data import Material
from vnbench.report.draft import Draft, Section
from vnbench.report.sections import contests, endings, equal_cost, method, overall, saa, sweeps, variants
from vnbench.report.tables import listed
from vnbench.study.results import Results, open_results
from vnbench.text import markdown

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
    return report_on(open_results(folder))


def report_on(results: Results) -> Path:
    """It is drafted aside, so that a failure leaves the earlier report whole."""
    material, target = Material(results), results.folder / "report.md"
    try:
        with tempfile.TemporaryDirectory(prefix=".report-", dir=results.folder) as scratch:
            draft = Draft(Path(scratch))
            draft.publish(_text(material, [write(material, draft) for write in _SECTIONS]), target)
    except OSError as error:
        raise InputError(
            f"{target} cannot be written: {error.strerror}. The runs are safe. Make room or copy the folder "
            "to a writable place, then run `vnbench report` on it."
        ) from None
    return target


def _text(material: Material, sections: list[Section]) -> str:
    findings = [finding for section in sections for finding in section.findings if finding]
    blocks = [f"# {_title(material)}", "\n".join(f"- {finding}" for finding in findings) or "No runs yet."]
    for section in sections:
        if any(section.blocks):
            blocks += [f"## {section.title}", *section.blocks]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _title(material: Material) -> str:
    if material.results.title:
        return markdown(material.results.title)
    if not material.runs:
        return "vnbench report"
    names = dict.fromkeys(run.strategy for run in material.runs)
    subject = listed(names) if len(names) <= 4 else f"{len(names)} strategies"
    return f"{subject} on {listed(material.by_base, 3)}"
