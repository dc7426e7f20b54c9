"""The ways in which one cell of a table holds a geometry.

They are well-known text (WKT), its binary form (WKB) in hexadecimal digits, GeoJSON, and the id of a cell of
the European grid. PostGIS adds the code of the projection (SRID) to the first three.
"""

import re
from typing import NamedTuple

import numpy as np

from vnbench.scenario.readers.files.data_file import import_geo_extra

GRID_CRS = "EPSG:3035"

_SRID = re.compile(r"SRID=(-?\d{1,9});\s*", re.I)
_WKB = re.compile(r"(?:\\x)?((?:010[1-7]0000[028AE]0|00[028AE]000000[1-7])[0-9A-F]{16,})", re.I)
_WKT_KIND = re.compile(
    r"((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*Z?M?\s*(?:\(|EMPTY)", re.I
)
_JSON_KIND = re.compile(r'"((?:Multi)?(?:Point|LineString|Polygon)|GeometryCollection)"')
_JSON_SRID = re.compile(r'"name"\s*:\s*"[^"]*EPSG:+(\d{1,9})"')
_HAS_SRID = 0x20000000  # a flag in the word that gives the kind
_WKB_KINDS = "point linestring polygon multipoint multilinestring multipolygon geometrycollection"
# As in 1kmN2689E4337, and CRS3035RES1000mN2689000E4337000. Some agencies put the easting first, or a country.
_GRID_ID = re.compile(
    r"(?:[A-Z]{2}_)?(?:CRS(?P<crs>\d{4,5})RES)?(?P<size>[1-9]\d{0,5})(?P<unit>k?m)"
    r"(?=.*N(?P<north>\d{1,9}))(?=.*E(?P<east>\d{1,9}))(?:[NE]\d+){2}",
    re.I,
)


class GridCell(NamedTuple):
    """A square of a statistical grid, in metres."""

    crs: str
    size: int
    west: int
    south: int


def point_text(x: float, y: float) -> str:
    """Spell a point as WKT, with all its digits."""
    return f"POINT ({x} {y})"


def kind_of(cell: str) -> str | None:
    """Return the kind of a cell's geometry, such as "multipolygon", or None if it holds none."""
    if cell.startswith("{"):
        match = _JSON_KIND.search(cell) if "coordinates" in cell else None
        return match[1].lower() if match else None
    prefix = _SRID.match(cell)
    if match := _WKT_KIND.match(cell, prefix.end() if prefix else 0):
        return match[1].lower()
    if match := _WKB.fullmatch(cell):
        return _WKB_KINDS.split()[(_wkb_word(match[1], 0) & 0xFF) - 1]
    return None


def srid_of(cell: str) -> int | None:
    """Return the EPSG code that a cell's geometry states. PostGIS writes 0 or -1 for none."""
    code = 0
    if match := _SRID.match(cell) or (cell.startswith("{") and _JSON_SRID.search(cell)):
        code = int(match[1])
    elif (match := _WKB.fullmatch(cell)) and _wkb_word(match[1], 0) & _HAS_SRID:
        code = _wkb_word(match[1], 1)
    return code if code > 0 else None


def srid_mark(cell: str) -> str:
    """Return the part of a cell that decides its SRID, so that the cells which share it need no reading."""
    if match := _SRID.match(cell):
        return match[0]
    if cell.startswith("{") and (match := _JSON_SRID.search(cell)):
        return match[0]
    if match := _WKB.fullmatch(cell):
        return cell[: match.start(1) + (18 if _wkb_word(match[1], 0) & _HAS_SRID else 10)]
    return cell[:5]


def is_binary(cell: str) -> bool:
    """Say whether a cell holds WKB."""
    return _WKB.fullmatch(cell) is not None


def is_area(cell: str) -> bool:
    """Say whether a cell holds a grid id, or a geometry that may enclose an area."""
    return kind_of(cell) not in (None, "point", "multipoint") or parse_grid_id(cell) is not None


def parse_shapes(cells: list[str], where: str) -> np.ndarray:
    """Return each cell's shapely geometry in two dimensions, or None where it holds no valid one."""
    shapely = import_geo_extra("shapely", where)
    shapes = np.full(len(cells), None, object)
    for row, cell in enumerate(cells):
        if cell.startswith("{"):
            shapes[row] = shapely.from_geojson(cell, on_invalid="ignore")
        elif match := _WKB.fullmatch(cell):
            shapes[row] = shapely.from_wkb(match[1], on_invalid="ignore")
        elif kind_of(cell):
            shapes[row] = shapely.from_wkt(_SRID.sub("", cell, count=1), on_invalid="ignore")
    return shapely.force_2d(shapes)


def parse_grid_id(cell: str) -> GridCell | None:
    """Return the square that an id names, or None if the cell holds no such id."""
    match = _GRID_ID.fullmatch(cell)
    if match is None:
        return None
    size = int(match["size"]) * (1000 if match["unit"].lower() == "km" else 1)
    east, north = int(match["east"]), int(match["north"])
    if match["crs"]:
        return GridCell(f"EPSG:{match['crs']}", size, east, north)
    # The short form drops from each coordinate as many zeros as end the size.
    scale = size // int(str(size).rstrip("0"))
    return GridCell(GRID_CRS, size, east * scale, north * scale)


def _wkb_word(digits: str, index: int) -> int:
    """Return one of the 32-bit numbers that follow WKB's first byte, which gives their byte order."""
    word = bytes.fromhex(digits[2 + 8 * index : 10 + 8 * index])
    return int.from_bytes(word, "little" if digits.startswith("01") else "big")
