"""The reader of each file format. It gives a `sheet.Sheet` of text cells, or a `raster.Raster`.

A new format gets a module here, and a row in `choice.FORMATS`.

    kind      formats                               what they use
    tables    delimited, workbook                   header, workbook_xml
    maps      geojson, kml, layers, openstreetmap   features, geometry_text, gdal
    rasters   ascii_grid, geotiff                   side_files
"""
