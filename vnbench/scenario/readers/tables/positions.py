"""Reads the positions in a table, in the table's own coordinates, and catches the usual mistakes in them.

A position takes two columns (x and y, or lon and lat), or one that holds a pair of numbers or a geometry.
"""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.geometry.grid import WORLD, Box
from vnbench.scenario.geometry.projection import DEGREES, METRES, is_geographic, metres_per_unit, parse_crs
from vnbench.scenario.readers.parsing.bad_rows import BadRowsError
from vnbench.scenario.readers.parsing.cells import is_empty, narrow
from vnbench.scenario.readers.parsing.headings import POSITIONS, name_and_unit
from vnbench.scenario.readers.tables.angles import read_angle_pairs, read_angles
from vnbench.scenario.readers.tables.geometries import reduce_to_points, stated_crs
from vnbench.scenario.readers.tables.table import Table, first_row
from vnbench.scenario.schema import RegionConfig
from vnbench.units import LENGTH, Dimension

# The roles that together give a position, in order of preference.
_ROLE_SETS = (("lon", "lat"), ("latlon",), ("lonlat",), ("x", "y"), ("position",))
_COORDINATE = Dimension("coordinate", "545025.1", {})  # in the unit of its crs

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_COMMA_NUMBER = r"[-+]?\d+,\d+"
# A point as well-known text (WKT), and as GeoJSON. Both have x first.
_GEOMETRIES = (
    re.compile(
        rf"(?:SRID=-?\d+;\s*)?POINT\s*Z?M?\s*\(\s*({_NUMBER})\s+({_NUMBER})(?:\s+{_NUMBER})*\s*\)", re.I
    ),
    re.compile(rf"\{{.*coordinates\W+\[\s*({_NUMBER})\s*,\s*({_NUMBER}).*\}}", re.S),
)
# Two numbers in either order: with decimal points, and with decimal commas.
_PAIRS = (
    re.compile(rf"[(\[]?\s*({_NUMBER})°?(?:\s*[,;/]\s*|\s+)({_NUMBER})°?\s*[)\]]?"),
    re.compile(rf"[(\[]?\s*({_COMMA_NUMBER})(?:\s*[;/]\s*|,?\s+)({_COMMA_NUMBER})\s*[)\]]?"),
)
_LONGEST_CELL = 500
_UNSWAP = "Correct the row, or exchange the two with `columns`. A bbox is [west, south, east, north]"


@dataclass(frozen=True)
class Positions:
    """Each row's easting or longitude `x`, and northing or latitude `y`: NaN where it has none.

    `crs` is None for metres with no stated projection.
    """

    x: Floats
    y: Floats
    crs: str | None

    @property
    def known(self) -> np.ndarray:
        """Which rows have both coordinates."""
        return ~np.isnan(self.x + self.y)

    def take(self, rows: np.ndarray) -> "Positions":
        return replace(self, x=self.x[rows], y=self.y[rows])


def read_positions(table: Table, region: RegionConfig) -> Positions | None:
    """Read a table's positions, or return None if it has no columns for them."""
    stated = table.config.crs or table.sheet.crs
    crs = parse_crs(stated, f"{table.where}: crs") if stated else None
    roles = _choose_roles(table, crs, region)
    if not roles:
        return None
    if len(roles) == 1:
        table.screen(partial(table.blank_spreadsheet_errors, roles[0]))
        table.blank_spreadsheet_errors(roles[0])
    if roles == ("position",):
        stated = stated_crs(table, "position")
        crs = parse_crs(stated, f"{table.where}: crs") if stated else None
        reduce_to_points(table, crs)
    if roles in (("lon", "lat"), ("latlon",)):
        if crs and not is_geographic(crs):
            raise InputError(
                f"{table.where}: '{table.heading(roles[0])}' is in degrees, but its crs is not. Remove "
                '`crs`, or name the projected columns, as in columns = { x = "HEADING", y = "HEADING" }.'
            )
        crs = crs or DEGREES
    read = partial(_read_columns, table, roles, crs, stated, region)
    table.screen(lambda: refuse_half_positions(table, read()))
    return read()


def refuse_half_positions(table: Table, positions: Positions) -> None:
    """Refuse the rows that have only one of their two coordinates."""
    names = ("longitude", "latitude") if is_geographic(positions.crs) else ("x", "y")
    faults = {}
    for row in np.flatnonzero(np.isnan(positions.x) != np.isnan(positions.y)).tolist():
        missing = names[0] if np.isnan(positions.x[row]) else names[1]
        faults[row] = f"{table.place(row)}: one of its two coordinates is empty, the {missing}"
    if faults:
        raise BadRowsError.of(faults, "Fill it in")


def _read_columns(
    table: Table, roles: tuple[str, ...], crs: str | None, stated: str | None, region: RegionConfig
) -> Positions:
    """Read and check the chosen columns. `crs` is `stated` once parsed, or else what the roles imply."""
    if len(roles) == 1:
        positions = _read_one_column(table, roles[0], crs, region)
    elif is_geographic(crs):
        positions = Positions(read_angles(table, roles[0], "EW"), read_angles(table, roles[1], "NS"), crs)
    else:
        positions = Positions(_read_coordinates(table, "x", crs), _read_coordinates(table, "y", crs), crs)
    if is_geographic(positions.crs):
        positions = _blank_zero_positions(positions)
        _check_on_earth(table, positions, roles)
        _check_not_swapped(table, positions, roles, region)
    elif crs == METRES:
        positions = _in_metres(table, positions, roles, metres_per_unit(stated))
    elif crs is None and region.crs is None:
        _refuse_degrees_as_metres(table, positions, roles)
    return positions


def _choose_roles(table: Table, crs: str | None, region: RegionConfig) -> tuple[str, ...]:
    """Choose the columns that give positions: named ones first, then x and y if metres are expected."""
    named = {role for role in POSITIONS if table.config.columns.get(role)} or set(table.sheet.roles)
    planar = not is_geographic(crs) if crs else region.width is not None
    ranked = sorted(_ROLE_SETS, key=lambda roles: (named.isdisjoint(roles), not (planar and "x" in roles)))
    present = [roles for roles in ranked if all(role in table for role in roles)]
    chosen = present[0] if present else ()
    if named and named.isdisjoint(chosen):
        raise table.no_column_error(next(role for role in ranked[0] if role not in table))
    if ("x", "y") in present and ("lon", "lat") in present and not named:
        if planar:
            choice = "x, y and not degrees, as the crs or region is in metres"
        else:
            choice = "degrees and not x, y, as nothing states the projection of x, y"
        table.notes.add(f"{table.where}: positions are taken from {choice}.")
    return chosen


def _read_coordinates(table: Table, role: str, crs: str | None) -> Floats:
    values = table.numbers(role, LENGTH if crs in (None, METRES) else _COORDINATE)
    table.refuse(np.abs(values) > 1e9, role, "is too far out", "Check its unit")
    return values


def _in_metres(table: Table, local: Positions, roles: tuple[str, ...], unit: float) -> Positions:
    """Scale positions on a local plane by its unit, unless their heading has given them one."""
    if len(roles) == 2 and name_and_unit(table.heading("x"))[1]:
        unit = 1.0
    return Positions(local.x * unit, local.y * unit, None)


def _read_one_column(table: Table, role: str, crs: str | None, region: RegionConfig) -> Positions:
    rows = np.flatnonzero(~is_empty(table.cells(role)))
    first_cells = [narrow(cell[:_LONGEST_CELL]) for cell in table.cells(role)[rows[:20]].tolist()]
    holds_geometries = any(pattern.fullmatch(cell) for cell in first_cells for pattern in _GEOMETRIES)
    if not holds_geometries and (angles := read_angle_pairs(table, role)):
        return Positions(*angles, crs or DEGREES)
    pairs = _parse_pairs(table, role, rows, _GEOMETRIES if holds_geometries else _PAIRS)
    if crs is None:
        plain_metres = region.width is not None and not region.crs
        fits_degrees = (np.abs(pairs[rows]) <= 180).all()
        if table.sheet.in_degrees or (fits_degrees and not plain_metres):
            crs = DEGREES
    first, second = pairs.T
    if not is_geographic(crs):
        table.mark_used(role, "x first")
        return Positions(first, second, crs)
    if not holds_geometries and _is_latitude_first(table, role, first[rows], second[rows], region):
        table.mark_used(role, "latitude first")
        return Positions(second, first, crs)
    table.mark_used(role, "longitude first")
    return Positions(first, second, crs)


def _parse_pairs(
    table: Table, role: str, rows: np.ndarray, patterns: tuple[re.Pattern[str], re.Pattern[str]]
) -> Floats:
    """Return the two numbers in each of these rows' cells, and NaN for the table's other rows."""
    pairs = np.full((len(table), 2), np.nan)
    usual, other = patterns
    faulty = np.zeros(len(table), bool)
    for row, text in zip(rows.tolist(), table.cells(role)[rows].tolist(), strict=True):
        match = None
        if len(text) < _LONGEST_CELL:
            match = usual.fullmatch(narrow(text)) or other.fullmatch(narrow(text))
        if match is None:
            faulty[row] = True
        else:
            pairs[row] = float(match[1].replace(",", ".")), float(match[2].replace(",", "."))
    remedy = "Write two numbers, as in '48.8584, 2.2945', or name other columns with `columns`"
    table.refuse(faulty, role, "is no position", remedy)
    return pairs


def _is_latitude_first(table: Table, role: str, first: Floats, second: Floats, region: RegionConfig) -> bool:
    """Tell the order from the role, or from which order alone puts a row in the region or on Earth."""
    if role != "position":
        return role == "latlon"
    boxes = [Box(*region.bbox), WORLD] if region.bbox else [WORLD]
    for box in boxes:
        as_given, flipped = box.contains(first, second).any(), box.contains(second, first).any()
        if as_given != flipped:
            return bool(flipped)
    heading = table.heading(role)
    raise InputError(
        f"{table.place(0, role)}: nothing says whether latitude or longitude comes first. Say it beside "
        f'`file`: columns = {{ latlon = "{heading}" }} or columns = {{ lonlat = "{heading}" }}.'
    )


def _blank_zero_positions(degrees: Positions) -> Positions:
    """Read 0, 0 as unknown, which is what registers mean by it, unless other rows lie near there."""
    lon, lat = degrees.x, degrees.y
    zero = (lon == 0) & (lat == 0)
    if not zero.any() or (np.hypot(lon, lat)[~zero] < 2).any():
        return degrees
    return replace(degrees, x=np.where(zero, np.nan, lon), y=np.where(zero, np.nan, lat))


def _check_on_earth(table: Table, degrees: Positions, roles: tuple[str, ...]) -> None:
    off_earth = degrees.known & ~WORLD.contains(degrees.x, degrees.y)
    if not off_earth.any():
        return
    swapped = off_earth & WORLD.contains(degrees.y, degrees.x)
    if swapped[first_row(off_earth)]:
        raise _swapped_error(table, degrees, roles, swapped)
    faults = {}
    for row in np.flatnonzero(off_earth & ~swapped).tolist():
        lon, lat = degrees.x[row], degrees.y[row]
        place = table.place(row, roles[-1] if abs(lon) <= 180 else roles[0])
        faults[row] = f"{place}: longitude {lon:.9g}, latitude {lat:.9g} is not on Earth"
    raise BadRowsError.of(faults, "Correct it, or give the `crs` of projected x and y")


def _check_not_swapped(
    table: Table, degrees: Positions, roles: tuple[str, ...], region: RegionConfig
) -> None:
    """Look for rows that lie in the region, or near most rows, only with their coordinates exchanged."""
    lon, lat, known = degrees.x, degrees.y, degrees.known
    if not known.any():
        return
    if region.bbox:
        expected = Box(*region.bbox)
    else:
        middle_lon, middle_lat = float(np.median(lon[known])), float(np.median(lat[known]))
        expected = Box(middle_lon - 0.5, middle_lat - 0.5, middle_lon + 0.5, middle_lat + 0.5)
    inside = expected.contains(lon, lat)
    # Where longitude and latitude are nearly equal, a row just outside fits when exchanged by mere chance.
    least_difference = 2 if inside.any() else 0
    swapped = expected.contains(lat, lon) & ~inside & (np.abs(lon - lat) > least_difference)
    if not swapped.any():
        return
    row = first_row(swapped)
    if region.bbox and not inside.any():
        raise InputError(
            f"{table.place(row, roles[-1])}: no row lies in region.bbox, and latitude and longitude "
            "seem swapped in the bbox or in the file. Write the bbox as [west, south, east, north], "
            "or exchange the file's two with `columns`."
        )
    if not region.bbox or swapped.sum() > inside.sum():
        raise _swapped_error(table, degrees, roles, swapped)
    table.notes.warn(f"{_swapped_fault(table, degrees, roles, row)}. {_UNSWAP}.")


def _swapped_error(
    table: Table, degrees: Positions, roles: tuple[str, ...], swapped: np.ndarray
) -> InputError:
    """Blame the rows if they are few, and else the columns."""
    rows = np.flatnonzero(swapped).tolist()
    if 2 * len(rows) > degrees.known.sum():
        return InputError(f"{_swapped_fault(table, degrees, roles, rows[0])}. {_UNSWAP}.")
    return BadRowsError.of({row: _swapped_fault(table, degrees, roles, row) for row in rows}, _UNSWAP)


def _swapped_fault(table: Table, degrees: Positions, roles: tuple[str, ...], row: int) -> str:
    lon, lat = degrees.x[row], degrees.y[row]
    return f"{table.place(row, roles[-1])}: latitude {lat:.9g} and longitude {lon:.9g} seem swapped"


def _refuse_degrees_as_metres(table: Table, positions: Positions, roles: tuple[str, ...]) -> None:
    known = positions.take(positions.known)
    if len(known.x) < 2:
        return
    box = Box.around(known.x, known.y)
    size = max(box.width, box.height)
    fits_degrees = 1 < max(map(abs, box)) <= 180 and 0 < size < 3
    too_fine_for_metres = size < 0.5 or (np.round(known.x, 2) != known.x).any()
    if fits_degrees and too_fine_for_metres:
        raise InputError(
            f"{table.place(0, roles[0])}: positions such as {known.x[0]:.9g}, {known.y[0]:.9g} look like "
            'degrees. Say which they are beside `file`: crs = "EPSG:4326" (x is longitude) or crs = "metres".'
        )
