"""Calls the model in `[links]`, and checks all that it returns. docs/radio.md gives the protocol."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from vnbench.errors import InputError, suggest
from vnbench.hooks import RegisteredClass
from vnbench.model import Floats
from vnbench.portable_math import from_db
from vnbench.scenario.models import CheckedModel
from vnbench.scenario.radio_keys import RADIO_COLUMNS, RadioKeys
from vnbench.scenario.schema import ModelConfig

Columns = Mapping[str, Floats]  # by the name of a keyword


@dataclass(frozen=True)
class LinkModel(CheckedModel):
    """A link model. All but `quality` is optional for the plugin."""

    @classmethod
    def from_config(cls, config: ModelConfig, known: Mapping[str, RegisteredClass], where: str) -> Self:
        """Look up the model. An option that has the name of one of its columns is read as that column is."""
        if config.model in known:
            columns = _columns_of(known[config.model].cls, f"{where}: model '{config.model}'")
            given = {key: value for key, value in config.options.items() if key in columns}
            parsed = RadioKeys.from_document(given, where)
            config = config.model_copy(update={key: getattr(parsed, key) for key in given})
        return super().from_config(config, known, where)

    @property
    def columns(self) -> tuple[str, ...]:
        """Those of `RADIO_COLUMNS` that it asks for."""
        return _columns_of(type(self.model), self.where)

    @property
    def fills_stations(self) -> bool:
        """Whether it may supply the capacities and ranges that a scenario leaves out."""
        return bool(self.columns) and hasattr(self.model, "fill_stations")

    @property
    def gives_snr(self) -> bool:
        """Whether it gives the signal-to-noise ratios (SNR) that interference needs."""
        return callable(getattr(self.model, "snr_db", None)) and hasattr(self.model, "full_rate_snr")

    @property
    def full_rate_snr(self) -> float:
        """The ratio from which its quality is 1."""
        ratio = self.model.full_rate_snr
        if not (isinstance(ratio, int | float) and 0 < ratio < np.inf):
            raise InputError(f"{self.where}: full_rate_snr is {ratio!r}. Give a finite number above 0.")
        return float(ratio)

    def quality(self, distance: Floats, reach: Floats, columns: Columns) -> Floats:
        """Return each link's quality, from its length and its station's range and columns."""
        values = self._call("quality", distance.shape, distance, reach, **columns)
        if not ((values >= 0) & (values <= 1)).all():
            raise InputError(
                f"{self.where}: qualities range from {values.min():g} to {values.max():g}. "
                "Return numbers from 0 to 1."
            )
        return values

    def snr(self, distance: Floats, reach: Floats, columns: Columns) -> Floats:
        """Return the SNR, as a ratio, of each pair of a point and a station, within range or not."""
        decibels = self._call("snr_db", distance.shape, distance, reach, **columns)
        if np.isnan(decibels).any():
            raise InputError(f"{self.where}: snr_db returned NaN. Return numbers, or -inf for no signal.")
        return from_db(decibels)

    def fill_stations(self, stations: Mapping[str, np.ndarray], warn: Callable[[str], None]) -> Columns:
        """Return the model's values, by column, for the stations that have none."""
        refusal = None
        with self._guarded("fill_stations"):
            try:
                returned = self.model.fill_stations(stations, lambda text: warn(f"{self.where}: {text}"))
            except ValueError as error:
                refusal = error
            else:
                shape = stations["id"].shape
                filled = {
                    key: np.broadcast_to(values, shape).astype(float) for key, values in returned.items()
                }
        if refusal:
            raise InputError(f"{self.where}: {refusal}") from refusal
        known = ["capacity", "range", *self.columns]
        if unknown := filled.keys() - set(known):
            name = min(map(str, unknown))
            raise InputError(f"{self.where}: fill_stations returned '{name}'. {suggest(name, known)}")
        return filled


def _columns_of(cls: type, where: str) -> tuple[str, ...]:
    names = getattr(cls, "station_columns", ())
    if not isinstance(names, tuple | list):
        raise InputError(f'{where}: station_columns is {names!r}. Give a tuple, such as ("height",).')
    for name in map(str, names):
        if name not in RADIO_COLUMNS:
            raise InputError(f"{where}: station_columns has '{name}'. {suggest(name, RADIO_COLUMNS)}")
    return tuple(names)
