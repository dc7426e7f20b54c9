"""Reads the placemarks of a KML file, in whichever folder, as one table.

GDAL reads the geometries, from a new document that holds nothing else, so it never sees a link. Names and
extended data stay text, since GDAL would cut a cell such as "1.5 km" down to its declared type.
"""

import html
import re
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, tostring

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.readers.files.data_file import DataFile, import_geo_extra
from vnbench.scenario.readers.files.xml_file import read_elements, root_name
from vnbench.scenario.readers.formats import gdal
from vnbench.scenario.readers.formats.features import feature_sheet
from vnbench.scenario.readers.formats.header import HeaderScore
from vnbench.scenario.readers.formats.sheet import Sheet
from vnbench.text import counted

_GEOMETRIES = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry")
_PARTS = (*_GEOMETRIES, "outerBoundaryIs", "innerBoundaryIs", "coordinates")
_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d+)?"
_POSITION = re.compile(rf"{_NUMBER},{_NUMBER}(?:,(?:{_NUMBER})?)?", re.ASCII)
# In a description: a row of two cells, as ArcGIS writes attributes, and a line such as "Rent: 900".
_TABLE_ROW = re.compile(r"<tr[^<>]*>\s*<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>", re.I)
_LINE_BREAK = re.compile(r"<br\s*/?>|</(?:p|div|li)>", re.I)
_TAG = re.compile(r"<[^<>]*>")
_LABELLED_LINE = re.compile(r"^([^:=\n]{1,40})[:=](?!//)(.*)$", re.M)


def is_kml(file: DataFile) -> bool:
    """Say whether the file is XML whose outermost element is one of KML's."""
    return root_name(file) in ("kml", "Document", "Folder", "Placemark")


def read_kml(file: DataFile, score: HeaderScore) -> Sheet:
    """Read each placemark's name, folder, data and geometry. Network links are counted, and not followed."""
    import_geo_extra("pyogrio", file.where)
    properties: list[dict[str, object]] = []
    placemarks, links = [], 0
    for element, enclosing in read_elements(file):
        links += element.tag == "NetworkLink"
        if element.tag == "Placemark":
            properties.append(_properties(element, enclosing))
            limits.FEATURES.check(len(properties), file.where)
            placemarks.append(_bare_placemark(element, len(properties), file.where))
            element.clear()
    unfollowed = f"it has {counted(links, 'network link')}, and links are never followed"
    remedy = "save the linked places into the file itself"
    if links and not properties:
        raise InputError(f"{file.where}: {unfollowed}. In Google Earth, {remedy}.")
    sheet = feature_sheet(file.where, properties, _read_geometries(file, placemarks))
    return replace(sheet, warnings=(f"{unfollowed}; if they hold data, {remedy}",) if links else ())


def _properties(placemark: Element, enclosing: list[Element]) -> dict[str, object]:
    data: dict[str, object] = {}
    for item in placemark.iterfind("ExtendedData//*[@name]"):
        data[item.attrib["name"]] = item.findtext("value", "") if item.tag == "Data" else item.text
    description = placemark.findtext("description", "").strip()
    folders = [each.findtext("name", "").strip() for each in enclosing if each.tag == "Folder"]
    own = {
        "name": placemark.findtext("name", "").strip(),
        "folder": folders[-1] if folders else "",
        **(_labelled_values(description) or {"description": description}),
    }
    taken = {name.casefold() for name in data}
    return {name: value for name, value in own.items() if value and name.casefold() not in taken} | data


def _labelled_values(description: str) -> dict[str, str]:
    """Return the attributes that a description lists, as many programs write them in place of data."""
    pairs = _TABLE_ROW.findall(description)
    if not pairs:
        pairs = _LABELLED_LINE.findall(_TAG.sub("", _LINE_BREAK.sub("\n", description)))
    values = {html.unescape(name).strip(): html.unescape(value).strip() for name, value in pairs}
    return {name: value for name, value in values.items() if name.casefold() != "name" and value != "<Null>"}


def _bare_placemark(placemark: Element, number: int, where: str) -> str:
    """Spell a placemark with only its geometry, and its number for a name."""
    bare = Element("Placemark")
    SubElement(bare, "name").text = str(number)
    _copy_geometry(placemark, bare, f"{where}, feature {number}")
    return tostring(bare, encoding="unicode") if len(bare) > 1 else ""


def _copy_geometry(source: Element, target: Element, place: str) -> None:
    for part in source:
        if part.tag == "coordinates":
            SubElement(target, part.tag).text = _checked_coordinates(part.text or "", source.tag, place)
        elif part.tag in _PARTS and any(each.text and each.text.strip() for each in part.iter("coordinates")):
            _copy_geometry(part, SubElement(target, part.tag), place)


def _checked_coordinates(text: str, kind: str, place: str) -> str:
    """Check what GDAL would read as 0, or cut short, without a word."""
    positions = ",".join(part.strip() for part in text.split(",")).split()
    if not all(map(_POSITION.fullmatch, positions)) or (kind == "Point" and len(positions) != 1):
        raise InputError(
            f"{place}: '{text.strip()[:60]}' are no coordinates of a {kind}. Write each position as "
            "longitude,latitude with decimal points, as in 2.2945,48.8584."
        )
    if kind == "LinearRing" and positions and positions[0] != positions[-1]:
        positions.append(positions[0])
    return " ".join(",".join(position.split(",")[:2]) for position in positions)


def _read_geometries(file: DataFile, placemarks: list[str]) -> list[str]:
    if not any(placemarks):
        return placemarks
    path = file.make_folder() / "geometries.kml"
    body = "\n".join(placemarks)
    path.write_text(f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>', "ascii")
    layer = gdal.read_layer(file, path)
    by_number = dict(zip(layer.columns["Name"], layer.geometries or (), strict=True))
    return [by_number.get(str(number), "") for number in range(1, len(placemarks) + 1)]
