"""Puts demand that is given by polygons, such as census areas, on the region's pixels."""

from typing import TYPE_CHECKING

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.geometry.frame import Footprint, Frame
from vnbench.scenario.geometry.grid import WORLD, Box, PixelGrid
from vnbench.scenario.geometry.projection import DEGREES, METRES, convert, is_geographic, parse_crs
from vnbench.scenario.readers.data_file import import_geo_extra
from vnbench.scenario.readers.table import AMOUNT, Table, first_row

if TYPE_CHECKING:
    from shapely import Geometry


class PolygonField:
    """Demand given by a table of polygons. Each one's value is spread evenly over its area."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.shapely = import_geo_extra("shapely", table.where)
        crs = parse_crs(table.config.crs or table.sheet.crs or DEGREES, f"{table.where}: crs")
        self.crs = None if crs == METRES else crs
        if "demand" not in table:
            raise table.no_column_error("demand", "Give each polygon a value")
        self.shapes = self._read_shapes()
        x, y = self.shapely.get_coordinates(self.shapes).T
        if is_geographic(self.crs) and not WORLD.contains(x, y).all():
            raise InputError(
                f"{table.where}: its positions are not longitude and latitude, in that order. If they are "
                'projected, state how beside `file`, as in crs = "EPSG:27700".'
            )
        self.footprint = Footprint(table.where, *Box.around(x, y).outline(), self.crs, exact=False)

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
        region = shapely.Polygon(np.column_stack(frame.outline(frame.crs))).simplify(0)
        demand = np.zeros(grid.shape)
        for row, (shape, value) in enumerate(zip(self.shapes[near], values, strict=True)):
            if not value:
                continue
            projected = self._project(shape, frame)
            if not projected.area:
                raise InputError(f"{table.place(row)}: the polygon has no area. Correct it, or delete it.")
            inside = projected.intersection(region)
            if inside.area:
                self._add_shape(demand, inside, value / projected.area, grid)
        return demand

    def _read_shapes(self) -> np.ndarray:
        shapely, table = self.shapely, self.table
        table.keep(table.cells("polygon") != "", "with no geometry", warn=True)
        shapes = shapely.from_geojson(table.cells("polygon").astype(object), on_invalid="ignore")
        invalid = shapely.is_missing(shapes) | shapely.is_empty(shapes)
        if invalid.any():
            raise InputError(
                f"{table.place(first_row(invalid))}: this is no valid polygon. Close its rings, or delete it."
            )
        return shapes

    def _project(self, shape: "Geometry", frame: Frame) -> "Geometry":
        def to_plane(points: Floats) -> Floats:
            return np.column_stack(
                convert(points[:, 0], points[:, 1], self.crs or frame.assumed_crs, frame.crs)
            )

        # A straight edge bends when it is projected, so it gets more points first.
        dense = self.shapely.segmentize(shape, max(shape.length / 64, 1e-9))
        return self.shapely.make_valid(self.shapely.transform(dense, to_plane))

    def _add_shape(self, demand: Floats, shape: "Geometry", density: float, grid: PixelGrid) -> None:
        """Add `density` times the shape's area in each pixel. Only the pixels on its edge are clipped."""
        shapely, box = self.shapely, Box(*shape.bounds)
        x_edges, y_edges = grid.x_edges, grid.y_edges
        columns = np.flatnonzero((x_edges[1:] > box.west) & (x_edges[:-1] < box.east))
        rows = np.flatnonzero((y_edges[1:] > box.south) & (y_edges[:-1] < box.north))
        shapely.prepare(shape)
        for row in rows:
            pixels = shapely.box(x_edges[columns], y_edges[row], x_edges[columns + 1], y_edges[row + 1])
            within = shapely.contains(shape, pixels)
            on_edge = shapely.intersects(shape, pixels) & ~within
            areas = shapely.area(pixels) * within
            areas[on_edge] = shapely.area(shapely.intersection(shape, pixels[on_edge]))
            demand[row, columns] += density * areas
