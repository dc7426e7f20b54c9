"""The keys that describe a station's radio, and `[interference]`. docs/radio.md says what each means."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from vnbench import units
from vnbench.scenario.key_types import Share
from vnbench.toml_file import TomlTable

_LARGEST = 1e30


@dataclass(frozen=True)
class RadioColumn:
    """A value that each station has if the link model asks for it, and that a file's column may give.

    A new one is an entry of `RADIO_COLUMNS`, a key of `RadioKeys` and an array of `vnbench.model.Stations`.

    Attributes:
        dimension: The units that its cells and its heading may state.
        headings: Its usual headings, in lower case and without punctuation. An earlier one wins.
        least: The lowest value that is allowed.
        too_low: What to say of a lower one.
    """

    dimension: units.Dimension
    headings: tuple[str, ...]
    least: float = -math.inf
    too_low: str = ""


RADIO_COLUMNS: Mapping[str, RadioColumn] = {
    "frequency": RadioColumn(
        units.FREQUENCY,
        ("frequency", "freq", "carrierfrequency", "centrefrequency", "centerfrequency", "txfrequency"),
        least=1e6,
        too_low='is under 1 MHz. A bare number is in Hz: give the unit, as in "3.5 GHz".',
    ),
    "bandwidth": RadioColumn(
        units.FREQUENCY,
        ("bandwidth", "bw", "channelbandwidth"),
        least=1e3,
        too_low='is under 1 kHz. A bare number is in Hz: give the unit, as in "20 MHz".',
    ),
    "power": RadioColumn(units.POWER, ("power", "txpower", "transmitpower", "ptx")),
    "gain": RadioColumn(units.GAIN, ("gain", "antennagain", "antgain")),
    # The height of the antenna comes before what may be that of its mast.
    "height": RadioColumn(
        units.LENGTH,
        ("antennaheight", "antheight", "height", "heightagl"),
        least=math.ulp(0),
        too_low="is not above 0. Give the antenna's height above the ground.",
    ),
    "azimuth": RadioColumn(units.AZIMUTH, ("azimuth", "azimut", "antennaazimuth", "az", "bearing")),
}


class RadioKeys(TomlTable):
    """The value of each of `RADIO_COLUMNS` for a group of stations or, in `[links]`, for all."""

    frequency: float | None = None
    bandwidth: float | None = None
    power: float | None = None
    gain: float | None = None
    height: float | None = None
    azimuth: float | None = None

    @field_validator(*RADIO_COLUMNS, mode="before")
    @classmethod
    def _parse(cls, given: object, key: ValidationInfo) -> float:
        column = RADIO_COLUMNS[str(key.field_name)]
        value = column.dimension.parse(given, "")
        if value < column.least:
            raise ValueError(f" is {given!r}, which {column.too_low}")
        if abs(value) > _LARGEST:
            raise ValueError(f" is {given!r}, which is too large. Check its unit.")
        return value


class InterferenceConfig(TomlTable):
    """`[interference]`: leased stations disturb the links of others on their channel."""

    activity: Share = 1.0
    channels: Annotated[int, Field(ge=1)] = 1
