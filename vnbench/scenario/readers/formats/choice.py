"""The file formats that a scenario may name, and the choice among them.

To add a format, write a module with a function that recognises a `DataFile` and one that reads it, and give
it a row in `FORMATS`. Formats are told by their contents, since users' files are often misnamed.
"""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from vnbench.errors import InputError
from vnbench.scenario.readers.files.data_file import DataFile
from vnbench.scenario.readers.formats import (
    ascii_grid,
    delimited,
    geojson,
    geotiff,
    kml,
    layers,
    openstreetmap,
    workbook,
)
from vnbench.scenario.readers.formats.geometry_text import is_area
from vnbench.scenario.readers.formats.header import PREVIEW_ROWS, HeaderScore
from vnbench.scenario.readers.formats.raster import Raster
from vnbench.scenario.readers.formats.sheet import Sheet
from vnbench.scenario.readers.parsing.headings import POSITIONS
from vnbench.scenario.schema import BoundaryConfig, FieldConfig

_GRID_HEADING = re.compile(r"(grd|grid|gitter)[ _]?id\w*$", re.I)


@dataclass(frozen=True)
class TableFormat:
    """A format of rows and columns, which may hold stations, points, links or a field."""

    recognise: Callable[[DataFile], bool]
    read: Callable[[DataFile, HeaderScore], Sheet]
    has_sheets: bool = False
    has_layers: bool = False


@dataclass(frozen=True)
class RasterFormat:
    """A format of cells on a grid, which may hold a field. `keys` are those that may stand beside `file`."""

    recognise: Callable[[DataFile], bool]
    read: Callable[[DataFile], Raster]
    keys: tuple[str, ...]


def _is_xml(file: DataFile) -> bool:
    return file.first_text.startswith("<")


def _refuse_xml(file: DataFile, score: HeaderScore) -> Sheet:
    raise InputError(
        f"{file.where}: VRT files, and XML other than KML and OpenStreetMap's, are not read. "
        "Convert it to CSV, GeoJSON or GeoTIFF."
    )


# The first format that recognises a file reads it. Delimited text has no mark of its own, so it comes last.
FORMATS = (
    RasterFormat(geotiff.is_geotiff, geotiff.read_geotiff, keys=("crs", "band", "nodata")),
    RasterFormat(ascii_grid.is_ascii_grid, ascii_grid.read_ascii_grid, keys=("crs", "nodata")),
    TableFormat(workbook.is_workbook, workbook.read_workbook, has_sheets=True),
    TableFormat(layers.is_shapefile_part, layers.refuse_shapefile_part),
    TableFormat(layers.is_shapefile, layers.read_shapefile),
    TableFormat(layers.is_geopackage, layers.read_geopackage, has_layers=True),
    TableFormat(kml.is_kml, kml.read_kml),
    TableFormat(openstreetmap.is_openstreetmap, openstreetmap.read_openstreetmap),
    TableFormat(geojson.is_geojson, geojson.read_geojson),
    TableFormat(_is_xml, _refuse_xml),
    TableFormat(lambda file: True, delimited.read_delimited),
)


def read_sheet(file: DataFile, score: HeaderScore) -> Sheet:
    """Read a table in any format. `score` tells its header from the rows above it."""
    found = next(each for each in FORMATS if isinstance(each, TableFormat) and each.recognise(file))
    if file.config.sheet is not None and not found.has_sheets:
        raise InputError(f"{file.where}: this is no xlsx workbook, so it has no sheets. Remove `sheet`.")
    if file.config.layer is not None and not found.has_layers:
        raise InputError(
            f"{file.where}: this is no archive or GeoPackage, so it has no layers. Remove `layer`."
        )
    if not isinstance(file.config, FieldConfig | BoundaryConfig):
        return found.read(file, score)
    # A table of areas may have no known heading but that of its grid ids.
    sheet = found.read(file, lambda cells: score(cells) + any(map(_GRID_HEADING.match, cells)))
    return _with_areas(sheet, file)


def _with_areas(sheet: Sheet, file: DataFile) -> Sheet:
    """Give the role "polygon" to a column of polygons or grid ids, whatever its heading."""
    named = file.config.columns
    if named.get("polygon") is not None or any(named.get(role) for role in POSITIONS.keys() - {"position"}):
        return sheet
    if "position" in sheet.roles:
        columns = [sheet.roles["position"]]
        rows = sheet.rows()
    else:
        columns = list(range(len(sheet.headings)))
        rows = itertools.islice(sheet.rows(), PREVIEW_ROWS)
    for _, cells in rows:
        for column in columns:
            if column < len(cells) and is_area(cells[column].strip()):
                return replace(sheet, roles={"polygon": column})
    return sheet


def read_raster(file: DataFile) -> Raster | None:
    """Open a raster in any format, or return None if the file is no raster."""
    for each in FORMATS:
        if isinstance(each, RasterFormat) and each.recognise(file):
            raster = each.read(file)
            file.refuse_keys(file.config.model_fields_set - {"file", *each.keys})
            return raster
    file.refuse_keys({"band", "nodata"})
    return None
