"""How runs ended: failures, refuted bounds and halting rules."""

from collections import Counter
from collections.abc import Iterable

from vnbench.analysis.frontier import executions
from vnbench.analysis.standings import grouped
from vnbench.report.data import Material
from vnbench.report.draft import Draft, Section
from vnbench.report.tables import Column, Row, Table, count, counted, listed, tally, words
from vnbench.study.record import Run
from vnbench.text import markdown, shortened

_TROUBLES = ("error", "killed", "unsupported")


def write(material: Material, draft: Draft) -> Section:
    results = material.results
    runs = executions(results.runs)
    statuses: dict[str, int] = dict(Counter(run.status for run in runs).most_common())
    section = Section("How the runs ended", blocks=[_census(material, len(runs), statuses)])
    if results.version_warning:
        section.findings.append(markdown(results.version_warning))
    if troubled := [run for run in runs if run.status in _TROUBLES]:
        counts = tally({status: statuses[status] for status in statuses if status in _TROUBLES})
        section.findings.append(
            f"{len(troubled):,} of {counted(len(runs), 'run')} did not end normally ({counts}), in "
            f"{listed(dict.fromkeys(run.label for run in troubled))}. A run with no answer ranks last."
        )
        section.blocks.append(draft.table("failures", _failures(material, troubled), ""))
    if false := [run for run in runs if run.claimed_bound is not None and run.bound is None]:
        section.findings.append(
            f"{counted(len(false), 'bound')} from {listed(dict.fromkeys(run.label for run in false))} proved "
            "false, since a selection scored lower. No gap rests on a false bound."
        )
    if (halting := _halting(material)).rows:
        section.blocks.append(
            draft.table("halting", halting, "The rule that stopped each run that names one.")
        )
    return section if runs else Section()


def halts(runs: Iterable[Run]) -> dict[str, int]:
    return dict(sorted(Counter(str(run.notes["halt"]) for run in runs if "halt" in run.notes).items()))


def _census(material: Material, size: int, statuses: dict[str, int]) -> str:
    results = material.results
    said = [f"{counted(size, 'run')}: {tally(statuses)}."]
    if len(results.runs) > size:
        said.append(f"Some were scored at several α, which makes {len(results.runs):,} records.")
    if late := sum(run.notes.get("late") is True for run in executions(results.runs)):
        said.append(f"{counted(late, 'answer')} came after the time limit.")
    if results.retried:
        said.append(f"The folder also holds {counted(results.retried, 'earlier attempt')} at these runs.")
    if results.superseded:
        said.append(
            f"Left out: {counted(results.superseded, 'run')} of scenarios or code that changed since."
        )
    return " ".join(said)


def _failures(material: Material, runs: list[Run]) -> Table:
    groups = grouped(
        runs, lambda run: (run.label, material.families[run.scenario].base, run.status, run.message)
    )
    rows = [
        {"strategy": label, "scenario": base, "status": status, "runs": len(own), "message": message}
        for (label, base, status, message), own in sorted(groups.items(), key=lambda item: -len(item[1]))
    ]
    message = Column("message", lambda row: shortened(row["message"] or "", 200), left=True)
    return Table(rows, [words("strategy"), words("scenario"), words("status"), count("runs"), message])


def _halting(material: Material) -> Table:
    groups = grouped(
        executions(material.runs), lambda run: (material.families[run.scenario].base, run.strategy)
    )
    rows: list[Row] = [
        {"scenario": base, "strategy": name, "runs": len(own), "halted_by": tally(rules)}
        for (base, name), own in groups.items()
        if (rules := halts(own))
    ]
    return Table(rows, [words("scenario"), words("strategy"), count("runs"), words("halted_by")])
