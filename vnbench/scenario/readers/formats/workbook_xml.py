"""Finds in a workbook's XML what calamine shows as empty cells: failed formulas, and merged cells."""

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

UNCALCULATED = "#UNCALCULATED!"  # stands for a formula that was saved without its value

_REFERENCE = r"(?P<column>[A-Za-z]{1,3})(?P<row>\d{1,7})"
# A cell that has contents, as in <c r="B7" t="e"><v>#REF!</v></c>, and is an error or has a formula.
_COMPUTED_CELL = re.compile(
    r"""<(?:\w+:)?c\s(?:(?=[^>]*\bt=["']e["'])|(?=[^>]*>\s*<(?:\w+:)?f\b))(?P<attributes>[^>]*)(?<!/)>"""
    r"(?P<contents>(?:[^<]|<(?!/?(?:\w+:)?c\b))*+)"
)
_PLACE = re.compile(rf"""\br=["']{_REFERENCE}""")
_TYPE = re.compile(r"""\bt=["'](\w+)""")
_VALUE = re.compile(r"<(?:\w+:)?[vt]>([^<]+)")
_MERGED = re.compile(r"""<(?:\w+:)?mergeCell\s[^>]*?\bref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")


class MergedCells(NamedTuple):
    """The rows and columns of one merged cell, counted from 0."""

    rows: range
    columns: range


def read_sheet_xml(archive: zipfile.ZipFile, title: str) -> str:
    """Return the XML of the sheet with this title."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = {each.get("name"): each for each in sheets}[title]
    link = {name.rpartition("}")[2]: value for name, value in sheet.items()}["id"]
    path = posixpath.normpath(posixpath.join("/xl", targets[link].replace("\\", "/"))).lstrip("/").lower()
    members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    return archive.read(members[path]).decode(errors="replace")


def find_errors(xml: str) -> Iterator[tuple[int, int, str]]:
    """Yield the row and column, from 0, and the text of each cell whose formula gave no value."""
    for cell in _COMPUTED_CELL.finditer(xml):
        place, typed = _PLACE.search(cell["attributes"]), _TYPE.search(cell["attributes"])
        kind, value = typed[1] if typed else "n", _VALUE.search(cell["contents"])
        if place is None:
            continue
        row, column = int(place["row"]) - 1, column_number(place["column"]) - 1
        if kind == "e":
            yield row, column, html.unescape(value[1]) if value else "#VALUE!"
        elif value is None and kind == "n":
            yield row, column, UNCALCULATED


def find_merged_cells(xml: str) -> Iterator[MergedCells]:
    """Yield each merged cell."""
    for left, top, right, bottom in _MERGED.findall(xml):
        yield MergedCells(
            range(int(top) - 1, int(bottom)), range(column_number(left) - 1, column_number(right))
        )


def column_number(letters: str) -> int:
    """Return 1 for A, 26 for Z and 27 for AA."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
