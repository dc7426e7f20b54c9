"""GeoJSON features, as a table of their properties with one more column for the geometry."""

import json
from pathlib import Path
from typing import Any

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.numbers import stored_number
from vnbench.scenario.readers.sheet import Sheet
from vnbench.scenario.readers.text_file import read_text


def read_geojson(path: Path, where: str, encoding: str | None) -> Sheet:
    try:
        document = json.loads(read_text(path, where, limits.WHOLE_BYTES, encoding))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{where}: this is not valid JSON: {error}. Export it again, as GeoJSON.") from None
    try:
        features = [document] if document["type"] == "Feature" else document["features"]
        properties = [_properties(feature) for feature in features]
        geometries = [feature.get("geometry") or {} for feature in features]
        kinds = {geometry["type"] for geometry in geometries if geometry}
        crs = str(document["crs"]["properties"]["name"]) if document.get("crs") else None
        polygons = bool(kinds) and kinds <= {"Polygon", "MultiPolygon"}
        shapes = [
            ""
            if not shape
            else json.dumps(shape)
            if polygons
            else _point(shape, f"{where}, feature {number}")
            for number, shape in enumerate(geometries, 1)
        ]
    except (KeyError, TypeError, AttributeError, IndexError):
        raise InputError(
            f"{where}: this JSON is no GeoJSON FeatureCollection. Export it as GeoJSON, or as CSV."
        ) from None
    names = list(dict.fromkeys(name for found in properties for name in found))
    limits.COLUMNS.check(len(names), where)

    def rows() -> Any:
        for number, (found, shape) in enumerate(zip(properties, shapes, strict=True), 1):
            yield number, [*(_text(found.get(name)) for name in names), shape]

    roles = {"polygon" if polygons else "position": len(names)}
    return Sheet(where, [*map(_text, names), "geometry"], rows, row_word="feature", roles=roles, crs=crs)


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = dict(feature.get("properties") or {})
    if "id" in feature and not any(name.lower() == "id" for name in properties):
        properties["feature id"] = feature["id"]
    return properties


def _point(geometry: dict[str, Any], where: str) -> str:
    kind, position = geometry["type"], geometry.get("coordinates")
    if kind == "MultiPoint" and position and len(position) == 1:
        kind, position = "Point", position[0]
    if kind != "Point":
        raise InputError(f"{where}: it is a {kind}. Give a file of points alone, or of polygons alone.")
    return f"POINT ({position[0]} {position[1]})" if position else ""


def _text(value: Any) -> str:
    if isinstance(value, float):
        return stored_number(value)
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value)
    return text.encode(errors="replace").decode()  # JSON can spell half a character
