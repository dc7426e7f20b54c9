"""Finds a table's header among its first rows, which may hold titles and remarks."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from vnbench.errors import InputError

HeaderScore = Callable[[Sequence[str]], int]  # counts the cells of a row that look like wanted headings

PREVIEW_ROWS = 50

# OpenCelliD's exports often come without their header.
_OPENCELLID = "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
_OPENCELLID_HEADINGS = _OPENCELLID.split(",")
_OPENCELLID_RADIOS = {"GSM", "UMTS", "CDMA", "LTE", "NR", "NBIOT"}


class Header(NamedTuple):
    """A table's headings. `score` is 0 if none was found, and `end` counts the rows above the data."""

    score: int
    end: int
    headings: list[str]


def find_header(preview: Sequence[list[str]], score: HeaderScore) -> Header:
    """Return the first of the rows that score best."""
    best = Header(0, 0, [])
    for number, cells in enumerate(preview, 1):
        headings = tidy_headings(cells)
        if not best.score and _is_opencellid_row(headings):
            return Header(len(_OPENCELLID_HEADINGS), number - 1, list(_OPENCELLID_HEADINGS))
        candidate = Header(score(headings), number, headings)
        if candidate.score > best.score:
            best = candidate
    return best


def tidy_headings(cells: Sequence[str]) -> list[str]:
    """Drop extra white space, empty headings at the end, and the names that pandas gives unnamed columns."""
    headings = [" ".join(cell.lstrip("\ufeff").split()) for cell in cells]
    while headings and not headings[-1]:
        headings.pop()
    return ["" if re.fullmatch(r"Unnamed: \d+", heading) else heading for heading in headings]


def is_opencellid(headings: Sequence[str]) -> bool:
    """Say whether these are the headings of an OpenCelliD export."""
    return [heading.lower() for heading in headings[:5]] == _OPENCELLID_HEADINGS[:5]


def no_header_error(where: str, lines: Sequence[str]) -> InputError:
    """Make the error for a file with no header. `lines` are its first that are not empty."""
    if not lines:
        return InputError(f"{where}: the file is empty. Give a table with a header and at least one row.")
    return InputError(
        f"{where}: found no header with known columns; the file begins {lines[0][:100]!r}. Add a header, "
        'or name its columns beside `file`, as in columns = { lon = "LONG_WGS", lat = "LAT_WGS" }.'
    )


def _is_opencellid_row(cells: Sequence[str]) -> bool:
    if len(cells) != len(_OPENCELLID_HEADINGS):
        return False
    return cells[0].upper() in _OPENCELLID_RADIOS and cells[1].isdigit()
