"""Reads the files that planners have: tables and rasters.

`formats` lists the file formats, and a new one goes there. A format's reader gives a `Sheet` of text cells,
or a `Raster`. All the rest is shared by the formats:

    archive         unpacks a file before its format is chosen
    geometries      cells as shapes, in the spellings of `geometry_text`; map formats give such a column
    rows            the rows that are kept, after `filters` and without `bad_rows`
    table           their columns by role
    headings        which heading has which role, such as "cost" or "lon"
    numbers         cells as numbers, with their decimal marks; `column_units` and `cost_units` find units
    positions       cells as coordinates, with `angles`; `located_table` brings them into the region
    unread          the rule that an unused column is named if it could change the answer. `defaults` and
                    `unit_columns` state what is assumed, in the words that `subjects` lists
"""
