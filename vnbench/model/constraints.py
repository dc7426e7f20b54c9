"""Stations that must be leased, and stations that may not be."""

from collections.abc import Iterable
from dataclasses import fields, replace

import numpy as np
from numpy.typing import NDArray

from vnbench.errors import InputError, list_some, suggest
from vnbench.model.goal import Goal
from vnbench.model.instance import Sample, Selection, Stations
from vnbench.model.scenario import Scenario
from vnbench.text import counted


def constrained(scenario: Scenario, require: Iterable[str] = (), forbid: Iterable[str] = ()) -> Scenario:
    """Return the scenario with more stations required, and with the forbidden ones off the offer.

    Raises:
        InputError: An id is unknown, a station is both required and forbidden, or no station is left.
    """
    stations = scenario.stations
    required = stations.required | _named(scenario, require, "require")
    off_offer = scenario._background.listings.keys() - set(stations.id.tolist())
    forbidden = _named(scenario, (name for name in forbid if name not in off_offer), "forbid")
    both = np.flatnonzero(required & forbidden)
    if len(both) > 0:
        by = " by the scenario" if stations.required[both[0]] else ""
        raise InputError(
            f"station '{stations.id[both[0]]}' is required{by}, and also forbidden. Keep one of the two."
        )
    if forbidden.all():
        raise InputError(f"every station of {scenario.name} is forbidden. Leave at least one on offer.")
    if (required != stations.required).any():
        instance = replace(scenario.instance, stations=replace(stations, required=required))
        scenario = replace(scenario, instance=instance)
    if forbidden.any():
        scenario = _offering_only(scenario, np.flatnonzero(~forbidden))
    return scenario


def check_budget(scenario: Scenario, goal: Goal) -> None:
    """Raise InputError if the required stations alone exceed the goal's budget."""
    required = scenario.stations.required
    cost = scenario.stations.cost_of(required)
    if not goal.feasible(cost, satisfaction=1.0):
        raise InputError(
            f"the {goal} is below {cost:.10g}, the cost of "
            f"{counted(int(required.sum()), 'required station')} in {scenario.name}. "
            "A budget includes that cost: raise it, or require fewer stations."
        )


def unknown_station(text: str, scenario: Scenario) -> str:
    """Say why a text is not the id of a station on offer, with the remedy."""
    background, ids = scenario._background, scenario.stations.id.tolist()
    if text in background.listings:
        return f"station '{text}' is forbidden by the scenario. Leave it out, or allow it there."
    if station := background.merged_into.get(text):
        return f"'{text}' was merged into station '{station}'. Give that id, which stands for the whole site."
    named = [name for name in ids if background.listing(name).name.casefold() == text.casefold()]
    if text and named:
        return f"'{text}' is a station's name. Give its id: {list_some(named)}"
    unknown = f"unknown station '{text}' in {scenario.name}."
    if not text.isdecimal():
        return f"{unknown} {suggest(text, ids)}"
    # A number that only looks alike is another site, so none is suggested.
    if padded := [name for name in ids if name.lstrip("0") == text.lstrip("0")]:
        return f"{unknown} Did you mean '{padded[0]}'?"
    if any(group.left_out for group in background.groups):
        unknown += " `vnbench scenarios` says which rows were left out."
    return f"{unknown} Choose from: {list_some(ids)}"


def _named(scenario: Scenario, ids: Iterable[str], argument: str) -> Selection:
    """Return true for each station that is named."""
    stations = scenario.stations
    named = np.zeros(len(stations), bool)
    wanted = list(ids)
    if not wanted:
        return named
    index = {name: place for place, name in enumerate(stations.id.tolist())}
    for name in wanted:
        if name not in index:
            raise InputError(f"{argument}: {unknown_station(name, scenario)}")
        named[index[name]] = True
    return named


def _offering_only(scenario: Scenario, kept: NDArray[np.intp]) -> Scenario:
    """Return the scenario with only the stations at these indices."""
    instance = scenario.instance
    columns = {column.name: getattr(instance.stations, column.name) for column in fields(Stations)}
    stations = replace(
        instance.stations, **{name: column[kept] for name, column in columns.items() if column is not None}
    )
    interference = instance.interference
    if interference is not None:
        interference = replace(interference, channel=interference.channel[kept])
    samples = tuple(with_columns(sample, kept) for sample in instance.samples)
    return replace(
        scenario,
        instance=replace(instance, stations=stations, samples=samples, interference=interference),
        test=tuple(with_columns(sample, kept) for sample in scenario.test),
        station_rows=[scenario.station_rows[station] for station in kept] if scenario.station_rows else (),
    )


def with_columns(sample: Sample, kept: NDArray[np.intp]) -> Sample:
    """Return the sample with its links to the stations at these indices only."""
    snr = None if sample.snr is None else sample.snr[:, kept]
    return replace(sample, links=sample.links[:, kept], snr=snr)
