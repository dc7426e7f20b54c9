"""Reads a table's column of geometries: its projection, its shapes, and one point for each site."""

from typing import TYPE_CHECKING

import numpy as np

from vnbench.errors import InputError
from vnbench.scenario.geometry.grid import WORLD
from vnbench.scenario.geometry.projection import METRES_PER_DEGREE, is_geographic, parse_crs
from vnbench.scenario.readers.files.data_file import import_geo_extra
from vnbench.scenario.readers.formats import geometry_text
from vnbench.scenario.readers.parsing.cells import is_empty
from vnbench.scenario.readers.tables.table import Table, first_row
from vnbench.scenario.schema import StationGroup

if TYPE_CHECKING:
    from shapely import Geometry

_WIDEST_SITE = 300  # metres; a wider outline is more likely a coverage area or a district


def stated_crs(table: Table, role: str) -> str | None:
    """Return the projection of a column: from the `crs` key, else the file, else the SRID in its cells."""
    stated = table.config.crs or table.sheet.crs
    if stated:
        return stated
    cells = table.cells(role)
    codes: dict[int, int] = {}  # the first row that states each
    unread = _may_state_srid(cells)
    while unread.any() and len(codes) < 2:
        row = first_row(unread)
        if code := geometry_text.srid_of(cells[row]):
            codes.setdefault(code, row)
        mark = geometry_text.srid_mark(cells[row])
        in_json = cells[row].startswith("{")  # where the projection may follow the coordinates
        unread &= np.strings.find(cells, mark) < 0 if in_json else ~np.strings.startswith(cells, mark)
    if not codes:
        return None
    code, *others = codes
    if others:
        raise InputError(
            f"{table.place(codes[others[0]], role)}: its SRID is {others[0]}, and an earlier one is {code}. "
            "Export all rows in one projection. If they are in one, state it with `crs`."
        )
    parse_crs(f"EPSG:{code}", f"{table.place(codes[code], role)}: SRID={code}")
    table.notes.add(f"{table.where}: its geometries state SRID={code}, and are read as EPSG:{code}.")
    return f"EPSG:{code}"


def read_shapes(table: Table, role: str, rows: np.ndarray) -> np.ndarray:
    """Return the shapely geometries in some rows. A line that closes on itself becomes a polygon."""
    shapely = import_geo_extra("shapely", table.where)
    cells = table.cells(role)[rows].tolist()
    shapes = geometry_text.parse_shapes(cells, table.where)
    invalid = shapely.is_missing(shapes)
    coordinates, owners = shapely.get_coordinates(shapes, return_index=True)
    invalid[owners[~(np.abs(coordinates) <= 1e9).all(axis=1)]] = True
    faulty = np.isin(np.arange(len(table)), rows[invalid])
    table.refuse(faulty, role, "is no valid polygon, line or point", "Correct it, or close its rings")
    for index in np.flatnonzero(shapely.is_closed(shapes)).tolist():
        enclosed = shapely.build_area(shapes[index])
        if enclosed.area:
            shapes[index] = enclosed
    return shapes


def screen_shapes(table: Table, role: str) -> None:
    """Under `skip_bad_rows`, leave out the rows whose geometry cannot be read."""
    table.screen(lambda: read_shapes(table, role, np.flatnonzero(~is_empty(table.cells(role)))))


def reduce_to_points(table: Table, crs: str | None) -> None:
    """Turn each geometry in the position column into a point as WKT, and leave out those that are no site.

    An outline stands for a site at its centre. A table of plain points is left as it is.
    """
    rows = _rows_with_shapes(table)
    if not len(rows):
        return
    if table.config.skip_bad_rows:
        screen_shapes(table, "position")
        rows = _rows_with_shapes(table)
    shapely = import_geo_extra("shapely", table.where)
    cells = table.cells("position")
    shapes = np.full(len(table), None, object)
    filled = np.flatnonzero(~is_empty(cells))
    shapes[filled] = read_shapes(table, "position", filled)
    for row in rows:
        shapes[row] = _own_point(shapes[row], table.place(row))
    shapes[shapely.is_empty(shapes)] = None
    dimensions = shapely.get_dimensions(shapes)
    if (dimensions == 2).any() and not isinstance(table.config, StationGroup):
        raise InputError(f"{table.where}: it holds polygons, which only a `field` takes. Give points.")
    cells[rows] = [
        geometry_text.point_text(centre.x, centre.y) if centre else ""
        for centre in shapely.centroid(shapes[rows])
    ]
    _leave_out_drawings(table, shapes, crs)


def _may_state_srid(cells: np.ndarray) -> np.ndarray:
    marked = np.zeros(len(cells), bool)
    if not _holds_geometries(cells):
        return marked
    for start in ("SRID=", "srid=", "Srid=", "010", "00", "\\x"):
        marked |= np.strings.startswith(cells, start)
    return marked | (np.strings.find(cells, "EPSG:") >= 0)


def _holds_geometries(cells: np.ndarray) -> bool:
    return any(map(geometry_text.kind_of, cells[cells != ""][:20].tolist()))


def _rows_with_shapes(table: Table) -> np.ndarray:
    """Return the rows whose position is a geometry, other than a point as WKT or GeoJSON."""
    cells = table.cells("position")
    if not _holds_geometries(cells):
        return np.zeros(0, np.int64)
    plain = np.zeros(len(cells), bool)
    for mark in ("POINT (", "POINT(", '"Point"'):
        plain |= np.strings.find(cells, mark) >= 0
    for mark in ("MULTI", "COLLECTION", "Collection"):
        plain &= np.strings.find(cells, mark) < 0
    rows = np.flatnonzero(~plain)
    needs_parsing = [
        geometry_text.is_binary(cell) or geometry_text.kind_of(cell) not in (None, "point")
        for cell in cells[rows].tolist()
    ]
    return rows[np.array(needs_parsing, bool)]


def _own_point(shape: "Geometry", place: str) -> "Geometry":
    """Return the one point among a geometry's parts, which marks the site, or else the whole geometry."""
    shapely = import_geo_extra("shapely", place)
    parts = shapely.get_parts(shapely.get_parts(shape))
    points = parts[shapely.get_dimensions(parts) == 0]
    if len(points) > 1:
        raise InputError(f"{place}: it is a MultiPoint of {len(points)} points. Give each one its own row.")
    return points[0] if len(points) else shape


def _leave_out_drawings(table: Table, shapes: np.ndarray, crs: str | None) -> None:
    """Leave out lines, and the outlines that are drawn around other sites or are too wide to be one."""
    shapely = import_geo_extra("shapely", table.where)
    dimensions = shapely.get_dimensions(shapes)
    points, lines, outlines = dimensions == 0, dimensions == 1, dimensions == 2
    if not (points | outlines).any():
        raise InputError(f"{table.where}: it holds only lines. Give points, or outlines that close.")
    on_a_site = np.zeros(len(shapes), bool)
    on_a_site[shapely.STRtree(shapes[points]).query(shapes, "intersects")[0]] = True
    wide = outlines & (_widths(shapes, crs, table.where) > _WIDEST_SITE)
    kept = np.ones(len(shapes), bool)
    reasons = [
        (lines & on_a_site, "with a line that is drawn from a site", False),
        (lines & ~on_a_site, "with a line, which is no site; `where` can exclude such rows", True),
        (outlines & on_a_site, "with an outline around another site; `where` can choose between them", True),
    ]
    if points.any():
        reason = (
            f"with an outline over {_WIDEST_SITE} m wide, which is no site; `where` can exclude such rows"
        )
        reasons.append((wide & ~on_a_site, reason, True))
    for marked, reason, warn in reasons:
        table.keep(~marked[kept], reason, warn=warn)
        kept &= ~marked
    if (wide & kept).any():
        table.notes.warn(
            f"{table.place(first_row(wide[kept]))}: the outline is over {_WIDEST_SITE} m wide, and is read "
            "as one site at its centre. If the file holds areas of demand, give it as a `field`."
        )
    if (outlines & kept).any():
        table.notes.add(f"{table.where}: each outline ({(outlines & kept).sum():,}) is a site at its centre.")


def _widths(shapes: np.ndarray, crs: str | None, where: str) -> np.ndarray:
    """Return the longer side of the box around each shape, roughly in metres."""
    west, south, east, north = import_geo_extra("shapely", where).bounds(shapes).T
    in_degrees = is_geographic(crs) if crs else (WORLD.contains(west, south) | np.isnan(west)).all()
    if in_degrees:
        return np.maximum((east - west) * np.cos(np.radians(south)), north - south) * METRES_PER_DEGREE
    return np.maximum(east - west, north - south)
