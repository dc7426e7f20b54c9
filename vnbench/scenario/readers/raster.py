"""What is known of a raster before its cells are read."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario import limits
from vnbench.scenario.geometry.grid import Box


@dataclass(frozen=True)
class Raster:
    """`read` takes ranges of rows, counted from the north, and of columns. It gives NaN for no data."""

    where: str
    west: float
    south: float
    cell: tuple[float, float]  # width and height
    shape: tuple[int, int]
    crs: str | None
    read: Callable[[range, range], Floats]

    @property
    def box(self) -> Box:
        (width, height), (rows, columns) = self.cell, self.shape
        return Box(self.west, self.south, self.west + width * columns, self.south + height * rows)

    def window(self, box: Box) -> tuple[Floats, Floats, Floats]:
        """The cells that touch a box within the raster, from the south, and their edges in x and y."""
        columns = _span(box.west - self.west, box.east - self.west, self.cell[0], self.shape[1])
        rows = _span(box.south - self.south, box.north - self.south, self.cell[1], self.shape[0])
        limits.RASTER_CELLS.check(len(rows) * len(columns), self.where)
        top = self.shape[0] - rows.stop
        values = self.read(range(top, top + len(rows)), columns)
        for row, column in np.argwhere((values < 0) | np.isinf(values))[:1]:
            raise InputError(
                f"{self.where}, row {top + row + 1}, column {columns[column] + 1}: {values[row, column]:g} "
                "is no amount of demand. If it marks no data, declare it as the raster's no-data value."
            )
        x_edges = self.west + self.cell[0] * np.arange(columns.start, columns.stop + 1)
        return values[::-1], x_edges, self.south + self.cell[1] * np.arange(rows.start, rows.stop + 1)


def _span(low: float, high: float, cell: float, count: int) -> range:
    first = min(max(math.floor(low / cell), 0), count - 1)
    return range(first, max(min(math.ceil(high / cell), count), first + 1))
