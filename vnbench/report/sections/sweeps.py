"""What changes along each swept goal, option and scenario key."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from statistics import fmean
from typing import Any

from vnbench.analysis.families import shown
from vnbench.analysis.frontier import executions
from vnbench.analysis.standings import Standing
from vnbench.analysis.sweeps import Sweep, pooled, runs_of
from vnbench.report.data import Material
from vnbench.report.draft import MOST_ROWS, Draft, Section
from vnbench.report.figures.curves import save_sweep
from vnbench.report.sections.endings import halts
from vnbench.report.tables import Column, Row, Table, count, counted, number, percent, spread, tally, words
from vnbench.text import latex, markdown

MOST_SWEEPS = 12
_SYMBOLS = {"alpha": "α", "beta": "β"}


def write(material: Material, draft: Draft) -> Section:
    if not material.sweeps:
        return Section()
    titles = [_title(material, sweep) for sweep in material.sweeps]
    tables = [_table(sweep, title) for sweep, title in zip(material.sweeps, titles, strict=True)]
    said = (
        "Where a scenario was drawn several times, figures are means over the draws, with their range in "
        "brackets or shaded. Otherwise ± is the 95% interval over seeds. A run that a limit cut short "
        "counts with the time it had. Every strategy at every value: "
        f"{draft.files('all-sweeps', tables, [latex(title) for title in titles])}."
    )
    if (hidden := len(titles) - MOST_SWEEPS) > 0:
        said += f" {counted(hidden, 'more sweep is', 'more sweeps are')} in those files alone."
    section = Section("Sweeps", blocks=[said])
    for sweep, title, table in list(zip(material.sweeps, titles, tables, strict=True))[:MOST_SWEEPS]:
        draw = partial(save_sweep, sweep=sweep, key=_key(sweep), pens=material.pens)
        short, caption = _short(sweep, table)
        section.blocks += [f"### {markdown(title)}", draft.figure("sweep", "", draw)]
        section.blocks.append(draft.table("sweep", short, caption))
    return section


def _key(sweep: Sweep) -> str:
    key = sweep.axis.key.removeprefix("providers.*.")
    return _SYMBOLS.get(key, key)


def _title(material: Material, sweep: Sweep) -> str:
    axis = sweep.axis
    goal = "" if axis.goal is None or sweep.any_alpha else f", {axis.goal}"
    return f"{axis.family}{goal}{material.limits(*axis.limits)}: by {_key(sweep)}"


def _table(sweep: Sweep, title: str) -> Table:
    rows = [
        {"sweep": title, "at": value, "strategy": label, **_figures(sweep, points[value])}
        for value in sweep.values
        for label, points in sweep.series.items()
        if value in points
    ]
    with_loss = sweep.ranked_by.endswith("loss") and not sweep.any_alpha
    columns = [
        Column(_key(sweep), lambda row: shown(row["at"])),
        words("strategy"),
        *([count("draws")] if any(row["draws"] > 1 for row in rows) else []),
        Column("runs", lambda row: row["statuses"], left=True),
        number("cost"),
        percent("train", "train sat. %"),
        percent("test", "test sat. %"),
        *([number("value", sweep.ranked_by)] if with_loss else []),
        number("seconds", digits=3),
        words("halted_by"),
    ]
    return Table(rows, columns)


def _figures(sweep: Sweep, point: Sequence[Standing]) -> Row:
    runs, seconds = runs_of(point), pooled(point, "seconds")
    missed = sum(standing.infeasible for standing in point)
    statuses = tally(dict(sorted(Counter(run.status for run in runs).items())))
    return {
        "draws": len(point),
        "statuses": statuses + (f" ({missed:,} missed the goal)" if missed else ""),
        "not_scored": missed + sum(standing.unanswered for standing in point),
        **_figure(point, "cost"),
        **_figure(point, "train"),
        **_figure(point, "test"),
        **({"value": None} if sweep.any_alpha else _figure(point, "value")),
        "seconds": seconds and round(seconds.mean, 4),
        "halted_by": tally(halts(executions(runs))),
    }


def _figure(point: Sequence[Standing], name: str) -> Row:
    """Draws are usually too few for an interval to say anything, so they get a range."""
    means = [own.mean for standing in point if (own := getattr(standing, name))]
    if len(point) == 1 or not means:
        return spread(name, pooled(point, name))
    return {name: fmean(means), f"{name}_low": min(means), f"{name}_high": max(means)}


def _short(sweep: Sweep, table: Table) -> tuple[Table, str]:
    """Past a screenful, one row for each value."""
    if len(table.rows) <= MOST_ROWS or len(sweep.series) == 1 or sweep.any_alpha:
        return table, ""
    varying = [label for label in sweep.series if sweep.varies(label)]
    sign = -1 if sweep.ranked_by.endswith("satisfaction") else 1

    def order(row: Row) -> tuple[Any, ...]:
        return [row["strategy"]] != varying, row["not_scored"], sign * (row["value"] or 0)

    rows = []
    for value in sweep.values:
        first, *others = sorted((row for row in table.rows if row["at"] == value), key=order)
        other = {"best_other": others[0]["strategy"], "other_value": others[0]["value"]} if others else {}
        rows.append({**first, **other})
    columns = [*table.columns, words("best_other"), number("other_value", f"its {sweep.ranked_by}")]
    whose = "The one strategy that ran anew" if len(varying) == 1 else "The best strategy"
    return Table(rows, columns), f"{whose} at each value, and the best of the others."
