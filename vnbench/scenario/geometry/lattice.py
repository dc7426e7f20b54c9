"""Finds the regular grid, if any, on which a table's positions lie, as those of a raster saved as rows do."""

from dataclasses import dataclass

import numpy as np

from vnbench.model import Floats

_TOLERANCE = 0.05  # of a step, for positions that were rounded when they were saved
_MOST_STEPS = 1e7  # along one axis


@dataclass(frozen=True)
class Lattice:
    """Upright cells of one size, with gaps, in a file's own coordinates.

    Attributes:
        west: The western edge of column 0.
        south: The southern edge of row 0.
        cell: A cell's width and height.
        columns: Each position's column.
        rows: Each position's row, from the south.
    """

    west: float
    south: float
    cell: tuple[float, float]
    columns: np.ndarray
    rows: np.ndarray

    @property
    def centres(self) -> tuple[Floats, Floats]:
        return self.west + (self.columns + 0.5) * self.cell[0], self.south + (self.rows + 0.5) * self.cell[1]

    def occupancy(self) -> tuple[int, float, float]:
        """Count the cells in use, and the shares with a neighbour in their row and in their column."""
        stride = int(self.columns.max()) + 2
        cells = np.unique(self.rows * stride + self.columns)
        in_row, in_column = (
            float((np.isin(cells + step, cells) | np.isin(cells - step, cells)).mean())
            for step in (1, stride)
        )
        return len(cells), in_row, in_column


def find_lattice(x: Floats, y: Floats) -> Lattice | None:
    """Return the coarsest lattice that has each position at the centre of a cell, or None if none has."""
    across, along = _fit_axis(x), _fit_axis(y)
    if across is None or along is None:
        return None
    (first_x, width, columns), (first_y, height, rows) = across, along
    if not (width or height):
        return None
    width, height = width or height, height or width  # a single row or column
    # Where every other column or row happens to be empty, the cells are squares of the smaller step.
    if (factor := _whole_factor(width, height)) and len(np.unique(columns)) < 4:
        width, columns = width / factor, columns * factor
    if (factor := _whole_factor(height, width)) and len(np.unique(rows)) < 4:
        height, rows = height / factor, rows * factor
    return Lattice(first_x - width / 2, first_y - height / 2, (width, height), columns, rows)


def even_spacing(x: Floats, y: Floats) -> float | None:
    """Return the distance at which most positions have their nearest neighbour, if they share one.

    That shows a grid that is regular in another projection, turned, or made of hexagons.
    """
    from scipy.spatial import cKDTree

    points = np.unique(x + 1j * y)
    if len(points) < 9:
        return None
    pairs = np.column_stack([points.real, points.imag])
    sample = pairs[:: len(pairs) // 2000 + 1]
    distances = cKDTree(pairs, balanced_tree=False).query(sample, k=2)[0][:, 1]
    usual = float(np.median(distances))
    return usual if (np.abs(distances / usual - 1) < 0.03).mean() >= 0.7 else None


def _whole_factor(larger: float, smaller: float) -> int | None:
    factor = round(larger / smaller)
    return factor if factor > 1 and abs(larger / smaller - factor) < 1e-3 else None


def _fit_axis(values: Floats) -> tuple[float, float, np.ndarray] | None:
    """Return the first value, the step and each value's index. The step is 0 if all values are one."""
    distinct, places = np.unique(values, return_inverse=True)
    gaps = np.diff(distinct)
    # Values that differ only in their last digits are the same value.
    real = gaps > 1e-9 * np.abs(distinct).max()
    if not real.any():
        return float(distinct[0]), 0.0, np.zeros(len(values), np.int64)
    step = gaps[real & (gaps < 1.5 * gaps[real].min())].mean()
    if (distinct[-1] - distinct[0]) / step > _MOST_STEPS:
        return None
    # Gaps are counted one by one, so that an error in the step does not add up along the axis.
    indices = np.concatenate([[0], np.cumsum(np.round(gaps / step))])
    step = (distinct[-1] - distinct[0]) / indices[-1]
    if np.abs(distinct - distinct[0] - indices * step).max() > _TOLERANCE * step:
        return None
    return float(distinct[0]), float(step), indices.astype(np.int64)[places]
