"""What the reader of each raster format gives: where the raster lies, and a way to read its cells."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario import limits
from vnbench.scenario.geometry.grid import Box
from vnbench.scenario.readers.files.data_file import DataFile
from vnbench.scenario.readers.formats.side_files import Auxiliary
from vnbench.scenario.schema import FieldConfig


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
        read: Reads ranges of rows, counted from the north, and of columns. It gives the stored values.
        nodata: The stored values that mark no data, as NaN always does.
        scale: What stored values are multiplied by.
        offset: What is then added to them.
    """

    where: str
    west: float
    south: float
    cell: tuple[float, float]
    shape: tuple[int, int]
    crs: str | None
    read: Callable[[range, range], Floats]
    nodata: tuple[float, ...]
    scale: float
    offset: float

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
        for marker in self.nodata:
            # A float's lowest value is printed to different numbers of digits, and 32 bits round any other.
            tolerance = 1e-5 if abs(marker) > 1e30 else 0.0
            values[np.isclose(values, marker, rtol=tolerance, atol=0)] = np.nan
            if abs(marker) < 1e30:
                values[values == float(np.float32(marker))] = np.nan
        values *= self.scale
        values += self.offset
        unusable = (values < 0) | np.isinf(values)
        if unusable.any():
            row, column = np.argwhere(unusable)[0]
            raise InputError(
                f"{self.where}, row {top + row + 1}, column {columns[column] + 1}: {values[row, column]:g} "
                f"is no amount of demand. If it marks no data, "
                f"add nodata = {values[row, column]:.10g} beside `file`."
            )
        x_edges = self.west + width * np.arange(columns.start, columns.stop + 1)
        y_edges = self.south + height * np.arange(rows.start, rows.stop + 1)
        return values[::-1], x_edges, y_edges


def stated_nodata(file: DataFile, auxiliary: Auxiliary) -> list[float]:
    """Return the no-data values that the scenario and the raster's side file add to its own."""
    key = file.config.nodata if isinstance(file.config, FieldConfig) else None
    return [value for value in (key, auxiliary.nodata) if value is not None]


def _cells_between(low: float, high: float, cell: float, count: int) -> range:
    """Return the cells along one axis between two distances from the edge: at least one."""
    first = min(max(math.floor(low / cell), 0), count - 1)
    return range(first, max(min(math.ceil(high / cell), count), first + 1))
