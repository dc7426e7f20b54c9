"""Reads a table's polygons: as demand, such as census areas, or as the region's boundary."""

import re

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.geometry.boundary import Boundary, add_areas, project_shape
from vnbench.scenario.geometry.frame import Footprint, Frame
from vnbench.scenario.geometry.grid import WORLD, Box, PixelGrid
from vnbench.scenario.geometry.projection import DEGREES, METRES, is_geographic, metres_per_unit, parse_crs
from vnbench.scenario.notes import Notes
from vnbench.scenario.readers.files.data_file import DataFile, import_geo_extra
from vnbench.scenario.readers.parsing import headings
from vnbench.scenario.readers.parsing.cells import is_empty
from vnbench.scenario.readers.tables.geometries import read_shapes, screen_shapes, stated_crs
from vnbench.scenario.readers.tables.table import AMOUNT, Table
from vnbench.scenario.schema import RegionConfig
from vnbench.text import counted

_DENSITY = re.compile(r"densi|dichte|dichtheid|(?<![a-z])(km2|km²|sq.?km|sq.?mi|per.?ha)", re.I)


class PolygonField:
    """Demand given by a table of polygons. Each one's value is spread evenly over its area.

    Points among them keep their value at their position, and lines are left out.
    """

    def __init__(self, table: Table, region: RegionConfig) -> None:
        self.table = table
        self.shapely = shapely = import_geo_extra("shapely", table.where)
        if "demand" not in table:
            raise table.no_column_error("demand", "Give each polygon a value")
        shapes, self.crs = _read_shapes(table, region)
        lines = shapely.get_dimensions(shapes) == 1
        if lines.all():
            raise InputError(f"{table.where}: it holds only lines. Give polygons, or points.")
        table.keep(~lines, "with a line, which has no area; `where` can exclude such rows", warn=True)
        self.shapes = shapes[~lines]
        box = Box(*shapely.total_bounds(self.shapes).tolist())
        self.footprint = Footprint(table.where, *box.outline(), self.crs, exact=False)

    def on_grid(self, frame: Frame, grid: PixelGrid) -> Floats:
        """Give each pixel its share of each polygon's value, by the area that they have in common."""
        shapely, table = self.shapely, self.table
        near = shapely.intersects(shapely.envelope(self.shapes), shapely.box(*frame.bounds(self.crs)))
        if not near.any():
            raise frame.outside_error(self.footprint)
        table.keep(near, "outside the region")
        values = table.amounts("demand", AMOUNT, default=0.0)
        table.mark_used("polygon")
        table.note_columns()
        shapes = self.shapes[near]
        self._warn_of_density(shapely.area(shapes))
        points = shapely.get_dimensions(shapes) == 0
        demand = self._points_on_grid(shapes[points], values[points], frame, grid)
        if frame.boundary:
            region = frame.boundary.shape
        else:
            region = shapely.Polygon(np.column_stack(frame.outline(frame.crs))).simplify(0)
        x_edges, y_edges = grid.x_edges, grid.y_edges
        for row in np.flatnonzero(~points & (values > 0)).tolist():
            shape = project_shape(
                shapes[row], self.crs or frame.assumed_crs, frame.crs, shapes[row].length / 64
            )
            if not shape.area:
                raise InputError(f"{table.place(row)}: the polygon has no area. Correct it, or delete it.")
            inside = shape if frame.boundary and region.contains(shape) else shape.intersection(region)
            if inside.area:
                add_areas(demand, inside, values[row] / shape.area, x_edges, y_edges)
        return demand

    def _warn_of_density(self, areas: Floats) -> None:
        heading = self.table.heading("demand")
        if _DENSITY.search(heading) and areas.max() > 1.05 * areas.min():
            self.table.notes.warn(
                f"{self.table.where}: '{heading}' seems to be a density, but each value is read as its "
                "polygon's whole amount. Multiply it by the area, and name that column in `columns`."
            )

    def _points_on_grid(self, shapes: np.ndarray, values: Floats, frame: Frame, grid: PixelGrid) -> Floats:
        """Put each value at its point, or share it among the points of a multipoint."""
        positions, owners = self.shapely.get_coordinates(shapes, return_index=True)
        x, y = positions.T
        amounts = (values / np.bincount(owners))[owners]
        inside = frame.contains(x, y, self.crs)
        return grid.sum_by_pixel(*frame.project(x[inside], y[inside], self.crs), amounts[inside])


def read_boundary(file: DataFile, region: RegionConfig, notes: Notes) -> Boundary:
    """Read the union of a file's polygons. Points and lines beside them, such as labels, are left out."""
    table = Table(file, headings.BOUNDARY, notes)
    shapely = import_geo_extra("shapely", table.where)
    no_polygon = InputError(
        f"{table.where}: it holds no polygon, so it is no boundary. Give a file of polygons, or a bbox."
    )
    if "polygon" not in table:
        raise no_polygon
    shapes, crs = _read_shapes(table, region)
    parts, owners = shapely.get_parts(shapely.make_valid(shapes), return_index=True)
    polygons = shapely.area(parts) > 0
    if not polygons.any():
        raise no_polygon
    kept = np.isin(np.arange(len(shapes)), owners[polygons])
    has_lines = (shapely.get_dimensions(shapes[~kept]) > 0).any()
    table.keep(kept, "with no area; `where` can exclude such rows", warn=has_lines)
    table.warn_of_skipped_rows()
    notes.add(f"{table.where}: the region is the area of its {counted(len(table), table.sheet.row_word)}.")
    return Boundary(table.where, shapely.union_all(parts[polygons]), crs)


def _read_shapes(table: Table, region: RegionConfig) -> tuple[np.ndarray, str | None]:
    """Return the shapes of the rows that have one, and their crs: None if they are in plain metres."""
    shapely = import_geo_extra("shapely", table.where)
    table.keep(~is_empty(table.cells("polygon")), "with no geometry", warn=True)
    stated = stated_crs(table, "polygon")
    screen_shapes(table, "polygon")
    shapes = read_shapes(table, "polygon", np.arange(len(table)))
    filled = ~shapely.is_empty(shapes)
    table.keep(filled, "with an empty geometry", warn=True)
    if not filled.any():
        raise InputError(f"{table.where}: no row has a geometry. Fill them in, or check `columns`.")
    shapes = shapes[filled]
    coordinates = shapely.get_coordinates(shapes)
    on_earth = WORLD.contains(*coordinates.T).all()
    if stated:
        crs = parse_crs(stated, f"{table.where}: crs")
    elif table.sheet.in_degrees and np.abs(coordinates).max() > 360:
        crs = METRES
        if not region.crs:
            table.notes.warn(
                f"{table.where}: its positions are no degrees, and it states no projection. State it beside "
                '`file`, as in crs = "EPSG:27700", or crs = "metres" for none.'
            )
    elif table.sheet.in_degrees or (on_earth and (region.crs or not region.width)):
        crs = DEGREES
    else:
        crs = METRES
    if is_geographic(crs) and not on_earth:
        raise InputError(
            f"{table.where}: its positions are not longitude and latitude, in that order. If they are "
            'projected, state how beside `file`, as in crs = "EPSG:27700".'
        )
    if crs != METRES:
        return shapes, crs
    return shapely.transform(shapes, lambda points: points * metres_per_unit(stated)), None
