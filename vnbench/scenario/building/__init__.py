"""Builds stations, fields and samples."""
