"""Demand given by area: each polygon's value is spread evenly over it."""

from typing import Any

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.geometry.frame import Footprint, Frame
from vnbench.scenario.geometry.grid import Box, Grid
from vnbench.scenario.geometry.projection import DEGREES, METRES, convert, is_geographic, parse_crs
from vnbench.scenario.geometry.resample import region_in
from vnbench.scenario.readers.table import AMOUNT, Table
from vnbench.scenario.readers.text_file import geo_extra


class PolygonField:
    def __init__(self, table: Table) -> None:
        self.table, self.shapely = table, geo_extra("shapely", table.where)
        crs = parse_crs(table.keys.crs or table.sheet.crs or DEGREES, f"{table.where}: crs")
        self.crs = None if crs == METRES else crs
        if "demand" not in table:
            raise table.missing("demand", "Give each polygon a value")
        table.keep(table.cells("polygon") != "", "with no geometry", warn=True)
        self.shapes = self.shapely.from_geojson(table.cells("polygon").astype(object), on_invalid="ignore")
        for row in np.flatnonzero(self.shapely.is_missing(self.shapes) | self.shapely.is_empty(self.shapes))[
            :1
        ]:
            raise InputError(f"{table.place(row)}: this is no valid polygon. Close its rings, or delete it.")
        x, y = self.shapely.get_coordinates(self.shapes).T
        if is_geographic(self.crs) and not Box(-180, -90, 180, 90).holds(x, y).all():
            raise InputError(
                f"{table.where}: its positions are not longitude and latitude, in that order. If they are "
                'projected, state how beside `file`, as in crs = "EPSG:27700".'
            )
        self.footprint = Footprint(table.where, *Box.around(x, y).outline(), self.crs, exact=False)

    def on_grid(self, frame: Frame, grid: Grid) -> Floats:
        shapely, table = self.shapely, self.table
        near = shapely.intersects(shapely.envelope(self.shapes), shapely.box(*region_in(frame, self.crs)))
        if not near.any():
            raise frame.misses(self.footprint)
        table.keep(near, "outside the region")
        values = table.amounts("demand", AMOUNT, 0.0)
        table.used["polygon"] = "'geometry'"
        table.describe()
        region = shapely.Polygon(np.column_stack(frame.outline(frame.crs))).simplify(0)
        demand = np.zeros(grid.shape)
        for row, (shape, value) in enumerate(zip(self.shapes[near], values, strict=True)):
            projected = self._projected(shape, frame)
            if value and not projected.area:
                raise InputError(f"{table.place(row)}: the polygon has no area. Correct it, or delete it.")
            if value and (inside := projected.intersection(region)).area:
                self._spread(inside, value / projected.area, grid, demand)
        return demand

    def _projected(self, shape: Any, frame: Frame) -> Any:
        # A straight edge bends when it is projected.
        dense = self.shapely.segmentize(shape, max(shape.length / 64, 1e-9))
        moved = self.shapely.transform(
            dense,
            lambda at: np.column_stack(convert(at[:, 0], at[:, 1], self.crs or frame.assumed, frame.crs)),
        )
        return self.shapely.make_valid(moved)

    def _spread(self, shape: Any, density: float, grid: Grid, demand: Floats) -> None:
        shapely, box, xs, ys = self.shapely, Box(*shape.bounds), grid.x_edges, grid.y_edges
        columns = np.flatnonzero((xs[1:] > box.west) & (xs[:-1] < box.east))
        shapely.prepare(shape)
        for row in np.flatnonzero((ys[1:] > box.south) & (ys[:-1] < box.north)):
            pixels = shapely.box(xs[columns], ys[row], xs[columns + 1], ys[row + 1])
            whole = shapely.contains(shape, pixels)
            cut = shapely.intersects(shape, pixels) & ~whole
            areas = shapely.area(pixels) * whole
            areas[cut] = shapely.area(shapely.intersection(shape, pixels[cut]))
            demand[row, columns] += density * areas
