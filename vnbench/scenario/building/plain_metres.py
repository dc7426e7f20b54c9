"""Looks for signs that positions which are read as metres are in degrees, or in some other unit."""

import math
from pathlib import Path

import numpy as np

from vnbench.errors import InputError
from vnbench.scenario.geometry.grid import WORLD, Box
from vnbench.scenario.geometry.projection import is_geographic, name_of
from vnbench.scenario.readers.files.paths import side_file
from vnbench.scenario.readers.tables.located_table import LocatedTable
from vnbench.scenario.schema import RegionConfig
from vnbench.units import format_length


def check_not_degrees(located: LocatedTable, region: RegionConfig, longest_range: float) -> None:
    """Object to positions that fit degrees, if as metres they would all lie well within a station's range."""
    footprint = located.footprint
    if footprint is None or is_geographic(footprint.crs) or not (footprint.crs or located.assumes_metres):
        return
    x, y = footprint.x, footprint.y
    box = Box.around(x, y)
    size = math.hypot(box.width, box.height)
    if not 0 < 5 * size < longest_range:
        return
    if not any(WORLD.contains(lon, lat).all() for lon, lat in ((x, y), (y, x), (x - 180, y))):
        return
    message = (
        f"{footprint.where}: positions such as {x[0]:.9g}, {y[0]:.9g} look like degrees. In "
        f"{name_of(footprint.crs)}, they span only {format_length(size)}. Say which they are beside `file`: "
        'crs = "EPSG:4326" (x is longitude) or crs = "metres".'
    )
    both = np.concatenate([x, y])
    if (both.round(2) != both).any() and not (region.width or footprint.crs):
        raise InputError(message)
    if (both.round() != both).any():
        located.table.notes.warn(message)


def warn_of_other_units(located: LocatedTable, path: Path, not_in_metres: str | None) -> None:
    """Warn if a table states no unit, though a .prj file does, or the raster `not_in_metres`."""
    if not located.assumes_metres:
        return
    table = located.table
    if projection := side_file(path, ".prj"):
        table.notes.warn(
            f"{table.where}: its positions are read as plain metres, and {projection.name} is not used. "
            'State the projection beside `file`, as in crs = "EPSG:27700", or crs = "metres" for none.'
        )
    elif not_in_metres:
        table.notes.warn(
            f"{table.where}: its positions are read as metres, but those of {not_in_metres} are not. Put the "
            "unit in their headings, as in 'x (ft)', or add crs = \"metres\" beside `file`."
        )
