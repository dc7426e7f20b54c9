"""A table with its rows' positions, which it keeps in step as rows are left out."""

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.geometry.frame import Footprint, Frame
from vnbench.scenario.readers.parsing.cells import parse_flag
from vnbench.scenario.readers.parsing.headings import name_and_unit
from vnbench.scenario.readers.tables.positions import Positions, read_positions, refuse_half_positions
from vnbench.scenario.readers.tables.table import Table
from vnbench.scenario.readers.unused.defaults import one_projection
from vnbench.scenario.schema import RegionConfig, StationGroup
from vnbench.text import counted
from vnbench.units import LENGTH


class LocatedTable:
    """A table of stations or points. Its `footprint` helps to choose the frame, and then it is cropped to it.

    Positions are `optional` where link tables replace them. Otherwise a row without one is left out.
    """

    def __init__(self, table: Table, region: RegionConfig, optional: bool = False) -> None:
        self.table = table
        positions = read_positions(table, region)
        if not optional:
            positions = _keep_located_rows(table, positions)
        self._positions = positions if positions is not None and positions.known.any() else None
        if self._positions is not None:
            table.assume(one_projection(is_known=not self.assumes_metres or region.crs is not None))

    @property
    def footprint(self) -> Footprint | None:
        """The known positions in the file's own coordinates, or None if there are none."""
        if self._positions is None:
            return None
        known = self._positions.take(self._positions.known)
        return Footprint(self.table.where, known.x, known.y, known.crs)

    @property
    def assumes_metres(self) -> bool:
        """Whether its positions count as metres only because neither it nor its keys say what they are."""
        table = self.table
        if self._positions is None or self._positions.crs or table.config.crs or table.sheet.crs:
            return False
        return not ("x" in table and name_and_unit(table.heading("x"))[1] in LENGTH.units)

    def crop_and_project(self, frame: Frame | None) -> tuple[Floats, Floats]:
        """Leave out the rows beyond the region, and return the others' x and y in metres. Call it once."""
        positions, footprint = self._positions, self.footprint
        if frame is None or positions is None or footprint is None:
            return np.full(len(self.table), np.nan), np.full(len(self.table), np.nan)
        kept = frame.contains(positions.x, positions.y, positions.crs) | ~positions.known
        if not kept.any():
            raise frame.outside_error(footprint)
        if required := _count_required(self.table, ~kept):
            self.table.notes.warn(
                f"{self.table.where}: left out {counted(required, 'required station')} outside the region. "
                "To keep them all, widen [region]."
            )
        self.table.keep(kept, "outside the region")
        positions = positions.take(kept)
        x, y = frame.project(positions.x, positions.y, positions.crs)
        return np.where(positions.known, x, np.nan), np.where(positions.known, y, np.nan)


def _count_required(table: Table, marked: np.ndarray) -> int:
    if isinstance(table.config, StationGroup) and table.config.required:
        return int(marked.sum())
    cells = table.cells("required")[marked].tolist() if "required" in table else []
    return sum(bool(parse_flag(cell)) for cell in cells)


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
