"""Coordinate systems, the region and its pixels. Nothing here reads a file.

`projection` converts between coordinate systems, `frame` chooses the plane and region that a scenario's files
share, `grid` cuts the region into pixels, and `resample` moves a raster onto those pixels. A new shape of
region goes in `frame`.
"""
