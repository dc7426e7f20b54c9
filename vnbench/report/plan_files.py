"""Writes the leased stations of a plan as CSV and GeoJSON, with the user's own columns."""

import csv
import json
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from vnbench.analysis.leased import StationFigures
from vnbench.model import Scenario, Selection
from vnbench.text import csv_cell, number_text

# A user's cell that is a number or a pair of coordinates keeps its minus sign unescaped.
_NUMBER = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?(?:[,;]? ?-?[\d.]+)?")


def with_own_columns(
    names: Sequence[str], figures: Sequence[StationFigures], scenario: Scenario, selection: Selection
) -> tuple[list[str], list[StationFigures]]:
    """Join the figures with the columns of the user's station file, and return the headings and rows.

    The user's columns keep their headings and cells.
    """
    all_rows = scenario.station_rows or [{}] * len(selection)
    user_rows = [all_rows[station] for station in np.flatnonzero(selection).tolist()]
    user_headings = list(dict.fromkeys(heading for row in all_rows for heading in row))
    headings = {name: _heading(name, figures, user_headings, user_rows) for name in names}
    rows = []
    for user_row, station in zip(user_rows, figures, strict=True):
        rows.append({headings[name]: value for name, value in station.items()} | dict(user_row))
    return list(dict.fromkeys([headings["id"], *user_headings, *headings.values()])), rows


def write_csv(path: Path, headings: Sequence[str], rows: Sequence[StationFigures]) -> None:
    """Write the rows with all their digits, and with text that a spreadsheet will not run."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(csv_cell, headings))
        writer.writerows([_cell(row.get(heading)) for heading in headings] for row in rows)


def write_geojson(path: Path, figures: Sequence[StationFigures], rows: Sequence[StationFigures]) -> None:
    """Write a point for each station, with its row as the properties."""
    features = [
        {"type": "Feature", "id": station["id"], "geometry": _point(station), "properties": row}
        for station, row in zip(figures, rows, strict=True)
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False, indent=1)
    path.write_text(text + "\n", encoding="utf-8")


def _point(station: StationFigures) -> dict[str, object] | None:
    if station.get("lon") is None:
        return None
    return {"type": "Point", "coordinates": [station["lon"], station["lat"]]}


def _heading(
    name: str,
    figures: Sequence[StationFigures],
    user_headings: Sequence[str],
    user_rows: Sequence[Mapping[str, str]],
) -> str:
    """Choose a figure's heading: the user's if their column says the same, and else one that is free."""
    taken = {heading.casefold(): heading for heading in user_headings}
    if name in taken:
        pairs = zip(user_rows, figures, strict=True)
        if all(_agree(row.get(taken[name]), station[name]) for row, station in pairs):
            return taken[name]
    while name in taken:
        name = f"plan_{name}"
    return name


def _agree(cell: str | None, value: str | float | None) -> bool:
    """Say whether a user's cell holds the same as a figure. A missing cell does."""
    if cell is None:
        return True
    if isinstance(value, str) or value is None:
        return cell == (value or "")
    try:
        return math.isclose(float(cell), value, rel_tol=1e-9, abs_tol=2e-7)
    except ValueError:
        return False


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return value if _NUMBER.fullmatch(value) else csv_cell(value)
    return "" if value is None else number_text(value)
