"""Puts demand from a table on the region's pixels, where each row is a point or a whole cell of a grid."""

import math
from dataclasses import replace

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario import limits
from vnbench.scenario.geometry.frame import Footprint, Frame
from vnbench.scenario.geometry.grid import Box, PixelGrid
from vnbench.scenario.geometry.lattice import Lattice, even_spacing, find_lattice
from vnbench.scenario.geometry.projection import METRES_PER_DEGREE, is_geographic, name_of, parse_crs
from vnbench.scenario.geometry.resample import resample, spread_squares
from vnbench.scenario.readers.formats.geometry_text import GRID_CRS, parse_grid_id
from vnbench.scenario.readers.tables.located_table import LocatedTable
from vnbench.scenario.readers.tables.table import AMOUNT, Table
from vnbench.scenario.schema import FieldConfig, RegionConfig
from vnbench.units import format_length

_FEWEST_CELLS = 9  # with fewer, rows may well lie on a grid by chance
# By the key `anchor`: the way from a row's position to the centre of its cell, in cells east and north.
_TO_CENTRE = {None: (0.0, 0.0), "centre": (0.0, 0.0), "south-west": (0.5, 0.5), "north-west": (0.5, -0.5)}


class PointField:
    """Demand given by a table of points, each with an amount or else counting as 1.

    With the key `cell` as a length, each point stands for a square of that side.
    """

    def __init__(self, located: LocatedTable, cell: float | bool | None, suspect: Lattice | None) -> None:
        self.located, self.cell, self.suspect = located, cell, suspect
        footprint = located.footprint
        assert footprint is not None
        self.anchor = _field_keys(located.table).anchor
        self.footprint = footprint._replace(margin=(cell or 0) * (0.5 + _TO_CENTRE[self.anchor][0]))

    def on_grid(self, frame: Frame, grid: PixelGrid) -> Floats:
        """Add each point's amount to the pixel that it lies in, or spread it over its square."""
        if self.cell:
            return self._squares_on_grid(self.cell, frame, grid)
        x, y = self.located.crop_and_project(frame)
        amounts = _read_amounts(self.located.table)
        if self.cell is None:
            self._warn_of_grid(x, y, grid)
        return grid.sum_by_pixel(x, y, amounts)

    def _squares_on_grid(self, side: float, frame: Frame, grid: PixelGrid) -> Floats:
        table, footprint = self.located.table, self.footprint
        x, y = frame.project(footprint.x, footprint.y, footprint.crs)
        east, north = _TO_CENTRE[self.anchor]
        x, y = x + east * side, y + north * side
        near = frame.box.widened(side / 2).contains(x, y)
        if not near.any():
            raise frame.outside_error(footprint)
        table.keep(near, "outside the region")
        square = f"the {_anchor_text(self.anchor)} of a square of {format_length(side)}"
        table.notes.add(f"{table.where}: each row is {square}.")
        return grid.within_boundary(spread_squares(x[near], y[near], side, _read_amounts(table), grid))

    def _warn_of_grid(self, x: Floats, y: Floats, grid: PixelGrid) -> None:
        """Warn if the rows may be cells that are wider than a pixel, where that would change the field."""
        spacing = even_spacing(x, y)
        if self.suspect:
            spacing = _cell_in_metres(self.suspect, self.footprint.crs)
        if spacing and spacing > 1.5 * grid.pixel:
            size = format_length(float(f"{spacing:.3g}"))
            setting = "true" if self.suspect else f'"{size}"'
            self.located.table.notes.warn(
                f"{self.footprint.where}: its rows lie on a grid, about {size} apart, and are read as "
                f"points. If each stands for a whole cell, add cell = {setting} beside `file`; if not, "
                "cell = false."
            )


class CellField:
    """Demand given by rows that each stand for a cell of a grid. A cell's amount is spread evenly over it.

    `lattices` holds the cells of each size, with the table's rows that they belong to. `located` is None
    if the rows have ids in place of positions.
    """

    def __init__(
        self,
        table: Table,
        lattices: list[tuple[Lattice, np.ndarray]],
        crs: str | None,
        located: LocatedTable | None = None,
    ) -> None:
        self.table, self.lattices, self.crs, self.located = table, lattices, crs, located
        corners = np.array([_bounds(lattice) for lattice, _ in lattices]).reshape(-1, 2)
        self.footprint = Footprint(table.where, *Box.around(*corners.T).outline(), crs, exact=False)

    def on_grid(self, frame: Frame, grid: PixelGrid) -> Floats:
        """Spread the cells that touch the region over the pixels."""
        table, region = self.table, frame.bounds(self.crs)
        near = np.zeros(len(table), bool)
        for lattice, rows in self.lattices:
            (x, y), (width, height) = lattice.centres, lattice.cell
            near[rows] = (region.west < x + width / 2) & (x - width / 2 < region.east)
            near[rows] &= (region.south < y + height / 2) & (y - height / 2 < region.north)
        if not near.any():
            raise frame.outside_error(self.footprint)
        table.keep(near, "outside the region")
        amounts = np.zeros(len(near))
        amounts[near] = _read_amounts(table)
        demand = np.zeros(grid.shape)
        for lattice, rows in self.lattices:
            kept = near[rows]
            if kept.any():
                part = replace(lattice, columns=lattice.columns[kept], rows=lattice.rows[kept])
                demand += self._spread(part, amounts[rows][kept], frame, grid)
        return demand

    def _spread(self, lattice: Lattice, amounts: Floats, frame: Frame, grid: PixelGrid) -> Floats:
        (width, height), columns, rows = lattice.cell, lattice.columns, lattice.rows
        x_edges = lattice.west + width * np.arange(columns.min(), columns.max() + 2)
        y_edges = lattice.south + height * np.arange(rows.min(), rows.max() + 2)
        if frame.is_own_crs(self.crs) and not frame.boundary and grid.holds_whole(x_edges, y_edges):
            return grid.sum_by_pixel(*lattice.centres, amounts)
        shape = len(y_edges) - 1, len(x_edges) - 1
        limits.RASTER_CELLS.check(shape[0] * shape[1], self.table.where)
        values = np.zeros(shape)
        np.add.at(values, (rows - rows.min(), columns - columns.min()), amounts)
        return resample(values, x_edges, y_edges, self.crs, frame, grid)


def open_positions(located: LocatedTable, region: RegionConfig) -> PointField | CellField:
    """Take rows as cells if the key `cell` says so, or if they plainly fill a grid. Otherwise as points."""
    table, footprint = located.table, located.footprint
    assert footprint is not None
    cell, anchor, crs = _field_keys(table).cell, _field_keys(table).anchor, footprint.crs
    if anchor and cell is False:
        raise InputError(
            f"{table.where}: `anchor` has no meaning beside cell = false. Remove one of the two."
        )
    if anchor and cell is None:
        cell = True
    lattice = None if cell is False else find_lattice(footprint.x, footprint.y)
    if cell is True and lattice is None:
        raise InputError(
            f'{table.where}: its rows lie on no upright grid. Give the size of a cell, as in cell = "1 km".'
        )
    if isinstance(cell, float) and cell < 1 and is_geographic(crs):
        raise InputError(
            f"{table.where}: cell = {cell:g} is in metres. For a grid in degrees, write cell = true."
        )
    if lattice is None:
        return PointField(located, cell, None)
    if isinstance(cell, float):
        if is_geographic(crs) or not np.allclose(lattice.cell, cell, rtol=1e-3):
            return PointField(located, cell, None)
    elif cell is None and not _fills_grid(lattice):
        return PointField(located, None, lattice if _may_be_grid(lattice) else None)
    unit = "degrees" if is_geographic(crs) else f"({name_of(crs)})"
    table.notes.add(
        f"{table.where}: its rows lie on a grid, and each is read as the {_anchor_text(anchor)} of a cell "
        f"of {lattice.cell[0]:.6g} by {lattice.cell[1]:.6g} {unit}. cell = false reads them as points."
    )
    if anchor is None and _may_be_corners(lattice, crs, region):
        table.notes.warn(
            f"{table.where}: its positions are read as the centres of cells, but lie where corners usually "
            'do. Say which they are beside `file`: anchor = "south-west", "north-west" or "centre".'
        )
    (east, north), (width, height) = _TO_CENTRE[anchor], lattice.cell
    lattice = replace(lattice, west=lattice.west + east * width, south=lattice.south + north * height)
    return CellField(table, [(lattice, np.arange(len(table)))], crs, located)


def open_grid_ids(table: Table) -> CellField:
    """Take each row as the square that its id names."""
    table.keep(table.cells("polygon") != "", "with no grid id", warn=True)
    table.mark_used("polygon", "grid ids")
    if "demand" not in table:
        raise table.no_column_error("demand", "Give each cell a value")
    table.screen(lambda: _read_squares(table))
    squares, crs = _read_squares(table)
    # Cells of one size share a lattice, if they also start at the same offset from a multiple of it.
    sizes, west, south = squares.T
    kinds, kind_of_row = np.unique(
        np.column_stack([sizes, west % sizes, south % sizes]), axis=0, return_inverse=True
    )
    limits.CELL_SIZES.check(len(kinds), table.where)
    lattices = []
    for kind, (size, *origin) in enumerate(kinds.tolist()):
        rows = np.flatnonzero(kind_of_row.ravel() == kind)
        lattice = Lattice(origin[0], origin[1], (size, size), west[rows] // size, south[rows] // size)
        lattices.append((lattice, rows))
    return CellField(table, lattices, parse_crs(table.config.crs or crs, f"{table.where}: crs"))


def _read_squares(table: Table) -> tuple[np.ndarray, str]:
    """Return the size, west and south of each row's grid cell, and their crs."""
    squares = np.zeros((len(table), 3), np.int64)
    crs = None
    for row, cell in enumerate(map(parse_grid_id, table.cells("polygon").tolist())):
        if cell and cell.crs == (crs or cell.crs):
            crs, squares[row] = cell.crs, cell[1:]
    complaint = "is no id of this grid, such as 1kmN2689E4337"
    table.refuse(squares[:, 0] == 0, "polygon", complaint, "Correct it")
    return squares, crs or GRID_CRS


def _field_keys(table: Table) -> FieldConfig:
    assert isinstance(table.config, FieldConfig)
    return table.config


def _anchor_text(anchor: str | None) -> str:
    return "centre" if anchor in (None, "centre") else f"{anchor} corner"


def _may_be_corners(lattice: Lattice, crs: str | None, region: RegionConfig) -> bool:
    """Say whether positions lie whole cells from the region's corner, or else from a projection's origin.

    The edges of a national grid's cells do, and some statistics offices list each cell by a corner.
    """
    if is_geographic(crs) or not (crs or region.crs or region.width):
        return False
    x, y = lattice.centres
    steps = np.array([x[0] - region.west, y[0] - region.south]) / lattice.cell
    return bool(np.allclose(steps, steps.round(), rtol=0, atol=1e-6))


def _read_amounts(table: Table) -> Floats:
    amounts = table.amounts("demand", AMOUNT, default=None if "demand" in table else 1.0)
    table.note_columns()
    if "demand" not in table:
        table.notes.add(f"{table.where}: no column gives demand, so all its points count the same.")
    return amounts


def _fills_grid(lattice: Lattice) -> bool:
    """Say whether many cells have neighbours both ways, and all have as many rows, as for age groups."""
    cells, in_row, in_column = lattice.occupancy()
    _, repeats = np.unique(lattice.rows + 1j * lattice.columns, return_counts=True)
    return cells >= _FEWEST_CELLS and min(in_row, in_column) >= 0.5 and repeats.min() == repeats.max()


def _may_be_grid(lattice: Lattice) -> bool:
    """Say whether a lattice is more than chance, and more than the digit to which points were rounded."""
    cells, in_row, in_column = lattice.occupancy()
    digits = math.log10(lattice.cell[0])
    rounded = digits < 0.01 and abs(digits - round(digits)) < 0.01
    if rounded and cells < len(lattice.rows):
        return False
    return (cells >= 4 and max(in_row, in_column) >= 0.5) or (cells >= _FEWEST_CELLS and not rounded)


def _cell_in_metres(lattice: Lattice, crs: str | None) -> float:
    return lattice.cell[1] * (METRES_PER_DEGREE if is_geographic(crs) else 1)


def _bounds(lattice: Lattice) -> Box:
    (width, height), box = lattice.cell, Box.around(*lattice.centres)
    return Box(box.west - width / 2, box.south - height / 2, box.east + width / 2, box.north + height / 2)
