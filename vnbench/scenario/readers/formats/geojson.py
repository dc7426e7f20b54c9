"""Reads GeoJSON features as a table of their properties, with one more column for the geometry."""

import json
from dataclasses import replace
from typing import Any

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.files.data_file import DataFile
from vnbench.scenario.readers.files.text_file import read_text
from vnbench.scenario.readers.formats.features import feature_sheet
from vnbench.scenario.readers.formats.geometry_text import point_text
from vnbench.scenario.readers.formats.header import HeaderScore
from vnbench.scenario.readers.formats.sheet import Sheet


def is_geojson(file: DataFile) -> bool:
    """Say whether the file starts like JSON, or is named so."""
    return file.first_text.startswith("{") or file.path.suffix.lower() in (".json", ".geojson")


def read_geojson(file: DataFile, score: HeaderScore) -> Sheet:
    """Read a collection, one feature or a bare geometry. Properties have names, so no header is sought."""
    document = load_json(file)
    try:
        features = _features(document)
        properties = [_properties(feature) for feature in features]
        geometries = [_geometry_text(feature.get("geometry")) for feature in features]
        # PostGIS states the projection in each geometry.
        stating = [document, *(feature.get("geometry") or {} for feature in features)]
        names = list(dict.fromkeys(_crs_name(each["crs"]) for each in stating if each.get("crs")))
    except (KeyError, TypeError, AttributeError, IndexError, ValueError):
        raise InputError(
            f"{file.where}: this JSON is no GeoJSON FeatureCollection. Export it as GeoJSON, or as CSV."
        ) from None
    if len(names) > 1 and not file.config.crs:
        raise InputError(
            f"{file.where}: it states both {names[0]} and {names[1]}. Export all features in one "
            "projection. If they are in one, state it with `crs`."
        )
    return replace(feature_sheet(file.where, properties, geometries), crs=names[0] if names else None)


def load_json(file: DataFile) -> Any:
    """Parse a whole JSON file."""
    try:
        return json.loads(read_text(file.path, file.where, limits.WHOLE_BYTES, file.config.encoding))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(
            f"{file.where}: this is not valid JSON: {error}. Export it again, as GeoJSON."
        ) from None


def _features(document: dict[str, Any]) -> list[dict[str, Any]]:
    if document["type"] == "Feature":
        return [document]
    if document["type"] in ("Polygon", "MultiPolygon", "GeometryCollection"):
        return [{"geometry": document}]
    return document["features"]


def _crs_name(crs: dict[str, Any]) -> str:
    return (
        f"EPSG:{crs['properties']['code']}" if crs.get("type") == "EPSG" else str(crs["properties"]["name"])
    )


def _properties(feature: dict[str, Any]) -> dict[str, object]:
    properties = dict(feature.get("properties") or {})
    if "id" in feature and not any(name.lower() == "id" for name in properties):
        properties["feature id"] = feature["id"]
    return properties


def _geometry_text(geometry: dict[str, Any] | None) -> str:
    """Spell a single point as WKT, which is read without shapely, and any other geometry as it is."""
    if not geometry:
        return ""
    kind, position = geometry["type"], geometry.get("coordinates")
    if kind == "MultiPoint" and position and len(position) == 1:
        kind, position = "Point", position[0]
    if kind != "Point":
        return json.dumps(geometry)
    return point_text(position[0], position[1]) if position else ""
