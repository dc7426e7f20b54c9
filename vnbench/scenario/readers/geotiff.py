"""Reads GeoTIFF rasters, through rasterio."""

import contextlib
import warnings
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario import limits
from vnbench.scenario.readers.data_file import DataFile, import_geo_extra
from vnbench.scenario.readers.raster import Raster
from vnbench.scenario.schema import FieldConfig

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

# TIFF and BigTIFF, in both byte orders.
_MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def is_geotiff(file: DataFile) -> bool:
    """Say whether the file starts as a TIFF does."""
    return file.first_bytes.startswith(_MAGIC)


def read_geotiff(file: DataFile) -> Raster:
    """Read where the raster lies. Its cells are read later, a window at a time."""
    where = file.where
    band = file.config.band if isinstance(file.config, FieldConfig) else None
    with _open_dataset(file) as data:
        if (band or 1) > data.count or (band is None and data.count > 1):
            raise InputError(f"{where}: it has {data.count} bands. Choose one beside `file`, as in band = 1.")
        transform = data.transform
        cell_width, row_step = transform.a, transform.e  # the step is negative if rows run from the north
        rotated = transform.b or transform.d
        if transform.is_identity or rotated or cell_width <= 0 or not row_step:
            raise InputError(
                f"{where}: it has no position of its own, or is rotated. Save it as a north-up GeoTIFF, "
                "for example with gdalwarp."
            )
        # A compressed block is unpacked whole, however small the window.
        limits.RASTER_CELLS.check(max(rows * columns for rows, columns in data.block_shapes), where)
        west = transform.c
        south = min(transform.f, transform.f + row_step * data.height)
        crs = data.crs.to_wkt() if data.crs else None
        read = partial(_read_cells, file, band or 1)
        return Raster(where, west, south, (cell_width, abs(row_step)), data.shape, crs, read)


def _read_cells(file: DataFile, band: int, rows: range, columns: range) -> Floats:
    with _open_dataset(file) as data:
        south_up = data.transform.e > 0
        top = data.height - rows.stop if south_up else rows.start
        window = ((top, top + len(rows)), (columns.start, columns.stop))
        values = data.read(band, window=window, out_dtype="float64")
        values *= data.scales[band - 1]
        values += data.offsets[band - 1]
        values[data.read_masks(band, window=window) == 0] = np.nan
        return values[::-1] if south_up else values


@contextlib.contextmanager
def _open_dataset(file: DataFile) -> Iterator["DatasetReader"]:
    """Open with one driver and no side files, so that a raster cannot refer to another file or a URL."""
    rasterio = import_geo_extra("rasterio", file.where)
    settings = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
    try:
        with warnings.catch_warnings(), rasterio.Env(**settings):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(file.path, driver="GTiff", GEOREF_SOURCES="INTERNAL") as data:
                yield data
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError) as error:
        raise InputError(
            f"{file.where}: cannot read this GeoTIFF: {error}. Save or download it again."
        ) from None
