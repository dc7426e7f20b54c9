"""Reads the files that planners have: tables, rasters and edited plans.

Each part imports only those below it:

    plans/     which stations a plan file lists
    tables/    a table's kept rows, with their columns by role and their positions
    unused/    the warning that names an unused column which could change the answer
    formats/   a file as a `Sheet` of text cells or as a `Raster`. A new file format goes here
    files/     finding, unpacking and decoding a file
    parsing/   what the text of a cell or a heading means
"""
