"""Reads GeoTIFF rasters, through rasterio."""

import contextlib
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario import limits
from vnbench.scenario.readers.files.data_file import DataFile, import_geo_extra
from vnbench.scenario.readers.files.paths import side_file
from vnbench.scenario.readers.formats.raster import Raster, stated_nodata
from vnbench.scenario.readers.formats.side_files import read_auxiliary, read_projection, read_world_file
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
        index = (band or 1) - 1
        auxiliary = read_auxiliary(file, index + 1)
        transform = data.transform
        if steps := auxiliary.transform or (transform.is_identity and read_world_file(file)):
            transform = transform.from_gdal(*steps)
        cell_width, row_step = transform.a, transform.e  # the step is negative if rows run from the north
        rotated = transform.b or transform.d
        if (
            transform.is_identity
            or rotated
            or cell_width <= 0
            or not row_step
            or not np.isfinite(transform[:6]).all()
        ):
            raise InputError(
                f"{where}: it has no position of its own, or is rotated. Save it as a north-up GeoTIFF, "
                "for example with gdalwarp."
            )
        # A compressed block is unpacked whole, however small the window.
        limits.RASTER_CELLS.check(max(rows * columns for rows, columns in data.block_shapes), where)
        west = transform.c
        south = min(transform.f, transform.f + row_step * data.height)
        crs = auxiliary.crs or (data.crs.to_wkt() if data.crs else read_projection(file))
        return Raster(
            where,
            west,
            south,
            (cell_width, abs(row_step)),
            data.shape,
            crs,
            read=partial(_read_cells, file, index + 1, row_step > 0),
            nodata=tuple(stated_nodata(file, auxiliary)),
            scale=data.scales[index] if auxiliary.scale is None else auxiliary.scale,
            offset=data.offsets[index] if auxiliary.offset is None else auxiliary.offset,
        )


def _read_cells(file: DataFile, band: int, south_up: bool, rows: range, columns: range) -> Floats:
    with _open_dataset(file) as data:
        shape = data.shape
        top = data.height - rows.stop if south_up else rows.start
        window = ((top, top + len(rows)), (columns.start, columns.stop))
        values = data.read(band, window=window, out_dtype="float64")
        values[data.read_masks(band, window=window) == 0] = np.nan
    if path := side_file(file.path, ".msk"):
        with _open_dataset(replace(file, path=path, member=f"{file.member}.msk")) as mask:
            if mask.shape != shape:
                raise InputError(f"{file.where}: its mask {path.name} is of another size. Delete the mask.")
            values[mask.read(min(band, mask.count), window=window) == 0] = np.nan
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
