"""Random draws: all that a scenario's seed decides.

Users' results depend on these exact numbers, so any change to what is drawn needs a new scenario `format`.
"""

import hashlib
import json
import math

import numpy as np

from vnbench.model import Floats
from vnbench.scenario.geometry.grid import Box, PixelGrid
from vnbench.scenario.schema import StationGroup


def stream(seed: int, *purpose: str | int) -> np.random.Generator:
    """Make a generator for one purpose, so that drawing more for one changes no other."""
    entropy = hashlib.sha256(json.dumps([seed, *purpose]).encode()).digest()
    return np.random.Generator(np.random.PCG64(int.from_bytes(entropy, "big")))


def rounded(values: Floats) -> Floats:
    """Round to about seven digits, which hides how processors differ in the last one."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa * 2**24), exponent - 24)


class PointSampler:
    """Draws positions in proportion to a field: a pixel by its demand, then a place within it."""

    def __init__(self, grid: PixelGrid, demand: Floats) -> None:
        self._box, self._x_edges, self._y_edges = grid.box, grid.x_edges, grid.y_edges
        self._cumulative = np.cumsum(demand)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draw the x and y of `count` independent positions."""
        # 1 - choice is above 0, so a pixel with no demand is never chosen.
        choice, across, along = rng.random((count, 3)).T
        pixel = np.searchsorted(self._cumulative, (1 - choice) * self._cumulative[-1])
        row, column = np.divmod(pixel, len(self._x_edges) - 1)
        x = self._x_edges[column] + across * (self._x_edges[column + 1] - self._x_edges[column])
        y = self._y_edges[row] + along * (self._y_edges[row + 1] - self._y_edges[row])
        return _to_millimetres(x, y, self._box)


def uniform(count: int, box: Box, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draw positions evenly over a box."""
    across, along = rng.random((count, 2)).T
    return _to_millimetres(box.west + across * box.width, box.south + along * box.height, box)


def clustered(count: int, group: StationGroup, box: Box, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draw positions with a normal spread about uniform centres, whose sizes follow a Pareto law."""
    clusters = group.clusters or math.ceil(math.sqrt(count))
    spread = group.spread or 0.15 * math.sqrt(box.width * box.height / clusters)
    centre_x, centre_y = uniform(clusters, box, rng)
    cumulative_sizes = np.cumsum(rounded((1 - rng.random(clusters)) ** (-1 / group.tail)))
    choice, radial, turn = rng.random((count, 3)).T
    cluster = np.searchsorted(cumulative_sizes, (1 - choice) * cumulative_sizes[-1])
    radius = spread * np.sqrt(-2 * np.log1p(-radial))  # the Box–Muller transform
    x = _reflected(centre_x[cluster] + radius * np.cos(2 * math.pi * turn), box.west, box.width)
    y = _reflected(centre_y[cluster] + radius * np.sin(2 * math.pi * turn), box.south, box.height)
    return _to_millimetres(x, y, box)


def _reflected(values: Floats, start: float, length: float) -> Floats:
    """Mirror values at the ends of an interval until they lie within it."""
    return start + length - np.abs((values - start) % (2 * length) - length)


def _to_millimetres(x: Floats, y: Floats, box: Box) -> tuple[Floats, Floats]:
    return x.round(3).clip(box.west, box.east), y.round(3).clip(box.south, box.north)
