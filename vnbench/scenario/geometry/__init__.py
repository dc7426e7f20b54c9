"""Coordinate systems, the region and its pixels."""
