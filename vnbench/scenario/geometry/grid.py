"""The region's rectangle in metres, cut into square pixels."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vnbench.model import Floats


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, x: Floats, y: Floats) -> "Box":
        return cls(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    @property
    def width(self) -> float:
        return self.east - self.west

    @property
    def height(self) -> float:
        return self.north - self.south

    def holds(self, x: Floats, y: Floats) -> np.ndarray:
        return (self.west <= x) & (x <= self.east) & (self.south <= y) & (y <= self.north)

    def cut_to(self, other: "Box") -> "Box":
        """The part in both, whose width or height is negative if there is none."""
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def outline(self) -> tuple[Floats, Floats]:
        """Points around the edge, close enough to follow it through a projection."""
        steps = np.linspace(0, 4, 257)
        x = np.interp(steps, range(5), [self.west, self.east, self.east, self.west, self.west])
        return x, np.interp(steps, range(5), [self.south, self.south, self.north, self.north, self.south])


@dataclass(frozen=True)
class Grid:
    """The last row and column are cut short where the box ends within them."""

    box: Box
    pixel: float

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = (math.ceil(side / self.pixel - 1e-6) for side in (self.box.height, self.box.width))
        return max(rows, 1), max(columns, 1)

    @property
    def x_edges(self) -> Floats:
        return np.append(self.box.west + self.pixel * np.arange(self.shape[1]), self.box.east)

    @property
    def y_edges(self) -> Floats:
        return np.append(self.box.south + self.pixel * np.arange(self.shape[0]), self.box.north)

    def bin(self, x: Floats, y: Floats, amounts: Floats) -> Floats:
        rows, columns = self.shape
        row = ((y - self.box.south) // self.pixel).clip(0, rows - 1).astype(np.int64)
        column = ((x - self.box.west) // self.pixel).clip(0, columns - 1).astype(np.int64)
        sums = np.bincount(row * columns + column, amounts, rows * columns)
        return np.asarray(sums, float).reshape(rows, columns)
