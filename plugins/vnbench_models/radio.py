"""The `radio` link model: a downlink budget from each station's power, antenna and frequency."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Le
from pydantic import BeforeValidator

from vnbench import LinkMath
from vnbench_models.propagation import ENVIRONMENTS, Floats, Paths

_GHZ = 1e9
_THERMAL_NOISE = -174  # dBm in 1 Hz
_BEAMWIDTH = 65  # degrees between the half-power directions, as in TR 38.901, table 7.3-1
_FRONT_TO_BACK = 30  # dB


def _with_unit(unit: Literal["m", "dB"]) -> BeforeValidator:
    """Let an option be written with a unit."""
    return BeforeValidator(lambda value: LinkMath.parse(value, unit))


@dataclass(frozen=True)
class Radio:
    """A link budget under 3GPP or Hata path loss, with sector antennas."""

    name = "radio"
    replaceable = True
    station_columns = ("frequency", "bandwidth", "power", "gain", "height", "azimuth")
    full_rate_snr = LinkMath.FULL_RATE_SNR

    environment: Annotated[Literal["uma", "umi", "rma", "hata"], "the path-loss formula"] = "uma"
    sight: Annotated[Literal["nlos", "los"], "whether users have a line of sight"] = "nlos"
    user_height: Annotated[float, Le(1e8), _with_unit("m"), "above the ground"] = 1.5
    noise_figure: Annotated[float, Ge(0), Le(100), _with_unit("dB"), "of the user's receiver"] = 9.0
    # For the stations that have no value of their own.
    frequency: Annotated[float, "of the carrier"] = 2e9
    bandwidth: Annotated[float, "of the channel"] = 10e6
    power: Annotated[float, "into the antenna, in dBm"] = 46.0
    gain: Annotated[float, "of the antenna at its peak, in dBi"] = 14.0
    height: Annotated[float | None, "above the ground; by default the environment's"] = None
    azimuth: Annotated[float | None, "in degrees clockwise from north; none is omnidirectional"] = None

    def __post_init__(self) -> None:
        environment = ENVIRONMENTS[self.environment]
        if self.sight == "los" and environment.los is None:
            raise ValueError(
                f"'{self.environment}' has no formula for sight = \"los\". Remove `sight`, or use another "
                "environment."
            )
        for key, height in (("user_height", self.user_height), ("height", self.height)):
            if height is not None and height <= environment.ground:
                raise ValueError(f"{key} is {height:g} m. {self._height_remedy}")

    def fill_stations(
        self, stations: Mapping[str, np.ndarray], warn: Callable[[str], None]
    ) -> dict[str, Floats]:
        """Check the stations, and return the height and capacity of those that have none."""
        environment = ENVIRONMENTS[self.environment]
        height = np.nan_to_num(stations["height"], nan=environment.default_height)
        lowest = height.argmin()
        if height[lowest] <= environment.ground:
            name = stations["id"][lowest]
            raise ValueError(f"the height of station '{name}' is {height[lowest]:g} m. {self._height_remedy}")
        for key, values, (least, most), unit in (
            ("frequency", stations["frequency"] / _GHZ, environment.frequencies, "GHz"),
            ("height", height, environment.heights, "m"),
            ("user_height", np.full(len(height), self.user_height), environment.user_heights, "m"),
        ):
            if outside := np.count_nonzero((values < least) | (values > most)):
                valid = f"{least:g}" if least == most else f"{least:g} to {most:g}"
                warn(
                    f"`{key}` is outside what '{self.environment}' is valid for ({valid} {unit}) at "
                    f"{outside:,} of {len(values):,} stations. It is used as given."
                )
        return {"height": height, "capacity": LinkMath.PEAK_EFFICIENCY * stations["bandwidth"]}

    def snr_db(self, distance: Floats, range: Floats, **link: Floats) -> Floats:
        environment = ENVIRONMENTS[self.environment]
        distance = np.maximum(distance, environment.least_distance)
        paths = Paths(distance, link["frequency"] / _GHZ, link["height"], self.user_height)
        loss = environment.loss(paths, line_of_sight=self.sight == "los")
        antenna = link["gain"] - _sector_attenuation(link["bearing"], link["azimuth"])
        noise = _THERMAL_NOISE + 10 * LinkMath.log10(link["bandwidth"]) + self.noise_figure
        return link["power"] + antenna - loss - noise

    def quality(self, distance: Floats, range: Floats, **link: Floats) -> Floats:
        return LinkMath.quality(self.snr_db(distance, range, **link))

    @property
    def _height_remedy(self) -> str:
        return f"Give more than {ENVIRONMENTS[self.environment].ground:g} m in '{self.environment}'."


def _sector_attenuation(bearing: Floats, azimuth: Floats) -> Floats:
    """Return the dB by which an antenna is weaker off its azimuth: 0 where either angle is NaN."""
    off_axis = np.nan_to_num(bearing - azimuth)
    off_axis -= 360 * np.rint(off_axis / 360)
    return np.minimum(12 * np.square(off_axis / _BEAMWIDTH), _FRONT_TO_BACK)
