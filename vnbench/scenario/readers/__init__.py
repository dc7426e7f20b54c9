"""Reads the files that planners have: tables and rasters.

`formats` lists the file formats, and a new one goes there. A format's reader gives a `Sheet` of text cells,
or a `Raster`. All the rest is shared by the formats:

    table           a sheet's columns by role, and the rows that are kept
    headings        which heading has which role, such as "cost" or "lon"
    numbers         cells as numbers, with their units and decimal marks
    positions       cells as coordinates; `located_table` brings them into the region
"""
