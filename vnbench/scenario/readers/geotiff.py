"""GeoTIFF rasters."""

import contextlib
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario import limits
from vnbench.scenario.readers.raster import Raster
from vnbench.scenario.readers.text_file import geo_extra

MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def open_geotiff(path: Path, where: str, band: int | None) -> Raster:
    with _dataset(path, where) as data:
        if (band or 1) > data.count or (band is None and data.count > 1):
            raise InputError(f"{where}: it has {data.count} bands. Choose one beside `file`, as in band = 1.")
        transform = data.transform
        if transform.is_identity or transform.b or transform.d or transform.a <= 0 or not transform.e:
            raise InputError(
                f"{where}: it has no position of its own, or is rotated. Save it as a north-up GeoTIFF, "
                "for example with gdalwarp."
            )
        # A compressed block is unpacked whole, however small the window.
        limits.RASTER_CELLS.check(max(rows * columns for rows, columns in data.block_shapes), where)
        south = min(transform.f, transform.f + transform.e * data.height)
        crs = data.crs.to_wkt() if data.crs else None
        read = partial(_read, path, where, band or 1)
        return Raster(where, transform.c, south, (transform.a, abs(transform.e)), data.shape, crs, read)


def _read(path: Path, where: str, band: int, rows: range, columns: range) -> Floats:
    with _dataset(path, where) as data:
        south_up = data.transform.e > 0
        top = data.height - rows.stop if south_up else rows.start
        window = ((top, top + len(rows)), (columns.start, columns.stop))
        values = data.read(band, window=window, out_dtype="float64")
        values *= data.scales[band - 1]
        values += data.offsets[band - 1]
        values[data.read_masks(band, window=window) == 0] = np.nan
        return values[::-1] if south_up else values


@contextlib.contextmanager
def _dataset(path: Path, where: str) -> Iterator[Any]:
    """One driver, no side files and no overviews: so a raster cannot refer to another file or a URL."""
    rasterio = geo_extra("rasterio", where)
    settings = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
    try:
        with warnings.catch_warnings(), rasterio.Env(**settings):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path, driver="GTiff", GEOREF_SOURCES="INTERNAL") as data:
                yield data
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError) as error:
        raise InputError(f"{where}: cannot read this GeoTIFF: {error}. Save or download it again.") from None
