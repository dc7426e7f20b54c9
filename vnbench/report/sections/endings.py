"""The section "How the runs ended": failures, refuted bounds, lack of processor time, and halting rules."""

from collections import Counter

from vnbench.analysis.grouping import grouped
from vnbench.analysis.runs import LEAST_CPU_SHARE, executions, halting_rules, short_of_cpu
from vnbench.report.data import ReportData
from vnbench.report.draft import ReportFiles, Section
from vnbench.report.tables import Column, Row, Table, count, number, words
from vnbench.report.wording import listed, share, tally
from vnbench.results.record import Run
from vnbench.text import counted, markdown, shortened

_TROUBLES = ("error", "killed", "unsupported")


def write(data: ReportData, files: ReportFiles) -> Section:
    """Write the count of runs, with a finding for any that failed or claimed a false bound."""
    runs = executions(data.results.runs)
    if not runs:
        return Section()
    statuses: dict[str, int] = dict(Counter(run.status for run in runs).most_common())
    section = Section("How the runs ended", blocks=[_census(data, len(runs), statuses)])
    if data.results.version_warning:
        section.findings.append(markdown(data.results.version_warning))
    troubled = [run for run in runs if run.status in _TROUBLES]
    if troubled:
        counts = tally({status: statuses[status] for status in statuses if status in _TROUBLES})
        section.findings.append(
            f"{len(troubled):,} of {counted(len(runs), 'run')} did not end normally ({counts}), in "
            f"{listed(dict.fromkeys(run.label for run in troubled))}. A run with no answer ranks last."
        )
        section.blocks.append(files.table("failures", _failures(data, troubled), ""))
    refuted = [run for run in runs if run.claimed_bound is not None and run.bound is None]
    if refuted:
        claimants = listed(dict.fromkeys(run.label for run in refuted))
        section.findings.append(
            f"{counted(len(refuted), 'bound')} from {claimants} proved "
            "false, since a selection scored lower. No gap rests on a false bound."
        )
    for label, own in grouped(runs, lambda run: run.label).items():
        if kept := sum(run.notes.get("kept_start") is True for run in own):
            section.findings.append(
                f"{markdown(label)} returned its greedy start, with nothing gained on it, in {kept:,} of "
                f"{counted(len(own), 'run')}."
            )
    if slowed := short_of_cpu(runs):
        section.findings.append(
            f"{counted(len(slowed), 'run')} of {listed(dict.fromkeys(run.label for run in slowed))} had the "
            f"processor for under {share(LEAST_CPU_SHARE)} of the time. Unless the strategy waits of its own "
            "accord, the machine was busy: make them again with `--rerun`."
        )
        section.blocks.append(
            files.table("slowed", _slowed(slowed), "The runs that were short of processor time.")
        )
    halting = _halting(data)
    if halting.rows:
        section.blocks.append(
            files.table("halting", halting, "The rule that stopped each run that names one.")
        )
    return section


def _census(data: ReportData, size: int, statuses: dict[str, int]) -> str:
    """Count the runs by status, and those in the folder that the report leaves out."""
    results = data.results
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


def _failures(data: ReportData, runs: list[Run]) -> Table:
    """Return the table of failures, commonest first."""
    groups = grouped(runs, lambda run: (run.label, data.base_of(run), run.status, run.message))
    rows = [
        {"strategy": label, "scenario": base, "status": status, "runs": len(own), "message": message}
        for (label, base, status, message), own in sorted(groups.items(), key=lambda item: -len(item[1]))
    ]
    message = Column("message", lambda row: shortened(row["message"] or "", 200), left=True)
    return Table(rows, [words("strategy"), words("scenario"), words("status"), count("runs"), message])


def _slowed(runs: list[Run]) -> Table:
    """Return the table of runs that were short of processor time, the worst first."""
    rows = [
        {
            "strategy": run.label,
            "scenario": run.scenario,
            "goal": str(run.goal),
            "seed": run.seed,
            "seconds": run.seconds,
            "cpu_seconds": run.cpu_seconds,
        }
        for run in sorted(runs, key=lambda run: run.cpu_seconds / run.seconds)
    ]
    times = [number("seconds", digits=3), number("cpu_seconds", "processor seconds", digits=3)]
    return Table(rows, [words("strategy"), words("scenario"), words("goal"), count("seed"), *times])


def _halting(data: ReportData) -> Table:
    """Return the table of halting rules, by scenario and strategy."""
    groups = grouped(executions(data.runs), lambda run: (data.base_of(run), run.strategy))
    rows: list[Row] = [
        {"scenario": base, "strategy": name, "runs": len(own), "halted_by": tally(rules)}
        for (base, name), own in groups.items()
        if (rules := halting_rules(own))
    ]
    return Table(rows, [words("scenario"), words("strategy"), count("runs"), words("halted_by")])
