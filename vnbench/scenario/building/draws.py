"""Random draws: all that a scenario's seed decides.

Users' results depend on these exact numbers, so any change to what is drawn needs a new scenario `format`.
"""

import hashlib
import json
import math
from collections.abc import Callable

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.geometry.frame import Frame
from vnbench.scenario.geometry.grid import Box, PixelGrid
from vnbench.scenario.schema import StationGroup

_MOST_TRIES = 1000  # for a position within a boundary


def stream(seed: int, *purpose: str | int) -> np.random.Generator:
    """Make a generator for one purpose, so that drawing more for one changes no other."""
    entropy = hashlib.sha256(json.dumps([seed, *purpose]).encode()).digest()
    return np.random.Generator(np.random.PCG64(int.from_bytes(entropy, "big")))


def rounded(values: Floats) -> Floats:
    """Round to about seven digits, which hides how processors differ in the last one."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa * 2**24), exponent - 24)


def factors(count: int, spread: float, rng: np.random.Generator) -> Floats:
    """Draw factors evenly from 1 − `spread` to 1 + `spread`."""
    return rounded(1 + spread * (2 * rng.random(count) - 1))


class PointSampler:
    """Draws positions in proportion to a field: a pixel by its demand, then a place within it."""

    def __init__(self, grid: PixelGrid, demand: Floats) -> None:
        self._box, self._x_edges, self._y_edges = grid.box, grid.x_edges, grid.y_edges
        self._boundary = grid.boundary
        self._cumulative = np.cumsum(demand)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draw the x and y of `count` independent positions."""
        # 1 - choice is above 0, so a pixel with no demand is never chosen.
        choice, across, along = rng.random((count, 3)).T
        pixel = np.searchsorted(self._cumulative, (1 - choice) * self._cumulative[-1])
        row, column = np.divmod(pixel, len(self._x_edges) - 1)
        x, y = self._place(row, column, across, along)
        if self._boundary is None:
            return x, y
        # A point beyond the boundary tries other places in its pixel. They follow from its own numbers alone,
        # so that drawing more points leaves the earlier ones as they were.
        outside = np.flatnonzero(~self._boundary.contains(x, y))
        for mixing in stream(0, "boundary").integers(1, 2**20, (_MOST_TRIES, 2, 2)):
            if not len(outside):
                break
            place = ((first * across[outside] + second * along[outside]) % 1 for first, second in mixing)
            x[outside], y[outside] = self._place(row[outside], column[outside], *place)
            outside = outside[~self._boundary.contains(x[outside], y[outside])]
        for point in outside:
            west, east = self._x_edges[column[point] : column[point] + 2]
            south, north = self._y_edges[row[point] : row[point] + 2]
            x[point], y[point] = self._boundary.point_within(west, south, east, north)
        return x, y

    def _place(
        self, row: np.ndarray, column: np.ndarray, across: Floats, along: Floats
    ) -> tuple[Floats, Floats]:
        x = self._x_edges[column] + across * (self._x_edges[column + 1] - self._x_edges[column])
        y = self._y_edges[row] + along * (self._y_edges[row + 1] - self._y_edges[row])
        return _to_millimetres(x, y, self._box)


def uniform(count: int, frame: Frame, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draw positions evenly over the region."""
    box = frame.box

    def draw(size: int) -> tuple[Floats, Floats]:
        across, along = rng.random((size, 2)).T
        return _to_millimetres(box.west + across * box.width, box.south + along * box.height, box)

    return _draw_within(frame, count, draw)


def clustered(
    count: int, group: StationGroup, frame: Frame, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draw positions with a normal spread about uniform centres, whose sizes follow a Pareto law."""
    box = frame.box
    area = frame.boundary.shape.area if frame.boundary else box.width * box.height
    clusters = group.clusters or math.ceil(math.sqrt(count))
    spread = group.spread or 0.15 * math.sqrt(area / clusters)
    centre_x, centre_y = uniform(clusters, frame, rng)
    cumulative_sizes = np.cumsum(rounded((1 - rng.random(clusters)) ** (-1 / group.tail)))

    def draw(size: int) -> tuple[Floats, Floats]:
        choice, radial, turn = rng.random((size, 3)).T
        cluster = np.searchsorted(cumulative_sizes, (1 - choice) * cumulative_sizes[-1])
        radius = spread * np.sqrt(-2 * np.log1p(-radial))  # the Box–Muller transform
        x = _reflected(centre_x[cluster] + radius * np.cos(2 * math.pi * turn), box.west, box.width)
        y = _reflected(centre_y[cluster] + radius * np.sin(2 * math.pi * turn), box.south, box.height)
        return _to_millimetres(x, y, box)

    return _draw_within(frame, count, draw)


def _draw_within(
    frame: Frame, count: int, draw: Callable[[int], tuple[Floats, Floats]]
) -> tuple[Floats, Floats]:
    """Return the first `count` drawn positions that lie within the region's boundary, if it has one."""
    if frame.boundary is None:
        return draw(count)
    x, y = np.zeros(0), np.zeros(0)
    for _ in range(_MOST_TRIES):
        more_x, more_y = draw(10_000)
        inside = frame.boundary.contains(more_x, more_y)
        x, y = np.append(x, more_x[inside]), np.append(y, more_y[inside])
        if len(x) >= count:
            return x[:count], y[:count]
    raise InputError(
        f"{frame.boundary.where}: it fills too little of its rectangle to place stations at random. "
        'Use placement = "demand", or a boundary whose parts lie closer together.'
    )


def _reflected(values: Floats, start: float, length: float) -> Floats:
    """Mirror values at the ends of an interval until they lie within it."""
    return start + length - np.abs((values - start) % (2 * length) - length)


def _to_millimetres(x: Floats, y: Floats, box: Box) -> tuple[Floats, Floats]:
    return x.round(3).clip(box.west, box.east), y.round(3).clip(box.south, box.north)
