"""What the reader of each raster format gives: where the raster lies, and a way to read its cells."""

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
    """An upright grid of cells, whose values are read only when they are needed.

    Attributes:
        where: Its name in messages.
        west: Its western edge, in its own coordinates.
        south: Its southern edge.
        cell: A cell's width and height.
        shape: The numbers of rows and of columns.
        crs: The projection that the file states.
        read: Reads ranges of rows, counted from the north, and of columns. It gives NaN for no data.
    """

    where: str
    west: float
    south: float
    cell: tuple[float, float]
    shape: tuple[int, int]
    crs: str | None
    read: Callable[[range, range], Floats]

    @property
    def box(self) -> Box:
        (width, height), (rows, columns) = self.cell, self.shape
        return Box(self.west, self.south, self.west + width * columns, self.south + height * rows)

    def read_window(self, box: Box) -> tuple[Floats, Floats, Floats]:
        """Read the cells that touch a box, with rows from the south, and give their edges in x and y."""
        width, height = self.cell
        columns = _cells_between(box.west - self.west, box.east - self.west, width, self.shape[1])
        rows = _cells_between(box.south - self.south, box.north - self.south, height, self.shape[0])
        limits.RASTER_CELLS.check(len(rows) * len(columns), self.where)
        top = self.shape[0] - rows.stop
        values = self.read(range(top, top + len(rows)), columns)
        unusable = (values < 0) | np.isinf(values)
        if unusable.any():
            row, column = np.argwhere(unusable)[0]
            raise InputError(
                f"{self.where}, row {top + row + 1}, column {columns[column] + 1}: {values[row, column]:g} "
                "is no amount of demand. If it marks no data, declare it as the raster's no-data value."
            )
        x_edges = self.west + width * np.arange(columns.start, columns.stop + 1)
        y_edges = self.south + height * np.arange(rows.start, rows.stop + 1)
        return values[::-1], x_edges, y_edges


def _cells_between(low: float, high: float, cell: float, count: int) -> range:
    """Return the cells along one axis between two distances from the edge: at least one."""
    first = min(max(math.floor(low / cell), 0), count - 1)
    return range(first, max(min(math.ceil(high / cell), count), first + 1))
