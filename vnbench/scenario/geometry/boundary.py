"""A region that is a polygon, with any holes and parts. shapely is imported only for such a region."""

import math
from typing import TYPE_CHECKING

import numpy as np

from vnbench.model import Floats
from vnbench.scenario.geometry.projection import convert

if TYPE_CHECKING:
    from shapely import Geometry


class Boundary:
    """A polygon in some crs.

    Attributes:
        where: The file that it comes from.
        shape: The polygon.
        crs: Its projection, or None if the file states none.
    """

    def __init__(self, where: str, shape: "Geometry", crs: str | None) -> None:
        import shapely

        self.where, self.shape, self.crs = where, shape, crs
        shapely.prepare(shape)

    def corners(self) -> tuple[Floats, Floats]:
        """Return points along its edges, dense enough to project it."""
        import shapely

        x, y = shapely.get_coordinates(shapely.segmentize(self.shape, self._step)).T
        return x, y

    def rings(self) -> tuple[Floats, ...]:
        """Return the outline of each part and of each hole, with x and y in two columns."""
        import shapely

        # Twice, since a repaired shape may be a collection that holds a multipolygon.
        parts = shapely.get_parts(shapely.get_parts(self.shape))
        return tuple(shapely.get_coordinates(ring) for ring in shapely.get_rings(parts))

    def projected(self, assumed_crs: str | None, target: str | None) -> "Boundary":
        """Return it in another crs."""
        shape = project_shape(self.shape, self.crs or assumed_crs, target, self._step)
        return Boundary(self.where, shape, target)

    def contains(self, x: Floats, y: Floats) -> np.ndarray:
        """Mark the positions that lie within it or on its edge."""
        import shapely

        return shapely.intersects_xy(self.shape, x, y)

    def point_within(self, west: float, south: float, east: float, north: float) -> tuple[float, float]:
        """Return a position within both it and a box, or else its position that is nearest to the box."""
        import shapely

        box = shapely.box(west, south, east, north)
        common = self.shape.intersection(box)
        if common.is_empty:
            return shapely.shortest_line(self.shape, box).coords[0]
        return common.point_on_surface().coords[0]

    @property
    def _step(self) -> float:
        return math.sqrt(self.shape.area) / 256 + self.shape.length / 100_000


def project_shape(shape: "Geometry", source: str | None, target: str | None, step: float) -> "Geometry":
    """Convert a shape to another crs. A straight edge bends there, so it first gets a point every `step`."""
    import shapely

    def converted(points: Floats) -> Floats:
        return np.column_stack(convert(points[:, 0], points[:, 1], source, target))

    return shapely.make_valid(shapely.transform(shapely.segmentize(shape, max(step, 1e-9)), converted))


def add_areas(sums: Floats, shape: "Geometry", density: float, x_edges: Floats, y_edges: Floats) -> None:
    """Add `density` times a shape's area in each pixel to `sums`. Only the pixels on its edge are clipped."""
    import shapely

    west, south, east, north = shape.bounds
    columns = np.flatnonzero((x_edges[1:] > west) & (x_edges[:-1] < east))
    rows = np.flatnonzero((y_edges[1:] > south) & (y_edges[:-1] < north))
    shapely.prepare(shape)
    for row in rows:
        pixels = shapely.box(x_edges[columns], y_edges[row], x_edges[columns + 1], y_edges[row + 1])
        within = shapely.contains(shape, pixels)
        on_edge = shapely.intersects(shape, pixels) & ~within
        areas = shapely.area(pixels) * within
        clipped = shape
        # Each clip takes time for every corner, so a detailed shape is cut down to the row first.
        if shapely.count_coordinates(shape) > 20_000:
            clipped = shape.intersection(shapely.box(west, y_edges[row], east, y_edges[row + 1]))
        areas[on_edge] = shapely.area(shapely.intersection(clipped, pixels[on_edge]))
        sums[row, columns] += density * areas
