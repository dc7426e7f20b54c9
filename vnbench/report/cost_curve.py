"""The table of `solve --curve`, and its files and section for the plan page."""

import csv
import io
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from vnbench.report.draft import MOST_ROWS
from vnbench.report.tables import Column, Table
from vnbench.results.record import CurvePoint, Run
from vnbench.text import markdown, percent

_TABLE, _FIGURE = "curve.csv", "curve.png"
_COLUMNS = (
    Column("cost", lambda row: f"{row['cost']:,.10g}"),
    Column("stations", lambda row: f"{row['stations']:,}"),
    Column("train", lambda row: percent(row["train"], 2)),
    Column("train at most", lambda row: percent(row["train_at_most"], 2)),
    Column("test", lambda row: None if row["test"] is None else percent(row["test"], 2)),
)


def curve_table(curve: Sequence[CurvePoint], most_rows: float = MOST_ROWS) -> Table:
    """Return a row for each point, or for an even choice of them that keeps both ends."""
    places = np.linspace(0, len(curve) - 1, int(min(most_rows, len(curve)))).round().astype(int)
    return Table([_row(curve[place]) for place in places], _COLUMNS)


def curve_caption(curve: Sequence[CurvePoint]) -> str:
    """Say how to read the table."""
    caption = 'No plan of the same cost or less serves more of the train demand than "train at most".'
    if len(curve) > MOST_ROWS:
        caption += f" These are {MOST_ROWS} of {len(curve):,} plans."
    return caption


def write_curve(folder: Path, run: Run, currency: str) -> list[str]:
    """Write the table and the figure, and return the page's blocks on them. None of it without a curve."""
    if not run.curve:
        for name in (_TABLE, _FIGURE):
            (folder / name).unlink(missing_ok=True)  # an earlier plan's
        return []
    from vnbench.report.figures.cost_curve import save_cost_curve  # slow to import

    (folder / _TABLE).write_text(curve_table(run.curve, math.inf).csv(), encoding="utf-8", newline="")
    save_cost_curve(folder / _FIGURE, run, currency)
    unit = f"Costs are in {markdown(currency)}. " if currency else ""
    return [
        "## What more money would buy",
        f"![The share of the demand that is served, against cost]({_FIGURE})",
        curve_table(run.curve).markdown(),
        f"{unit}{curve_caption(run.curve)} [{_TABLE}]({_TABLE}) lists the stations of every plan.",
    ]


def _row(point: CurvePoint) -> dict[str, object]:
    ids = io.StringIO()
    csv.writer(ids, lineterminator="").writerow(point.selected)
    return {
        "cost": point.cost,
        "stations": len(point.selected),
        "train": point.train.satisfaction,
        "train_at_most": abs(point.bound),
        "test": point.test.satisfaction if point.test else None,
        "selected": ids.getvalue(),
    }
