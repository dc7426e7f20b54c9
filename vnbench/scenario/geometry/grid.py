"""Upright rectangles, and the grid of square pixels on which demand fields are held."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vnbench.model import Floats
from vnbench.scenario.geometry.boundary import Boundary, add_areas


class Box(NamedTuple):
    """An upright rectangle, in metres or in degrees."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, x: Floats, y: Floats) -> "Box":
        """Make the smallest box that contains the positions."""
        return cls(float(x.min()), float(y.min()), float(x.max()), float(y.max()))

    @property
    def width(self) -> float:
        return self.east - self.west

    @property
    def height(self) -> float:
        return self.north - self.south

    def contains(self, x: Floats, y: Floats) -> np.ndarray:
        """Mark the positions that lie within the box or on its edge."""
        return (self.west <= x) & (x <= self.east) & (self.south <= y) & (y <= self.north)

    def intersection(self, other: "Box") -> "Box":
        """Return the part in both boxes. If they lie apart, its width or height is minus the gap."""
        return Box(
            max(self.west, other.west),
            max(self.south, other.south),
            min(self.east, other.east),
            min(self.north, other.north),
        )

    def widened(self, margin: float) -> "Box":
        """Return the box with a margin on all sides."""
        return Box(self.west - margin, self.south - margin, self.east + margin, self.north + margin)

    def outline(self) -> tuple[Floats, Floats]:
        """Return points along the edge, anticlockwise from the south-west, dense enough to project it."""
        steps = np.linspace(0, 4, 257)
        x = np.interp(steps, range(5), [self.west, self.east, self.east, self.west, self.west])
        y = np.interp(steps, range(5), [self.south, self.south, self.north, self.north, self.south])
        return x, y

    def describe(self) -> str:
        """Return its spans in x and y, for a message."""
        return f"{self.west:.7g} to {self.east:.7g} by {self.south:.7g} to {self.north:.7g}"


EMPTY_BOX = Box(0, 0, -1, -1)
WORLD = Box(-180, -90, 180, 90)  # in degrees


@dataclass(frozen=True)
class PixelGrid:
    """A box in metres, cut into squares of side `pixel`, with rows from the south.

    The last row and column are cut short where the box ends within them. With a `boundary`, the region is
    only that part of the box.
    """

    box: Box
    pixel: float
    boundary: Boundary | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        rows = math.ceil(self.box.height / self.pixel - 1e-6)
        columns = math.ceil(self.box.width / self.pixel - 1e-6)
        return max(rows, 1), max(columns, 1)

    @property
    def x_edges(self) -> Floats:
        return np.append(self.box.west + self.pixel * np.arange(self.shape[1]), self.box.east)

    @property
    def y_edges(self) -> Floats:
        return np.append(self.box.south + self.pixel * np.arange(self.shape[0]), self.box.north)

    def within_boundary(self, amounts: Floats) -> Floats:
        """Keep of each pixel's amount the share of its area that lies in the region."""
        return amounts if self.boundary is None else amounts * self.shares_within

    @cached_property
    def shares_within(self) -> Floats:
        """The share of each pixel's area that lies within the boundary."""
        assert self.boundary is not None
        areas = np.zeros(self.shape)
        add_areas(areas, self.boundary.shape, 1.0, self.x_edges, self.y_edges)
        return (areas / np.outer(np.diff(self.y_edges), np.diff(self.x_edges))).round(7)

    def holds_whole(self, x_edges: Floats, y_edges: Floats) -> bool:
        """Say whether each cell between these edges lies wholly within one pixel."""
        for cells, pixels in ((x_edges, self.x_edges), (y_edges, self.y_edges)):
            slack = 1e-6 * (cells[1] - cells[0])
            first, last = np.searchsorted(pixels, [cells[:-1] + slack, cells[1:] - slack])
            if (first != last).any():
                return False
        return True

    def sum_by_pixel(self, x: Floats, y: Floats, amounts: Floats) -> Floats:
        """Add up the amounts in each pixel. A position outside the box counts for the nearest pixel."""
        rows, columns = self.shape
        row = ((y - self.box.south) // self.pixel).clip(0, rows - 1).astype(np.int64)
        column = ((x - self.box.west) // self.pixel).clip(0, columns - 1).astype(np.int64)
        sums = np.bincount(row * columns + column, amounts, rows * columns)
        return np.asarray(sums, float).reshape(rows, columns)
