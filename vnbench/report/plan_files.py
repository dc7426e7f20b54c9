"""The leased stations of a plan, each with its load and what dropping it would lose."""

import csv
import json
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from vnbench.model import Floats, Instance, Scenario, Selection
from vnbench.scenario.projection import DEGREES, convert
from vnbench.slicing.evaluator import Evaluator, evaluator_for
from vnbench.text import csv_cell

Figures = dict[str, Any]  # of one station; None where there is no such figure

_NUMBER = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?(?:[,;]? ?-?[\d.]+)?")


def station_figures(scenario: Scenario, selection: Selection) -> tuple[list[str], list[Figures]]:
    """The figures' names, and their values for each leased station in the scenario's order."""
    stations, evaluator = scenario.stations, evaluator_for(scenario.instance)
    load = _mean_load(evaluator, scenario.instance, selection)
    columns = {"x": stations.x, "y": stations.y}
    if scenario.crs:
        lon, lat = convert(stations.x, stations.y, scenario.crs, DEGREES)
        columns = {"lon": lon.round(7), "lat": lat.round(7)}
    columns |= {"cost": stations.cost, "capacity": stations.capacity, "range": stations.range}
    columns = {name: values for name, values in columns.items() if np.isfinite(values).any()}
    columns["load"] = load
    columns["utilisation"] = np.divide(
        load, stations.capacity, out=np.zeros_like(load), where=load > 0
    ).round(9)
    columns["train_lost_if_dropped"] = _lost_if_dropped(evaluator, selection)
    if scenario.held_out:
        columns["test_lost_if_dropped"] = _lost_if_dropped(evaluator_for(scenario.held_out), selection)
    return ["id", *columns], [
        {"id": str(stations.id[s])} | {name: _number(values[s]) for name, values in columns.items()}
        for s in np.flatnonzero(selection)
    ]


def with_own_columns(
    names: Sequence[str], figures: Sequence[Figures], scenario: Scenario, selection: Selection
) -> tuple[list[str], list[Figures]]:
    """The user's columns keep their headings and cells. One of ours that would clash gives way."""
    rows = scenario.station_rows or [{}] * len(selection)
    own = [rows[s] for s in np.flatnonzero(selection).tolist()]
    theirs = list(dict.fromkeys(heading for row in rows for heading in row))
    by_case = {heading.casefold(): heading for heading in theirs}
    headings = {}
    for name in names:
        twin, heading = by_case.get(name), name
        if twin and all(_agree(row.get(twin), each[name]) for row, each in zip(own, figures, strict=True)):
            heading = twin
        else:
            while heading in by_case:
                heading = f"plan_{heading}"
        headings[name] = heading
    merged = [
        {headings[name]: value for name, value in each.items()} | dict(row)
        for row, each in zip(own, figures, strict=True)
    ]
    return list(dict.fromkeys([headings["id"], *theirs, *headings.values()])), merged


def write_csv(path: Path, headings: Sequence[str], rows: Sequence[Figures]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(csv_cell, headings))
        writer.writerows([_cell(row.get(heading)) for heading in headings] for row in rows)


def write_geojson(path: Path, figures: Sequence[Figures], rows: Sequence[Mapping[str, Any]]) -> None:
    features = [
        {
            "type": "Feature",
            "id": each["id"],
            "geometry": None
            if each.get("lon") is None
            else {"type": "Point", "coordinates": [each["lon"], each["lat"]]},
            "properties": row,
        }
        for each, row in zip(figures, rows, strict=True)
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False, indent=1)
    path.write_text(text + "\n", encoding="utf-8")


def _mean_load(evaluator: Evaluator, instance: Instance, selection: Selection) -> Floats:
    load = np.zeros(len(selection))
    for sample in range(len(instance.samples)):
        load += evaluator.slices(selection, sample).sum(axis=0)
    return load / len(instance.samples)


def _lost_if_dropped(evaluator: Evaluator, selection: Selection) -> Floats:
    kept, lost = evaluator.kept(selection), np.zeros(len(selection))
    whole = kept.satisfaction
    for station in np.flatnonzero(selection).tolist():
        kept.move([], [station], -math.inf, False)
        lost[station] = max(0.0, whole - kept.satisfaction)
        kept.undo(selection)
    return lost.round(9)


def _number(value: float) -> float | None:
    return float(f"{value:.12g}") if math.isfinite(value) else None


def _agree(cell: str | None, value: str | float | None) -> bool:
    if cell is None or isinstance(value, str) or value is None:
        return cell is None or cell == (value or "")
    try:
        return math.isclose(float(cell), value, rel_tol=1e-9, abs_tol=2e-7)
    except ValueError:
        return False


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return value if _NUMBER.fullmatch(value) else csv_cell(value)
    return "" if value is None else repr(value).removesuffix(".0")
