"""Completes the stations for their link model, and says how far they are heard and on which channel."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from vnbench.errors import InputError
from vnbench.model import Floats, Stations
from vnbench.model.instance import LEAST_SINR
from vnbench.scenario.link_model import LinkModel
from vnbench.scenario.notes import Notes
from vnbench.scenario.schema import STATION_COLUMNS

_FARTHEST = 1e8  # metres
_BISECTIONS = 60  # to a tenth of a nanometre


def complete_stations(stations: Stations, model: LinkModel, notes: Notes) -> Stations:
    """Fill in what stations lack: from the model's options of the same name, and then from the model."""
    for name in model.columns:
        option = getattr(model.model, name, None)
        if isinstance(option, int | float):
            stations = _filled(stations, name, option)
    if not model.fills_stations:
        return stations
    given = {name: getattr(stations, name) for name in ("id", "capacity", "range", *model.columns)}
    for name, values in model.fill_stations(given, notes.warn).items():
        stations = _filled(stations, name, values)
    if model.gives_snr and np.isnan(stations.range).any():
        stations = _filled(stations, "range", distance_at(LEAST_SINR, stations, model))
    for name in ("capacity", "range"):
        values = getattr(stations, name)
        unusable = ~(np.isfinite(values) & (values >= 0))
        if unusable.any():
            raise InputError(
                f"{model.where}: it gives station '{stations.id[unusable][0]}' no finite {name} of 0 or "
                f"more. Give its group one, as in {name} = {STATION_COLUMNS[name].example}."
            )
        if derived := np.count_nonzero(np.isnan(given[name])):
            notes.add(f"{model.where}: it gives the {name} of {derived:,} of {len(stations):,} stations.")
    return stations


def distance_at(snr: float, stations: Stations, model: LinkModel) -> Floats:
    """Return the distance along each station's azimuth at which its SNR falls below a ratio, or else 0."""
    columns = {name: getattr(stations, name) for name in model.columns}
    if "azimuth" in columns:
        columns["bearing"] = np.nan_to_num(columns["azimuth"]) % 360
    near, far = np.zeros(len(stations)), np.full(len(stations), _FARTHEST)
    ever_reaches = model.snr(near.copy(), stations.range, columns) >= snr
    for _ in range(_BISECTIONS):
        middle = (near + far) / 2
        reaches = model.snr(middle.copy(), stations.range, columns) >= snr
        near, far = np.where(reaches, middle, near), np.where(reaches, far, middle)
    return np.where(ever_reaches, far, 0.0)


def channels_by_place(named: Sequence[str], channels: int) -> list[str]:
    """Give each station whose channel is "" that of its place in the list. No station may be left out yet."""
    return [name or str(place % channels) for place, name in enumerate(named)]


def number_channels(names: Sequence[str], stations: Stations) -> NDArray[np.int64]:
    """Give each channel a number: its own if that will do. Another frequency is another channel."""
    frequencies = np.zeros(len(stations)) if stations.frequency is None else np.nan_to_num(stations.frequency)
    channels = list(zip(names, frequencies.tolist(), strict=True))
    numbers = {channel: number for number, channel in enumerate(dict.fromkeys(channels))}
    if len(numbers) == len(set(names)) and all(name.isdecimal() and len(name) < 10 for name in names):
        numbers = {channel: int(channel[0]) for channel in numbers}
    return np.array([numbers[channel] for channel in channels], dtype=np.int64)


def _filled(stations: Stations, name: str, default: Floats | float) -> Stations:
    values = getattr(stations, name)
    return replace(stations, **{name: np.where(np.isnan(values), default, values)})  # type: ignore[arg-type]
