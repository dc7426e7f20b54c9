"""Turns a sheet of any format into the columns that a scenario uses. Start at `table`.

rows            the rows that are kept, after `filters` and without the bad ones
table           their columns by role
positions       their coordinates, with `angles` for degrees and `geometries` for shapes
located_table   a table with its positions, brought into the region
"""
