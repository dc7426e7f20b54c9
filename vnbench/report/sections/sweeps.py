"""The section "Sweeps": what changes along each swept goal, option and scenario key."""

from collections.abc import Sequence
from functools import partial
from statistics import fmean

from vnbench.analysis.families import value_text
from vnbench.analysis.runs import executions, halting_rules, status_counts
from vnbench.analysis.standings import Standing
from vnbench.analysis.sweeps import Quantity, Sweep, draw_means, pooled, runs_of
from vnbench.report.data import ReportData
from vnbench.report.draft import MOST_ROWS, ReportFiles, Section
from vnbench.report.figures.sweeps import save_sweep
from vnbench.report.tables import Column, Row, Table, count, number, percent, with_interval, words
from vnbench.report.wording import tally, with_misses
from vnbench.text import counted, markdown

_MOST_SWEEPS = 12
_SYMBOLS = {"alpha": "α", "beta": "β"}


def write(data: ReportData, files: ReportFiles) -> Section:
    """Write a figure and a table for each of the first sweeps, and files that hold them all."""
    if not data.sweeps:
        return Section()
    titles = [_title(data, sweep) for sweep in data.sweeps]
    tables = [_table(sweep, title) for sweep, title in zip(data.sweeps, titles, strict=True)]
    said = (
        "Where a scenario was drawn several times, figures are means over the draws, with their range in "
        "brackets or shaded. Otherwise ± is the 95% interval over seeds. A run that a limit cut short "
        "counts with the time it had. Every strategy at every value: "
        f"{files.table_links('all-sweeps', tables, titles)}."
    )
    hidden = len(titles) - _MOST_SWEEPS
    if hidden > 0:
        said += f" {counted(hidden, 'more sweep is', 'more sweeps are')} in those files alone."
    section = Section("Sweeps", blocks=[said])
    for sweep, title, table in list(zip(data.sweeps, titles, tables, strict=True))[:_MOST_SWEEPS]:
        draw = partial(save_sweep, sweep=sweep, key=_axis_name(sweep), styles=data.styles)
        short, caption = _condensed(sweep, table)
        section.blocks += [f"### {markdown(title)}", files.figure("sweep", "", draw)]
        section.blocks.append(files.table("sweep", short, caption))
    return section


def _axis_name(sweep: Sweep) -> str:
    key = sweep.axis.key.removeprefix("providers.*.")
    return _SYMBOLS.get(key, key)


def _title(data: ReportData, sweep: Sweep) -> str:
    axis = sweep.axis
    goal = "" if axis.goal is None or sweep.any_alpha else f", {axis.goal}"
    return f"{axis.family}{goal}{data.limits_suffix(*axis.limits)}: by {_axis_name(sweep)}"


def _table(sweep: Sweep, title: str) -> Table:
    """Return a row for each swept value and strategy."""
    rows = [
        {"sweep": title, "at": value, "strategy": label, **_point_figures(sweep, points[value])}
        for value in sweep.values
        for label, points in sweep.series.items()
        if value in points
    ]
    columns = [Column(_axis_name(sweep), lambda row: value_text(row["at"])), words("strategy")]
    if any(row["draws"] > 1 for row in rows):
        columns.append(count("draws"))
    columns += [
        words("statuses", "runs"),
        number("cost"),
        percent("train", "train sat. %"),
        percent("test", "test sat. %"),
    ]
    if sweep.has_loss:
        columns.append(number("value", sweep.contest.ranked_by))
    columns += [number("seconds", digits=3), words("halted_by")]
    return Table(rows, columns)


def _point_figures(sweep: Sweep, point: Sequence[Standing]) -> Row:
    runs, seconds = runs_of(point), pooled(point, "seconds")
    missed = sum(standing.infeasible for standing in point)
    value = {"value": None} if sweep.any_alpha else _mean_and_range(point, "value")
    return {
        "draws": len(point),
        "statuses": with_misses(tally(status_counts(runs)), missed),
        "not_scored": sum(standing.not_scored for standing in point),
        **_mean_and_range(point, "cost"),
        **_mean_and_range(point, "train"),
        **_mean_and_range(point, "test"),
        **value,
        "seconds": round(seconds.mean, 4) if seconds else None,
        "halted_by": tally(halting_rules(executions(runs))),
    }


def _mean_and_range(point: Sequence[Standing], name: Quantity) -> Row:
    """Return a mean with its interval over seeds, or its range over draws: they are too few for more."""
    means = draw_means(point, name)
    if len(point) == 1 or not means:
        return with_interval(name, pooled(point, name))
    return {name: fmean(means), f"{name}_low": min(means), f"{name}_high": max(means)}


def _condensed(sweep: Sweep, table: Table) -> tuple[Table, str]:
    """Return the table to show, and its caption. Past a screenful, it has one row for each value."""
    if len(table.rows) <= MOST_ROWS or len(sweep.series) == 1 or sweep.any_alpha:
        return table, ""
    varying = [label for label in sweep.series if sweep.varies(label)]
    featured = varying[0] if len(varying) == 1 else None

    def order(row: Row) -> tuple[bool, int, float]:
        return row["strategy"] != featured, row["not_scored"], sweep.contest.goal.sort_key(row["value"] or 0)

    rows = []
    for value in sweep.values:
        first, *others = sorted((row for row in table.rows if row["at"] == value), key=order)
        other = {"best_other": others[0]["strategy"], "other_value": others[0]["value"]} if others else {}
        rows.append({**first, **other})
    columns = [*table.columns, words("best_other"), number("other_value", f"its {sweep.contest.ranked_by}")]
    whose = "The one strategy that ran anew" if featured else "The best strategy"
    return Table(rows, columns), f"{whose} at each value, and the best of the others."
