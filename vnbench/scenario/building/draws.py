"""All that a seed decides. Any change to what is drawn here needs a new scenario `format`."""

import hashlib
import json
import math

import numpy as np

from vnbench.model import Floats
from vnbench.scenario.geometry.grid import Box, Grid
from vnbench.scenario.schema import StationGroup


def stream(seed: int, *purpose: str | int) -> np.random.Generator:
    entropy = hashlib.sha256(json.dumps([seed, *purpose]).encode()).digest()
    return np.random.Generator(np.random.PCG64(int.from_bytes(entropy, "big")))


def rounded(values: Floats) -> Floats:
    """To about seven digits, which hides how processors differ in the last one."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa * 2**24), exponent - 24)


class Scatter:
    """Draws positions in proportion to a field: a pixel by its demand, then a place within it."""

    def __init__(self, grid: Grid, demand: Floats) -> None:
        self.box, self.x_edges, self.y_edges = grid.box, grid.x_edges, grid.y_edges
        self.cumulative = np.cumsum(demand)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        which, across, along = rng.random((count, 3)).T
        pixel = np.searchsorted(self.cumulative, (1 - which) * self.cumulative[-1])
        row, column = np.divmod(pixel, len(self.x_edges) - 1)
        x = self.x_edges[column] + across * (self.x_edges[column + 1] - self.x_edges[column])
        y = self.y_edges[row] + along * (self.y_edges[row + 1] - self.y_edges[row])
        return _to_millimetres(x, y, self.box)


def uniform(count: int, box: Box, rng: np.random.Generator) -> tuple[Floats, Floats]:
    across, along = rng.random((count, 2)).T
    return _to_millimetres(box.west + across * box.width, box.south + along * box.height, box)


def clustered(count: int, group: StationGroup, box: Box, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Normal scatter about uniform centres, whose sizes follow a Pareto law."""
    clusters = group.clusters or math.ceil(math.sqrt(count))
    spread = group.spread or 0.15 * math.sqrt(box.width * box.height / clusters)
    centre_x, centre_y = uniform(clusters, box, rng)
    sizes = np.cumsum(rounded((1 - rng.random(clusters)) ** (-1 / group.tail)))
    which, radial, turn = rng.random((count, 3)).T
    cluster = np.searchsorted(sizes, (1 - which) * sizes[-1])
    radius = spread * np.sqrt(-2 * np.log1p(-radial))
    x = _reflected(centre_x[cluster] + radius * np.cos(2 * math.pi * turn), box.west, box.width)
    y = _reflected(centre_y[cluster] + radius * np.sin(2 * math.pi * turn), box.south, box.height)
    return _to_millimetres(x, y, box)


def _reflected(values: Floats, start: float, length: float) -> Floats:
    return start + length - np.abs((values - start) % (2 * length) - length)


def _to_millimetres(x: Floats, y: Floats, box: Box) -> tuple[Floats, Floats]:
    return x.round(3).clip(box.west, box.east), y.round(3).clip(box.south, box.north)
