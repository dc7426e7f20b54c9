"""A table whose rows have positions, on its way into the frame."""

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.geometry.frame import Footprint, Frame
from vnbench.scenario.readers.positions import no_positions, read_positions
from vnbench.scenario.readers.table import Table
from vnbench.scenario.schema import Region


class Placed:
    """Positions are `optional` where link tables replace them."""

    def __init__(self, table: Table, region: Region, optional: bool = False) -> None:
        self.table = table
        self.positions = read_positions(table, region)
        if self.positions is None:
            if not optional:
                raise no_positions(table)
            return
        known = ~np.isnan(self.positions.x + self.positions.y)
        if not optional:
            if not known.any():
                raise InputError(f"{table.where}: no row has a position. Fill them in, or check `columns`.")
            _refuse_half_positions(table, np.isnan(self.positions.x) != np.isnan(self.positions.y))
            table.keep(known, "with no position", warn=True)
            self.positions = self.positions.take(known)
        elif not known.any():
            self.positions = None

    @property
    def footprint(self) -> Footprint | None:
        if self.positions is None:
            return None
        known = self.positions.take(~np.isnan(self.positions.x + self.positions.y))
        return Footprint(self.table.where, known.x, known.y, known.crs)

    def settle(self, frame: Frame | None) -> tuple[Floats, Floats]:
        """Leaves out the rows beyond the region, and gives the others' positions in metres."""
        found, footprint = self.positions, self.footprint
        if frame is None or found is None or footprint is None:
            return np.full(len(self.table), np.nan), np.full(len(self.table), np.nan)
        unknown = np.isnan(found.x + found.y)
        kept = frame.holds(found.x, found.y, found.crs) | unknown
        if not kept.any():
            raise frame.misses(footprint)
        self.table.keep(kept, "outside the region")
        x, y = frame.project(found.x[kept], found.y[kept], found.crs)
        return np.where(unknown[kept], np.nan, x), np.where(unknown[kept], np.nan, y)


def _refuse_half_positions(table: Table, half: np.ndarray) -> None:
    for row in np.flatnonzero(half)[:1]:
        raise InputError(
            f"{table.place(row)}: one of its two coordinates is empty. Fill it in, or empty both to leave "
            "the row out."
        )
