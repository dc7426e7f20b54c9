"""Readers for the files that planners have: tables, GeoJSON and rasters."""
