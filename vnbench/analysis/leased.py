"""The leased stations of a selection, each with its load and what dropping it would lose."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from vnbench.model import Floats, Instance, Scenario, Selection, Stations
from vnbench.scenario.geometry.projection import DEGREES, convert
from vnbench.scenario.schema import STATION_COLUMNS
from vnbench.slicing.evaluator import evaluator_for
from vnbench.slicing.protocols import Evaluator

# One station's id and figures, by column name. A figure that it lacks is None.
StationFigures = dict[str, Any]


def selection_of(stations: Stations, selected: Sequence[str] | None) -> Selection:
    """Turn a record's station ids into a selection."""
    return np.isin(stations.id, list(selected or ()))


def station_figures(scenario: Scenario, selection: Selection) -> tuple[list[str], list[StationFigures]]:
    """Return the column names, and the figures of each leased station in the scenario's order."""
    stations, evaluator = scenario.stations, evaluator_for(scenario.instance)
    load = _mean_load(evaluator, scenario.instance, selection)
    utilisation = np.divide(load, stations.capacity, out=np.zeros_like(load), where=load > 0)
    columns = station_attributes(scenario)
    columns["load"] = load
    columns["utilisation"] = utilisation.round(9)
    columns["train_lost_if_dropped"] = _lost_if_dropped(evaluator, selection)
    if scenario.held_out:
        columns["test_lost_if_dropped"] = _lost_if_dropped(evaluator_for(scenario.held_out), selection)
    texts = _texts(scenario)
    rows: list[StationFigures] = []
    for station in np.flatnonzero(selection):
        figures = {name: _rounded(values[station]) for name, values in columns.items()}
        words = {name: cells[station] for name, cells in texts.items()}
        rows.append({"id": str(stations.id[station]), **figures, **words})
    return ["id", *columns, *texts], rows


def station_attributes(scenario: Scenario) -> dict[str, Floats]:
    """Return the station columns that hold anything, with positions in degrees where those are known."""
    stations = scenario.stations
    columns = {"x": stations.x, "y": stations.y}
    if scenario.crs:
        lon, lat = convert(stations.x, stations.y, scenario.crs, DEGREES)
        columns = {"lon": lon.round(7), "lat": lat.round(7)}
    columns |= {name: getattr(stations, name) for name in STATION_COLUMNS}
    return {name: values for name, values in columns.items() if np.isfinite(values).any()}


def _texts(scenario: Scenario) -> dict[str, list[str]]:
    """Return the columns of words that say anything which a site list does not."""
    stations, background, texts = scenario.stations, scenario._background, {}
    if stations.required.any():
        texts["required"] = np.where(stations.required, "yes", "no").tolist()
    if len(background.groups) > 1:
        texts["group"] = [background.listing(name).group for name in stations.id.tolist()]
    if background.currency:
        texts["currency"] = [background.currency] * len(stations)
    return texts


def _mean_load(evaluator: Evaluator, instance: Instance, selection: Selection) -> Floats:
    load = np.zeros(len(selection))
    for sample in range(len(instance.samples)):
        load += evaluator.slices(selection, sample).sum(axis=0)
    return load / len(instance.samples)


def _lost_if_dropped(evaluator: Evaluator, selection: Selection) -> Floats:
    """Return the satisfaction lost when each leased station alone is dropped.

    It is negative for a station whose interference costs more than it serves.
    """
    kept, lost = evaluator.kept(selection), np.zeros(len(selection))
    whole = kept.satisfaction
    for station in np.flatnonzero(selection).tolist():
        kept.move([], [station], -math.inf, False)
        lost[station] = whole - kept.satisfaction
        kept.undo(selection)
    return lost.round(9) + 0.0  # never -0


def _rounded(value: float) -> float | None:
    return float(f"{value:.12g}") if math.isfinite(value) else None
