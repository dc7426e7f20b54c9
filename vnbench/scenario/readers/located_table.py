"""A table with its rows' positions, which it keeps in step as rows are left out."""

import math

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.geometry.frame import Footprint, Frame
from vnbench.scenario.geometry.grid import WORLD, Box
from vnbench.scenario.readers.headings import name_and_unit
from vnbench.scenario.readers.positions import Positions, read_positions, refuse_half_positions
from vnbench.scenario.readers.table import Table
from vnbench.scenario.schema import RegionConfig
from vnbench.units import LENGTH, format_length


class LocatedTable:
    """A table of stations or points. Its `footprint` helps to choose the frame, and then it is cropped to it.

    Positions are `optional` where link tables replace them. Otherwise a row without one is left out.
    """

    def __init__(self, table: Table, region: RegionConfig, optional: bool = False) -> None:
        self.table, self._region = table, region
        positions = read_positions(table, region)
        if not optional:
            positions = _keep_located_rows(table, positions)
        self._positions = positions if positions is not None and positions.known.any() else None

    @property
    def footprint(self) -> Footprint | None:
        """The known positions in the file's own coordinates, or None if there are none."""
        if self._positions is None:
            return None
        known = self._positions.take(self._positions.known)
        return Footprint(self.table.where, known.x, known.y, known.crs)

    def check_not_degrees(self, longest_range: float) -> None:
        """Refuse positions that fit degrees, if as metres they would all lie within one station's range."""
        footprint = self.footprint
        if footprint is None or footprint.crs or self.table.config.crs or self.table.sheet.crs:
            return
        x, y = footprint.x, footprint.y
        box = Box.around(x, y)
        size = math.hypot(box.width, box.height)
        on_earth = (
            WORLD.contains(x, y).all() or WORLD.contains(y, x).all() or WORLD.contains(x - 180, y).all()
        )
        has_unit = "x" in self.table and name_and_unit(self.table.heading("x"))[1] in LENGTH.units
        if has_unit or not on_earth or not 0 < size < longest_range:
            return
        message = (
            f"{self.table.where}: positions such as {x[0]:.9g}, {y[0]:.9g} look like degrees. As metres, "
            f"they span only {format_length(size)}. Say which they are beside `file`: "
            'crs = "EPSG:4326" (x is longitude) or crs = "metres".'
        )
        both = np.concatenate([x, y])
        if (both.round(2) != both).any() and not self._region.width:
            raise InputError(message)
        if (both.round() != both).any() and 10 * size < longest_range:
            self.table.notes.warn(message)

    def crop_and_project(self, frame: Frame | None) -> tuple[Floats, Floats]:
        """Leave out the rows beyond the region, and return the others' x and y in metres. Call it once."""
        positions, footprint = self._positions, self.footprint
        if frame is None or positions is None or footprint is None:
            return np.full(len(self.table), np.nan), np.full(len(self.table), np.nan)
        kept = frame.contains(positions.x, positions.y, positions.crs) | ~positions.known
        if not kept.any():
            raise frame.outside_error(footprint)
        self.table.keep(kept, "outside the region")
        positions = positions.take(kept)
        x, y = frame.project(positions.x, positions.y, positions.crs)
        return np.where(positions.known, x, np.nan), np.where(positions.known, y, np.nan)


def _keep_located_rows(table: Table, positions: Positions | None) -> Positions:
    if positions is None:
        raise InputError(
            f"{table.where}: found no positions among: {table.sheet.list_headings()}. "
            "Give the columns x and y, or lon and lat, or name them beside `file`, as in "
            'columns = { lon = "HEADING", lat = "HEADING" }.'
        )
    known = positions.known
    if not known.any():
        raise InputError(f"{table.where}: no row has a position. Fill them in, or check `columns`.")
    refuse_half_positions(table, positions)
    table.keep(known, "with no position", warn=True)
    return positions.take(known)
