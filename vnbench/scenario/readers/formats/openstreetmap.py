"""Reads OpenStreetMap exports as a table with a row for each tagged element and a column for each tag.

GDAL reads PBF files. It cannot read Overpass's JSON, and it drops ways from Overpass's XML, where nodes may
follow their way or be replaced by its centre. So both are read here, as the elements of that JSON.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.files.data_file import DataFile, import_geo_extra
from vnbench.scenario.readers.files.xml_file import read_elements, root_name
from vnbench.scenario.readers.formats import gdal
from vnbench.scenario.readers.formats.features import feature_sheet
from vnbench.scenario.readers.formats.geojson import load_json
from vnbench.scenario.readers.formats.geometry_text import point_text
from vnbench.scenario.readers.formats.header import HeaderScore
from vnbench.scenario.readers.formats.sheet import Sheet
from vnbench.scenario.schema import StationGroup
from vnbench.text import counted

_Element = dict[str, Any]  # a node, way or relation, with the keys of Overpass's JSON
_Feature = tuple[str, dict[str, object], str]  # its id, as in "node/7", its tags and its geometry

_KINDS = ("node", "way", "relation")
_DERIVED_KINDS = ("area", "count")  # Overpass's own, which have no position
_OTHER_THINGS = (
    "highway",
    "building",
    "amenity",
    "shop",
    "natural",
    "landuse",
    "leisure",
    "barrier",
    "place",
)
_OVERPASS_JSON = re.compile(r'\{(?:(?!"features").)*?"elements"\s*:\s*\[', re.S)
_PBF_LAYERS = {"points": "node", "lines": "way", "multipolygons": "relation"}
_PBF_SETTINGS = "closed_ways_are_polygons=building\nreport_all_tags=yes\ntags_format=json\n" + "".join(
    f"[{layer}]\nosm_id=yes\nall_tags=yes\n"
    for layer in (*_PBF_LAYERS, "multilinestrings", "other_relations")
)


def is_openstreetmap(file: DataFile) -> bool:
    """Say whether the file is OpenStreetMap's XML or PBF, or the JSON that Overpass answers with."""
    return _is_pbf(file) or root_name(file) == "osm" or _OVERPASS_JSON.match(file.first_text) is not None


def read_openstreetmap(file: DataFile, score: HeaderScore) -> Sheet:
    """Read the elements that have tags, or that are no part of another."""
    try:
        if _is_pbf(file):
            features = list(_pbf_features(file))
        else:
            elements = _xml_elements(file) if root_name(file) else _json_elements(file)
            features = list(_Elements(elements, file.where).features())
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise InputError(
            f"{file.where}: an OpenStreetMap element is malformed ({error!r}). Export it again."
        ) from None
    # A whole extract has thousands of tags, so a tag is a column only if a row that `where` may keep has it.
    needed = {heading.casefold() for heading in file.config.where}
    properties: list[dict[str, object]] = []
    for name, tags, _ in features:
        relevant = not needed or not needed.isdisjoint(map(str.casefold, ("id", *tags)))
        properties.append({"id": name} | {_heading(tag): tags[tag] for tag in tags if relevant})
    sheet = feature_sheet(file.where, properties, [geometry for _, _, geometry in features])
    others = sum(any(tag in tags for tag in _OTHER_THINGS) and not _is_mast(tags) for _, tags, _ in features)
    if others and not file.config.where and isinstance(file.config, StationGroup):
        warning = (
            f"{counted(others, 'element')} such as roads, shops or buildings would count as sites; choose "
            'among them beside `file`, as in where = { man_made = ["mast", "tower"] }'
        )
        return replace(sheet, warnings=(warning,))
    return sheet


def _is_mast(tags: dict[str, object]) -> bool:
    return any(tag.startswith(("man_made", "communication", "tower", "telecom")) for tag in tags)


def _heading(tag: str) -> str:
    """Set apart the tags that would pass for a role: `capacity` counts seats, and `location` is "roof"."""
    return f"tag:{tag}" if tag.casefold() in ("id", "location", "position", "capacity") else tag


def _is_pbf(file: DataFile) -> bool:
    return file.first_bytes.startswith(b"\0\0") and file.first_bytes[6:15] == b"OSMHeader"


def _pbf_features(file: DataFile) -> Iterator[_Feature]:
    limits.PBF_BYTES.check(file.path.stat().st_size, file.where)
    folder = file.make_folder()
    path, settings = folder / "map.osm.pbf", folder / "settings.ini"
    path.symlink_to(file.path)
    settings.write_text(_PBF_SETTINGS, "ascii")
    for name, kind in _PBF_LAYERS.items():
        layer = gdal.read_layer(file, path, name, CONFIG_FILE=str(settings), USE_CUSTOM_INDEXING="NO")
        columns = layer.columns
        for row, geometry in enumerate(layer.geometries or ()):
            number = columns["osm_id"][row]
            element = f"{kind}/{number}" if number else f"way/{columns['osm_way_id'][row]}"
            yield element, json.loads(columns["all_tags"][row] or "{}"), geometry


def _json_elements(file: DataFile) -> list[_Element]:
    document = load_json(file)
    _refuse_partial_answer(document.get("remark", ""), file.where)
    elements = [element for element in document["elements"] if element["type"] not in _DERIVED_KINDS]
    if unknown := [element["type"] for element in elements if element["type"] not in _KINDS]:
        raise InputError(
            f"{file.where}: it has an element of type {unknown[0]!r}. Export nodes, ways and relations only."
        )
    return elements


def _xml_elements(file: DataFile) -> list[_Element]:
    elements = []
    for element, enclosing in read_elements(file):
        if element.tag == "remark":
            _refuse_partial_answer(element.text or "", file.where)
        elif element.tag in _KINDS and len(enclosing) == 1:
            # An editor's file keeps what was deleted.
            if element.get("action") != "delete" and element.get("visible") != "false":
                elements.append(_as_json(element))
            element.clear()
    return elements


def _as_json(element: Element) -> _Element:
    converted: _Element = {"type": element.tag, **element.attrib}
    converted["tags"] = {tag.attrib["k"]: tag.attrib["v"] for tag in element.iterfind("tag")}
    converted["nodes"] = [node.get("ref") for node in element.iterfind("nd")]
    converted["geometry"] = [node.attrib for node in element.iterfind("nd[@lat]")]
    converted["members"] = [_as_json(member) for member in element.iterfind("member")]
    return converted | {part.tag: part.attrib for part in element if part.tag in ("center", "bounds")}


def _refuse_partial_answer(remark: str, where: str) -> None:
    if "error" in remark:
        raise InputError(f"{where}: Overpass did not finish: {remark.strip()[:200]} Run the query again.")


class _Elements:
    """An export's elements by id, from which the geometries of ways and relations are put together."""

    def __init__(self, elements: list[_Element], where: str) -> None:
        self.where = where
        self.by_id: dict[str, _Element] = {}
        self.parts: set[str] = set()
        for element in elements:
            # Overpass repeats an element, without its tags, where it is also part of another.
            merged = self.by_id.setdefault(f"{element['type']}/{element['id']}", {})
            merged.update({key: value for key, value in element.items() if value not in ([], {})})
            self.parts.update(f"node/{node}" for node in element.get("nodes", ()))
            self.parts.update(f"{member['type']}/{member['ref']}" for member in element.get("members", ()))

    def features(self) -> Iterator[_Feature]:
        for name, element in self.by_id.items():
            if element.get("tags") or name not in self.parts:
                yield name, element.get("tags", {}), self._geometry(element)

    def _geometry(self, element: _Element) -> str:
        """Return a node's point, a way's line or a relation's area. Failing that its centre, or nothing."""
        if "lat" in element:
            return point_text(*_position(element))
        if line := self._line(element):
            return json.dumps({"type": "LineString", "coordinates": line})
        ways = [member for member in element.get("members", ()) if member["type"] == "way"]
        lines = [self._line(way) or self._line(self.by_id.get(f"way/{way['ref']}", {})) for way in ways]
        if lines and all(lines):
            shapely = import_geo_extra("shapely", self.where)
            edges = shapely.MultiLineString(lines)
            area = shapely.build_area(edges)
            return (edges if area.is_empty else area).wkb_hex
        if "center" in element:
            return point_text(*_position(element["center"]))
        if "bounds" in element:
            box = {side: float(value) for side, value in element["bounds"].items()}
            return point_text((box["minlon"] + box["maxlon"]) / 2, (box["minlat"] + box["maxlat"]) / 2)
        return ""

    def _line(self, way: _Element) -> list[tuple[float, float]]:
        """Return a way's positions, or none if the export lacks any of them."""
        nodes = way.get("geometry") or [self.by_id.get(f"node/{node}") for node in way.get("nodes", ())]
        if len(nodes) < 2 or not all(node and "lat" in node for node in nodes):
            return []
        return [_position(node) for node in nodes]


def _position(node: _Element) -> tuple[float, float]:
    return float(node["lon"]), float(node["lat"])
