"""Path loss in dB, by 3GPP TR 38.901 (table 7.4.1-1) and by Hata.

Lengths are in metres, and frequencies in GHz. A new environment is an entry of `ENVIRONMENTS`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vnbench import LinkMath

Floats = NDArray[np.float64]
exp10, log10 = LinkMath.exp10, LinkMath.log10

_LIGHT_SPEED = 0.3  # metres in a nanosecond, as the TR rounds it
_CLUTTER_HEIGHT = 1.0  # an urban breakpoint counts both heights from here
_BUILDING_HEIGHT = 5.0  # rural
_STREET_WIDTH = 20.0


@dataclass(frozen=True)
class Paths:
    """The paths from stations to users. `distance` is horizontal, and `height` is the station's."""

    distance: Floats
    frequency: Floats
    height: Floats
    user_height: float

    @cached_property
    def squared_rise(self) -> Floats:
        return np.square(self.height - self.user_height)

    @cached_property
    def length(self) -> Floats:
        """The distance in three dimensions."""
        return np.sqrt(np.square(self.distance) + self.squared_rise)

    @cached_property
    def log_length(self) -> Floats:
        return log10(self.length)

    @cached_property
    def log_frequency(self) -> Floats:
        return log10(self.frequency)


@dataclass(frozen=True)
class Environment:
    """A kind of surroundings: its formulas, and the values for which they were fitted.

    Attributes:
        los: The loss with a line of sight, if there is a formula for it.
        nlos: The loss without one, where that is the greater.
        least_distance: A shorter distance counts as this one.
        default_height: Of a station.
        frequencies: The lowest and highest that are valid. Likewise `heights` and `user_heights`.
        ground: Both heights must be above this.
    """

    los: Callable[[Paths], Floats] | None
    nlos: Callable[[Paths], Floats]
    least_distance: float
    default_height: float
    frequencies: tuple[float, float]
    heights: tuple[float, float]
    user_heights: tuple[float, float]
    ground: float = 0.0

    def loss(self, paths: Paths, line_of_sight: bool) -> Floats:
        """Return each path's loss. None may be shorter than `least_distance`."""
        if self.los is None:
            return self.nlos(paths)
        if line_of_sight:
            return self.los(paths)
        return np.maximum(self.los(paths), self.nlos(paths))


def _urban_los(paths: Paths, intercept: float, near_slope: float) -> Floats:
    """Return a loss that rises by `near_slope` dB a decade up to the breakpoint, and by 40 beyond it."""
    heights = (paths.height - _CLUTTER_HEIGHT) * (paths.user_height - _CLUTTER_HEIGHT)
    knee = 4 * heights * paths.frequency / _LIGHT_SPEED
    near = near_slope * paths.log_length
    far = 40 * paths.log_length - (40 - near_slope) / 2 * log10(np.square(knee) + paths.squared_rise)
    return intercept + 20 * paths.log_frequency + np.where(paths.distance <= knee, near, far)


def _uma_los(paths: Paths) -> Floats:
    return _urban_los(paths, intercept=28, near_slope=22)


def _uma_nlos(paths: Paths) -> Floats:
    return 13.54 + 39.08 * paths.log_length + 20 * paths.log_frequency - 0.6 * (paths.user_height - 1.5)


def _umi_los(paths: Paths) -> Floats:
    return _urban_los(paths, intercept=32.4, near_slope=21)


def _umi_nlos(paths: Paths) -> Floats:
    return 22.4 + 35.3 * paths.log_length + 21.3 * paths.log_frequency - 0.3 * (paths.user_height - 1.5)


def _rma_los(paths: Paths) -> Floats:
    knee = 2 * math.pi * paths.height * paths.user_height * paths.frequency / _LIGHT_SPEED
    near = np.where(paths.distance <= knee, paths.length, knee)
    log_near, log_buildings = log10(near), log10(_BUILDING_HEIGHT)
    free_space = 20 * (log10(40 * math.pi / 3) + log_near + paths.log_frequency)
    buildings = exp10(1.72 * log_buildings) * (0.03 * log_near - 0.044) + 0.002 * near * log_buildings
    return np.asarray(free_space + buildings + 40 * (paths.log_length - log_near))


def _rma_nlos(paths: Paths) -> Floats:
    log_height = log10(paths.height)
    streets = 161.04 - 7.1 * log10(_STREET_WIDTH) + 7.5 * log10(_BUILDING_HEIGHT)
    station_gain = (24.37 - 3.7 * np.square(_BUILDING_HEIGHT / paths.height)) * log_height
    user_gain = 3.2 * np.square(log10(11.75 * paths.user_height)) - 4.97
    spreading = (43.42 - 3.1 * log_height) * (paths.log_length - 3)
    return np.asarray(streets - station_gain - user_gain + spreading + 20 * paths.log_frequency)


def _hata(paths: Paths) -> Floats:
    """Return the loss in a medium city: Okumura-Hata up to 1500 MHz, and COST-231 above."""
    log_mhz, log_height = paths.log_frequency + 3, log10(paths.height)
    intercept = np.where(paths.frequency <= 1.5, 69.55 + 26.16 * log_mhz, 46.3 + 33.9 * log_mhz)
    user_gain = (1.1 * log_mhz - 0.7) * paths.user_height - (1.56 * log_mhz - 0.8)
    spreading = (44.9 - 6.55 * log_height) * (log10(paths.distance) - 3)
    return np.asarray(intercept - 13.82 * log_height - user_gain + spreading)


ENVIRONMENTS = {
    "uma": Environment(
        _uma_los,
        _uma_nlos,
        least_distance=10,
        default_height=25,
        frequencies=(0.5, 100),
        heights=(25, 25),
        user_heights=(1.5, 22.5),
        ground=_CLUTTER_HEIGHT,
    ),
    "umi": Environment(
        _umi_los,
        _umi_nlos,
        least_distance=10,
        default_height=10,
        frequencies=(0.5, 100),
        heights=(10, 10),
        user_heights=(1.5, 22.5),
        ground=_CLUTTER_HEIGHT,
    ),
    "rma": Environment(
        _rma_los,
        _rma_nlos,
        least_distance=10,
        default_height=35,
        frequencies=(0.5, 30),
        heights=(10, 150),
        user_heights=(1, 10),
    ),
    "hata": Environment(
        None,
        _hata,
        least_distance=1000,
        default_height=32,
        frequencies=(0.15, 2),
        heights=(30, 200),
        user_heights=(1, 10),
    ),
}
