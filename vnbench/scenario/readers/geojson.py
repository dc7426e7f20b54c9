"""Reads GeoJSON features as a table of their properties, with one more column for the geometry."""

import json
from collections.abc import Iterator
from typing import Any

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.data_file import DataFile
from vnbench.scenario.readers.header import HeaderScore
from vnbench.scenario.readers.numbers import unambiguous_text
from vnbench.scenario.readers.sheet import Row, Sheet
from vnbench.scenario.readers.text_file import read_text


def is_geojson(file: DataFile) -> bool:
    """Say whether the file starts like JSON, or is named so."""
    return file.first_text.startswith("{") or file.path.suffix.lower() in (".json", ".geojson")


def read_geojson(file: DataFile, score: HeaderScore) -> Sheet:
    """Read a file of points, or of polygons. Properties have names, so no header is sought."""
    where, document = file.where, _load(file)
    try:
        features = [document] if document["type"] == "Feature" else document["features"]
        properties = [_properties(feature) for feature in features]
        crs = str(document["crs"]["properties"]["name"]) if document.get("crs") else None
        role, shapes = _geometry_column([feature.get("geometry") for feature in features], where)
    except (KeyError, TypeError, AttributeError, IndexError):
        raise InputError(
            f"{where}: this JSON is no GeoJSON FeatureCollection. Export it as GeoJSON, or as CSV."
        ) from None
    names = list(dict.fromkeys(name for values in properties for name in values))
    limits.COLUMNS.check(len(names), where)

    def rows() -> Iterator[Row]:
        for number, (values, shape) in enumerate(zip(properties, shapes, strict=True), 1):
            yield number, [*(_as_text(values.get(name)) for name in names), shape]

    headings = [*map(_as_text, names), "geometry"]
    return Sheet(where, headings, rows, row_word="feature", roles={role: len(names)}, crs=crs)


def _load(file: DataFile) -> Any:
    try:
        return json.loads(read_text(file.path, file.where, limits.WHOLE_BYTES, file.config.encoding))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(
            f"{file.where}: this is not valid JSON: {error}. Export it again, as GeoJSON."
        ) from None


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = dict(feature.get("properties") or {})
    if "id" in feature and not any(name.lower() == "id" for name in properties):
        properties["feature id"] = feature["id"]
    return properties


def _geometry_column(geometries: list[dict[str, Any] | None], where: str) -> tuple[str, list[str]]:
    """Return the column's role and cells: polygons as JSON, or points as well-known text (WKT)."""
    kinds = {geometry["type"] for geometry in geometries if geometry}
    if kinds and kinds <= {"Polygon", "MultiPolygon"}:
        return "polygon", [json.dumps(geometry) if geometry else "" for geometry in geometries]
    return "position", [
        _point_text(geometry, f"{where}, feature {number}") if geometry else ""
        for number, geometry in enumerate(geometries, 1)
    ]


def _point_text(geometry: dict[str, Any], where: str) -> str:
    kind, position = geometry["type"], geometry.get("coordinates")
    if kind == "MultiPoint" and position and len(position) == 1:
        kind, position = "Point", position[0]
    if kind != "Point":
        raise InputError(f"{where}: it is a {kind}. Give a file of points alone, or of polygons alone.")
    return f"POINT ({position[0]} {position[1]})" if position else ""


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return unambiguous_text(value)
    text = value if isinstance(value, str) else json.dumps(value)
    return text.encode(errors="replace").decode()  # JSON can spell half of a surrogate pair
