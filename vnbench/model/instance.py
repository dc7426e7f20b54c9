"""Stations, providers and samples: all that a strategy may see."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Floats = NDArray[np.float64]
Selection = NDArray[np.bool_]
"""Which stations are leased: one true or false for each, in the order of `Stations.id`."""

# Under interference, a station is heard from -20 dB up, and a link needs -10 dB. Both allow for rounding.
LEAST_HEARD_SNR = 0.01 * (1 - 1e-12)
LEAST_SINR = 0.1 * (1 - 1e-12)


class _ReadOnly:
    """Locks a dataclass's arrays, so that one run cannot change what the next one sees."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __reduce__(self: Any) -> tuple[Any, ...]:
        # Unpickling goes through the constructor, which locks the arrays again.
        return type(self), tuple(getattr(self, each.name) for each in fields(self))


@dataclass(frozen=True, eq=False)
class Stations(_ReadOnly):
    """The sites on offer, as read-only arrays with one element for each.

    `x`, `y` and `range` are NaN where link tables replace geometry.

    Attributes:
        id: The names.
        x: Metres east.
        y: Metres north.
        cost: The price of a lease, in the scenario's own currency.
        capacity: In bit/s.
        range: In metres.
        frequency: Of the carrier, in Hz. This and the next five are None unless the link model uses them.
        bandwidth: In Hz.
        power: Into the antenna, in dBm.
        gain: Of the antenna at its peak, in dBi.
        height: Of the antenna above the ground, in metres.
        azimuth: In degrees clockwise from north, or NaN for an omnidirectional antenna.
        required: True for a station that is in every selection. vnbench adds it to whatever a strategy
            evaluates, walks, offers or returns.
    """

    id: NDArray[np.str_]
    x: Floats
    y: Floats
    cost: Floats
    capacity: Floats
    range: Floats
    required: Selection = field(default_factory=lambda: np.zeros(0, bool))
    frequency: Floats | None = None
    bandwidth: Floats | None = None
    power: Floats | None = None
    gain: Floats | None = None
    height: Floats | None = None
    azimuth: Floats | None = None

    def __post_init__(self) -> None:
        if not self.required.any():
            object.__setattr__(self, "required", np.zeros(len(self.id), bool))
        super().__post_init__()

    def __len__(self) -> int:
        """Return the number of stations."""
        return len(self.id)

    def cost_of(self, selection: Selection) -> float:
        """Return the cost of a selection, with that of the required stations.

        Args:
            selection: True for each station that is leased.
        """
        if self._any_required:
            leased = self.required.copy()
            leased[selection] = True  # not `|`, since indices select too
            selection = leased
        return math.fsum(self.cost[selection].tolist())

    @cached_property
    def _any_required(self) -> bool:
        return bool(self.required.any())


@dataclass(frozen=True, eq=False)
class Field(_ReadOnly):
    """A provider's demand over the region, on a grid of square pixels.

    Attributes:
        demand: In bit/s per pixel. Row 0 is the southernmost, and column 0 the westernmost.
        west: The grid's western edge, in metres.
        south: Its southern edge.
        pixel: The side of a pixel, in metres.
    """

    demand: Floats
    west: float
    south: float
    pixel: float

    @property
    def x(self) -> Floats:
        """The centre of each column."""
        return self.west + self.pixel * (np.arange(self.demand.shape[1]) + 0.5)

    @property
    def y(self) -> Floats:
        """The centre of each row."""
        return self.south + self.pixel * (np.arange(self.demand.shape[0]) + 0.5)


@dataclass(frozen=True, eq=False)
class Provider:
    """A tenant of the network, with demand of its own.

    Attributes:
        name: Its name in the scenario.
        weight: What its demand counts for in satisfaction. Above 0.
        field: Where its demand lies, or None if its points have no positions. All fields share one grid.
    """

    name: str
    weight: float
    field: Field | None


@dataclass(frozen=True, eq=False)
class Sample(_ReadOnly):
    """One draw of demand points, of all providers together, as read-only arrays with one element for each.

    Attributes:
        demand: In bit/s.
        provider: The index of the point's provider.
        links: Points × stations: each link's quality, from 0 to 1. Only those above 0 are stored.
        x: Metres east, or NaN for a point without a position.
        y: Metres north, likewise.
        snr: Under interference, points × stations: the signal-to-noise ratio, not in dB, of each pair at
            -20 dB or more, within range or not. `links` then holds the qualities without interference,
            which are upper bounds. Without interference it is None.
    """

    demand: Floats
    provider: NDArray[np.int64]
    links: csr_array
    x: Floats
    y: Floats
    snr: csr_array | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for matrix in (self.links, self.snr):
            if matrix is not None:
                matrix.sum_duplicates()
                for array in (matrix.data, matrix.indices, matrix.indptr):
                    array.flags.writeable = False


@dataclass(frozen=True, eq=False)
class Interference(_ReadOnly):
    """How leased stations disturb each other's links. Every sample then has `snr`.

    Attributes:
        activity: The share of the time that a leased station transmits.
        channel: For each station, a number that it shares with those that it disturbs.
        full_rate_snr: The ratio from which quality is 1. Below it, quality is in proportion to
            log(1 + ratio), as the Shannon rate is.
    """

    activity: float
    channel: NDArray[np.int64]
    full_rate_snr: float


@dataclass(frozen=True, eq=False)
class Instance:
    """Stations, providers and samples, without a goal.

    `geometric` says that links follow from positions and ranges, and not from a table.
    """

    stations: Stations
    providers: tuple[Provider, ...]
    samples: tuple[Sample, ...]
    geometric: bool = True
    interference: Interference | None = None

    @property
    def monotone(self) -> bool:
        """Whether leasing one more station never lowers satisfaction."""
        return self.interference is None

    @property
    def graded(self) -> bool:
        """Whether any link can have a quality below 1."""
        return not self.monotone or any((sample.links.data < 1).any() for sample in self.samples)

    @property
    def weights(self) -> Floats:
        """The providers' weights."""
        return np.array([provider.weight for provider in self.providers], dtype=float)
