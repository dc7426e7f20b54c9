"""Reads vector layers through pyogrio, which is GDAL.

GDAL chooses a driver by itself, and some drivers open whatever a file points to. So it is never given a
user's path. Each reader checks the file's format first, and puts what may be read into a new folder.
"""

import contextlib
import math
import struct
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import numpy as np

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.files.data_file import DataFile, import_geo_extra
from vnbench.scenario.readers.formats.features import cell_text
from vnbench.scenario.readers.formats.geometry_text import point_text


@dataclass(frozen=True)
class Layer:
    """A layer's features as text.

    Attributes:
        columns: Each attribute's cells, by its name.
        geometries: Each feature's geometry, or None in a layer of attributes alone.
        crs: The projection that it states.
        encoding: The encoding that its text was read in.
        complaints: What GDAL warned of.
    """

    columns: dict[str, list[str]]
    geometries: list[str] | None
    crs: str | None
    encoding: str
    complaints: tuple[str, ...]


def list_layers(file: DataFile, path: Path) -> list[str]:
    """Return the names of the layers at `path`, which stands for `file`."""
    with _library(file, path) as (pyogrio, _):
        return [name for name, _ in pyogrio.list_layers(path)]


def read_layer(
    file: DataFile, path: Path, name: str | None = None, encoding: str | None = None, **options: str
) -> Layer:
    """Read a layer at `path`, which stands for `file`. `options` are the driver's open options."""
    with _library(file, path) as (pyogrio, caught):
        info = pyogrio.read_info(path, name, encoding=encoding, **options)
        limits.FEATURES.check(info["features"], file.where)
        limits.COLUMNS.check(len(info["fields"]), file.where)
        limits.FEATURE_VALUES.check(info["features"] * len(info["fields"]), file.where)
        meta, ids, shapes, arrays = pyogrio.raw.read(
            path, name, encoding, force_2d=True, return_fids=True, datetime_as_string=True, **options
        )
    limits.FEATURES.check(len(ids), file.where)  # not every format has a count at its start
    columns = {
        field: _cells(values, dtype)
        for field, dtype, values in zip(meta["fields"], meta["dtypes"], arrays, strict=True)
    }
    # A GeoPackage's primary key is no attribute to GDAL. Unless it has the default name, it is the user's.
    if info["fid_column"] not in ("", "fid", *columns):
        columns = {info["fid_column"]: _cells(ids, "int64"), **columns}
    complaints = [
        _without_path(str(each.message), path) for each in caught if each.category is RuntimeWarning
    ]
    return Layer(
        columns,
        geometries=None if shapes is None else [_geometry_text(shape) for shape in shapes],
        crs=meta["crs"],
        encoding=meta["encoding"],
        complaints=tuple(dict.fromkeys(complaints))[:3],
    )


@contextlib.contextmanager
def _library(file: DataFile, path: Path) -> Iterator[tuple[ModuleType, list[warnings.WarningMessage]]]:
    """Give pyogrio and the warnings that it will raise, and turn its errors into ours."""
    pyogrio = import_geo_extra("pyogrio", file.where)
    errors = pyogrio.errors
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield pyogrio, caught
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f'{file.where}: cannot decode its text: {error}. Set its `encoding`, as in encoding = "cp1250".'
        ) from None
    except (errors.DataSourceError, errors.DataLayerError) as error:
        raise InputError(
            f"{file.where}: cannot read it: {_without_path(str(error), path)}. Export or download it again."
        ) from None


def _without_path(message: str, path: Path) -> str:
    return message.partition("; It might help")[0].replace(f"{path.parent}/", "").rstrip(".")


def _cells(values: np.ndarray, dtype: str) -> list[str]:
    """Spell a column. pyogrio turns integers and booleans into floats if any is missing."""
    if values.dtype == np.float32:
        values = values.astype(str).astype(float)  # the shortest digits, as they were typed
    cells = []
    for value in values.tolist():
        if isinstance(value, bytes | np.ndarray) or value != value:
            cells.append("")
        elif dtype == "bool":
            cells.append(cell_text(bool(value)))
        elif dtype.startswith("int"):
            cells.append(str(int(value)))
        else:
            cells.append(cell_text(value))
    return cells


def _geometry_text(wkb: bytes | None) -> str:
    """Spell a point as WKT, which is read fastest, and any other geometry as WKB."""
    if wkb is None:
        return ""
    if not wkb.startswith(b"\x01\x01\0\0\0"):
        return wkb.hex()
    x, y = struct.unpack_from("<dd", wkb, 5)
    return "" if math.isnan(x) else point_text(x, y)
