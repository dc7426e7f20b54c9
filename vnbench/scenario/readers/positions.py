"""The positions in a table, in the table's own coordinates."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.dtypes import StringDType

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.geometry.grid import Box
from vnbench.scenario.geometry.projection import DEGREES, METRES, is_geographic, parse_crs
from vnbench.scenario.readers.headings import POSITIONS
from vnbench.scenario.readers.numbers import is_empty
from vnbench.scenario.readers.table import Table
from vnbench.scenario.schema import Region
from vnbench.units import LENGTH, Dimension

ANGLE = Dimension("angle", "48.8584 or -2.2945", {"°": "1"})
_COORDINATE = Dimension("coordinate", "545025.1", {})
_WORLD = Box(-180, -90, 180, 90)

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_COMMA_NUMBER = r"[-+]?\d+,\d+"
_GEOMETRIES = (
    re.compile(rf"(?:SRID=\d+;)?POINT\s*Z?\s*\(\s*({_NUMBER})\s+({_NUMBER})(?:\s+{_NUMBER})?\s*\)", re.I),
    re.compile(rf"\{{.*coordinates\W+\[\s*({_NUMBER})\s*,\s*({_NUMBER}).*\}}", re.S),
)
_PAIRS = (
    re.compile(rf"[(\[]?\s*({_NUMBER})°?(?:\s*[,;/]\s*|\s+)({_NUMBER})°?\s*[)\]]?"),
    re.compile(rf"[(\[]?\s*({_COMMA_NUMBER})(?:\s*[;/]\s*|,?\s+)({_COMMA_NUMBER})\s*[)\]]?"),
)
_PART = r"(\d+(?:[.,]\d+)?)"
_COMPASS = re.compile(
    rf"([NSEW-])?\s*{_PART}\s*[°º:]?(?:\s*(?<!\d){_PART}\s*['′’:]?(?:\s*(?<!\d){_PART}\s*(?:[\"″”]|'')?)?)?\s*([NSEW])?"
)


@dataclass(frozen=True)
class Positions:
    """`x` is the easting or longitude. `crs` is None for metres with no stated projection."""

    x: Floats
    y: Floats
    crs: str | None

    def take(self, rows: np.ndarray) -> "Positions":
        return replace(self, x=self.x[rows], y=self.y[rows])


def read_positions(table: Table, region: Region) -> Positions | None:
    """NaN where a row has none, and None if the table has no such columns."""
    stated = table.keys.crs or table.sheet.crs
    crs = parse_crs(stated, f"{table.where}: crs") if stated else None
    roles = _choose(table, crs, region)
    if not roles:
        return None
    if roles in (("lon", "lat"), ("latlon",)):
        if crs and not is_geographic(crs):
            raise InputError(
                f"{table.where}: '{table.heading(roles[0])}' is in degrees, but its crs is not. Remove "
                '`crs`, or name the projected columns, as in columns = { x = "HEADING", y = "HEADING" }.'
            )
        crs = crs or DEGREES
    if len(roles) == 1:
        found = _from_one_column(table, roles[0], crs, region)
    elif is_geographic(crs):
        found = Positions(_angles(table, roles[0], "EW"), _angles(table, roles[1], "NS"), crs)
    else:
        found = Positions(_coordinates(table, "x", crs), _coordinates(table, "y", crs), crs)
    if is_geographic(found.crs):
        return _checked_degrees(table, found, roles, region)
    if crs is None and region.crs is None:
        _refuse_degrees_as_metres(table, found, roles)
    return replace(found, crs=None) if crs == METRES else found


def no_positions(table: Table) -> InputError:
    return InputError(
        f"{table.where}: found no positions among: {', '.join(filter(None, table.sheet.headings[:30]))}. "
        "Give the columns x and y, or lon and lat, or name them beside `file`, as in "
        'columns = { lon = "HEADING", lat = "HEADING" }.'
    )


def _choose(table: Table, crs: str | None, region: Region) -> tuple[str, ...]:
    if "polygon" in table:
        raise InputError(f"{table.where}: it holds polygons, which only a `field` takes. Give points.")
    named = {role for role in POSITIONS if table.keys.columns.get(role)} or set(table.sheet.roles)
    planar = not is_geographic(crs) if crs else region.width is not None
    options = [("lon", "lat"), ("latlon",), ("lonlat",), ("x", "y"), ("position",)]
    options.sort(key=lambda roles: (not named & set(roles), not (planar and "x" in roles)))
    present = [roles for roles in options if all(role in table for role in roles)]
    if named and not (present and named & set(present[0])):
        raise table.missing(next(role for role in options[0] if role not in table))
    if ("x", "y") in present and ("lon", "lat") in present and not named:
        used, other = ("x, y", "degrees") if planar else ("degrees", "x, y")
        reason = "the crs or region is in metres" if planar else "nothing states the projection of x, y"
        table.notes.say(f"{table.where}: positions are taken from {used} and not {other}, as {reason}.")
    return present[0] if present else ()


def _coordinates(table: Table, role: str, crs: str | None) -> Floats:
    values = table.signed(role, LENGTH if crs in (None, METRES) else _COORDINATE)
    for row in np.flatnonzero(np.abs(values) > 1e9)[:1]:
        raise InputError(f"{table.place(row, role)}: {values[row]:g} is too far out. Check its unit.")
    return values


def _angles(table: Table, role: str, compass: str) -> Floats:
    try:
        return table.signed(role, ANGLE)
    except InputError:
        cells = [_decimal_degrees(cell, compass) for cell in table.cells(role).tolist()]
        return table.signed(role, ANGLE, np.array(cells, StringDType()))


def _decimal_degrees(cell: str, compass: str) -> str:
    """From 48°51'30"N or 2.29 W. Any other cell stays as it is."""
    match = _COMPASS.fullmatch(cell) if len(cell) < 40 else None
    if not match or (match[1] and match[5]) or not (match[3] or match[5] or match[1] in tuple(compass)):
        return cell
    side = match[1] or match[5] or compass[0]
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.group(2, 3, 4))
    if side not in compass + "-" or max(minutes, seconds) >= 60:
        return cell
    return repr((degrees + minutes / 60 + seconds / 3600) * (1 if side == compass[0] else -1))


def _from_one_column(table: Table, role: str, crs: str | None, region: Region) -> Positions:
    cells = table.cells(role)
    pairs = np.full((len(cells), 2), np.nan)
    rows = np.flatnonzero(~is_empty(cells))
    texts = cells[rows].tolist()
    ordered = bool(texts) and any(pattern.fullmatch(texts[0][:500]) for pattern in _GEOMETRIES)
    first, second = _GEOMETRIES if ordered else _PAIRS
    for row, text in zip(rows.tolist(), texts, strict=True):
        if not (match := len(text) < 500 and (first.fullmatch(text) or second.fullmatch(text))):
            raise InputError(
                f"{table.place(row, role)}: '{text[:80]}' is no position. Write two numbers, as in "
                "'48.8584, 2.2945', or name other columns with `columns`."
            )
        pairs[row] = float(match[1].replace(",", ".")), float(match[2].replace(",", "."))
    x, y = pairs.T
    if crs is None and (role in table.sheet.roles or (np.abs(pairs[rows]) <= 180).all()):
        crs = DEGREES if region.width is None or region.crs or role in table.sheet.roles else None
    flipped = is_geographic(crs) and not ordered and _latitude_first(table, role, x[rows], y[rows], region)
    order = "x first" if not is_geographic(crs) else "latitude first" if flipped else "longitude first"
    table.used[role] = f"'{table.heading(role)}' ({order})"
    return Positions(y, x, crs) if flipped else Positions(x, y, crs)


def _latitude_first(table: Table, role: str, first: Floats, second: Floats, region: Region) -> bool:
    if role != "position":
        return role == "latlon"
    for box in [Box(*region.bbox), _WORLD] if region.bbox else [_WORLD]:
        as_given, flipped = box.holds(first, second).any(), box.holds(second, first).any()
        if as_given != flipped:
            return bool(flipped)
    heading = table.heading(role)
    raise InputError(
        f"{table.place(0, role)}: nothing says whether latitude or longitude comes first. Say it beside "
        f'`file`: columns = {{ latlon = "{heading}" }} or columns = {{ lonlat = "{heading}" }}.'
    )


def _checked_degrees(table: Table, found: Positions, roles: tuple[str, ...], region: Region) -> Positions:
    lon, lat = found.x, found.y
    # Registers write 0, 0 for a position that they do not know.
    if (unknown := (lon == 0) & (lat == 0)).any() and not (np.hypot(lon, lat)[~unknown] < 2).any():
        lon, lat = np.where(unknown, np.nan, lon), np.where(unknown, np.nan, lat)
    known = ~np.isnan(lon + lat)
    for row in np.flatnonzero(known & ~_WORLD.holds(lon, lat))[:1]:
        if _WORLD.holds(lat[row], lon[row]):
            raise InputError(_swapped(table, row, roles, lon, lat))
        raise InputError(
            f"{table.place(row, roles[-1 if abs(lon[row]) <= 180 else 0])}: longitude {lon[row]:.9g}, "
            f"latitude {lat[row]:.9g} is not on Earth. Correct it, or give the `crs` of projected x and y."
        )
    if known.any():
        middle = np.median(lon[known]), np.median(lat[known])
        near = Box(*region.bbox) if region.bbox else Box(*np.subtract(middle, 0.5), *np.add(middle, 0.5))
        inside = near.holds(lon, lat)
        swapped = near.holds(lat, lon) & ~inside & (np.abs(lon - lat) > 2 * inside.any())
        for row in np.flatnonzero(swapped)[:1]:
            if region.bbox and not inside.any():
                raise InputError(
                    f"{table.place(row, roles[-1])}: no row lies in region.bbox, and latitude and longitude "
                    "seem swapped in the bbox or in the file. Write the bbox as [west, south, east, north], "
                    "or exchange the file's two with `columns`."
                )
            if not region.bbox or swapped.sum() > inside.sum():
                raise InputError(_swapped(table, row, roles, lon, lat))
            table.notes.warn(_swapped(table, row, roles, lon, lat))
    return Positions(lon, lat, found.crs)


def _swapped(table: Table, row: int, roles: tuple[str, ...], lon: Floats, lat: Floats) -> str:
    return (
        f"{table.place(row, roles[-1])}: latitude {lat[row]:.9g} and longitude {lon[row]:.9g} seem swapped. "
        "Correct the row, or exchange the two with `columns`. A bbox is [west, south, east, north]."
    )


def _refuse_degrees_as_metres(table: Table, found: Positions, roles: tuple[str, ...]) -> None:
    known = found.take(~np.isnan(found.x + found.y))
    if len(known.x) < 2:
        return
    box = Box.around(known.x, known.y)
    fine = (np.round(known.x, 2) != known.x).any() or max(box.width, box.height) < 0.5
    if 1 < max(map(abs, box)) <= 180 and 0 < max(box.width, box.height) < 3 and fine:
        raise InputError(
            f"{table.place(0, roles[0])}: positions such as {known.x[0]:.9g}, {known.y[0]:.9g} look like "
            'degrees. Say which they are beside `file`: crs = "EPSG:4326" (x is longitude) or crs = "metres".'
        )
