"""Coordinate systems, the region and its pixels. Nothing here reads a file.

`projection` converts between coordinate systems, `frame` chooses the plane and region that a scenario's files
share, `grid` cuts the region into pixels, and `resample` moves a raster onto those pixels. `boundary` is a
region that is a polygon, and `lattice` finds the grid on which a table's rows lie. A new shape of region
goes in `frame`.
"""
