"""Reads shapefiles and GeoPackages: layers of features, each with its own attributes and projection."""

import contextlib
import shutil
import sqlite3
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.files.data_file import DataFile, import_geo_extra
from vnbench.scenario.readers.files.paths import side_file
from vnbench.scenario.readers.formats import gdal
from vnbench.scenario.readers.formats.header import HeaderScore
from vnbench.scenario.readers.formats.sheet import Row, Sheet

_PARTS = (".shx", ".dbf", ".prj", ".cpg")  # of a shapefile, beside its .shp
_UNDEFINED_CRS = ("Undefined geographic SRS", "Undefined Cartesian SRS", "Undefined SRS")


def is_shapefile(file: DataFile) -> bool:
    """Say whether the file starts as a .shp file does."""
    return file.first_bytes.startswith(b"\0\0\x27\x0a")


def is_shapefile_part(file: DataFile) -> bool:
    """Say whether the file is named as one of those that lie beside a .shp file, and has one beside it."""
    return file.path.suffix.lower() in _PARTS and side_file(file.path, ".shp") is not None


def refuse_shapefile_part(file: DataFile, score: HeaderScore) -> Sheet:
    """Point to the file that stands for the whole shapefile."""
    raise InputError(
        f"{file.where}: this is only one part of a shapefile. Name {file.path.stem}.shp instead."
    )


def is_geopackage(file: DataFile) -> bool:
    """Say whether the file is an SQLite database, as every GeoPackage is."""
    return file.first_bytes.startswith(b"SQLite format 3\0")


def read_shapefile(file: DataFile, score: HeaderScore) -> Sheet:
    """Read a .shp file, with the attributes, projection and encoding from the files beside it."""
    import_geo_extra("pyogrio", file.where)
    parts = {".shp": file.path}
    for suffix in _PARTS:
        if part := side_file(file.path, suffix):
            parts[suffix] = part
        elif suffix in (".shx", ".dbf"):
            raise InputError(
                f"{file.where}: a shapefile is several files, and {file.path.stem}{suffix} is missing. Put "
                "it beside the .shp file."
            )
    limits.LAYER_BYTES.check(sum(part.stat().st_size for part in parts.values()), file.where)
    _check_counts(file, parts[".shx"], parts[".dbf"])
    folder = file.make_folder()
    for suffix, part in parts.items():
        (folder / f"layer{suffix}").symlink_to(part)
    layer = gdal.read_layer(file, folder / "layer.shp", encoding=file.config.encoding)
    if ".prj" in parts and not (layer.crs or file.config.crs):
        raise InputError(
            f"{file.where}: cannot read the projection in {parts['.prj'].name}. State it beside `file`, "
            'as in crs = "EPSG:27700".'
        )
    if layer.encoding.upper() == "ISO-8859-1" and not file.config.encoding:
        layer = _guess_encoding(layer)
    return _as_sheet(file, file.where, layer)


def read_geopackage(file: DataFile, score: HeaderScore) -> Sheet:
    """Read the layer that the scenario names, or else the only one."""
    import_geo_extra("pyogrio", file.where)
    limits.LAYER_BYTES.check(file.path.stat().st_size, file.where)
    copy = file.make_folder() / "layers.gpkg"
    names, views = _copy_tables(file, copy)
    named = file.config.layer
    chosen = [name for name in names if named is None or name.casefold() == named.casefold()]
    if not names:
        raise InputError(f"{file.where}: this GeoPackage has no layer of features. Save a raster as GeoTIFF.")
    if len(chosen) != 1:
        raise file.choice_error("layers", names)
    where = f"{file.where}, layer '{chosen[0]}'"
    if chosen[0] in views:
        raise InputError(
            f"{where}: this is a view or a virtual table, which is not run. Export it as a layer."
        )
    return _as_sheet(file, where, gdal.read_layer(file, copy, chosen[0]))


def _check_counts(file: DataFile, index: Path, attributes: Path) -> None:
    """Check that there are as many shapes as rows of attributes. GDAL would read on without the rest."""
    shapes = (index.stat().st_size - 100) // 8
    with attributes.open("rb") as stream:
        rows = int.from_bytes(stream.read(8)[4:], "little")
    whole = file.path.stat().st_size >= 2 * int.from_bytes(file.first_bytes[24:28], "big")
    if shapes != rows or not whole:
        raise InputError(
            f"{file.where}: its files are cut short or do not belong together: {max(shapes, 0):,} shapes, "
            f"and {rows:,} rows in {attributes.name}. Export or download it again."
        )


def _guess_encoding(layer: gdal.Layer) -> gdal.Layer:
    """Take text in no stated encoding, which GDAL reads as Latin-1, as UTF-8 if it all is."""

    def recode(text: str) -> str:
        return text if text.isascii() else text.encode("latin-1").decode()

    try:
        columns = {recode(name): list(map(recode, cells)) for name, cells in layer.columns.items()}
    except UnicodeError:
        complaint = "its text is read as Latin-1; if names look wrong, set `encoding`"
        return replace(layer, complaints=(*layer.complaints, complaint))
    return replace(layer, columns=columns)


def _copy_tables(file: DataFile, copy: Path) -> tuple[list[str], set[str]]:
    """Copy a GeoPackage with only its stored tables. Return its layers, and the names of all that was left.

    Views, triggers and virtual tables are programs, and can make GDAL open other files.
    """
    shutil.copyfile(file.path, copy)
    if journal := side_file(file.path, "-wal"):  # the latest edits, while a program has the file open
        limits.LAYER_BYTES.check(journal.stat().st_size, file.where)
        shutil.copyfile(journal, f"{copy}-wal")
    not_stored = (
        "FROM sqlite_master WHERE type IN ('view', 'trigger') OR (type = 'table' AND NOT ifnull(rootpage, 0))"
    )
    try:
        with contextlib.closing(sqlite3.connect(copy, isolation_level=None)) as database:
            database.execute("PRAGMA journal_mode = DELETE")
            views = {name for (name,) in database.execute(f"SELECT name {not_stored}")}
            database.execute("PRAGMA writable_schema = ON")
            database.execute(f"DELETE {not_stored}")
        with contextlib.closing(sqlite3.connect(copy, isolation_level=None)) as database:
            rows = database.execute(
                "SELECT table_name FROM gpkg_contents "
                "WHERE data_type IN ('features', 'attributes', 'aspatial')"
            )
            names = sorted(str(name) for (name,) in rows if name != "layer_styles")  # QGIS's own
            database.executemany(
                "DELETE FROM gpkg_contents WHERE table_name = ?", [(name,) for name in views]
            )
    except sqlite3.Error as error:
        raise InputError(
            f"{file.where}: cannot read this as a GeoPackage: {error}. Export it again."
        ) from None
    return names, views


def _as_sheet(file: DataFile, where: str, layer: gdal.Layer) -> Sheet:
    headings, columns = list(layer.columns), list(layer.columns.values())
    roles, warnings = {}, list(layer.complaints)
    crs = layer.crs
    if crs and any(name in crs for name in _UNDEFINED_CRS):
        crs = None
    if layer.geometries is not None:
        roles["position"] = len(headings)
        headings.append("geometry")
        columns.append(layer.geometries)
        if not (crs or file.config.crs):
            warnings.append("it states no projection, so one is assumed; `crs` states it")

    def rows() -> Iterator[Row]:
        return enumerate(map(list, zip(*columns, strict=True)), 1)

    return Sheet(where, headings, rows, row_word="feature", roles=roles, crs=crs, warnings=tuple(warnings))
