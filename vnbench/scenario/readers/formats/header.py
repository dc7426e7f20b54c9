"""Finds a table's header among its first rows, which may hold titles and remarks."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from vnbench.errors import InputError
from vnbench.scenario.readers.parsing.cells import narrow

HeaderScore = Callable[[Sequence[str]], int]  # counts the cells of a row that look like wanted headings

PREVIEW_ROWS = 50

# OpenCelliD's exports often come without their header.
_OPENCELLID = "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal"
_OPENCELLID_HEADINGS = _OPENCELLID.split(",")
_OPENCELLID_RADIOS = {"GSM", "UMTS", "CDMA", "LTE", "NR", "NBIOT"}
# A number, an angle, a price or a geometry, by its start.
_VALUE = re.compile(r"[-+(\[.,€$£¥ ]*\d[^A-Za-z]*(?:\D{0,8}|[eE][-+]?\d+)|[NSEW] ?\d.*|POINT.*\)|\{.*")


class Header(NamedTuple):
    """A table's headings. `score` is 0 if none was found, and `end` counts the rows above the data."""

    score: int
    end: int
    headings: list[str]
    is_in_file: bool = True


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


def find_optional_header(preview: Sequence[list[str]], score: HeaderScore, numbers: Sequence[int]) -> Header:
    """Find the header of a table whose columns are given by `numbers`, or else number its columns.

    The data starts at the first row with a value, such as a number, in one of those columns. The header is
    the last row above it that fills them all. `score` is 0 if no row is wide enough.
    """
    rows = {line: tidy_headings(cells) for line, cells in enumerate(preview, 1) if len(cells) >= max(numbers)}
    rows = {line: cells for line, cells in rows.items() if sum(map(bool, cells)) >= min(len(numbers), 2)}
    if not rows:
        return Header(0, 0, [])
    named = find_header(preview, score)
    if is_opencellid(named.headings):
        return named
    width = max(len(preview[line - 1]) for line in rows)
    header = numbered = Header(1, min(rows) - 1, [str(each + 1) for each in range(width)], is_in_file=False)
    for line, cells in rows.items():
        chosen = [cells[number - 1] if number <= len(cells) else "" for number in numbers]
        values = sum(bool(_VALUE.fullmatch(narrow(cell))) for cell in chosen)
        if values >= 2 or (values and score(cells) < 2):
            return header
        if all(chosen) and score(cells) >= header.score - 1:
            header = Header(score(cells) + 1, line, cells)
    # No cell is a value, as in a link table of names, so only known headings tell a header.
    if named.score > 1 or (named.score and named.end == min(rows)):
        return named
    return numbered


def tidy_headings(cells: Sequence[str]) -> list[str]:
    """Drop extra white space, empty headings at the end, and the names that pandas gives unnamed columns."""
    headings = [" ".join(cell.lstrip("\ufeff").split()) for cell in cells]
    while headings and not headings[-1]:
        headings.pop()
    return ["" if re.fullmatch(r"Unnamed: \d+", heading) else heading for heading in headings]


def is_opencellid(headings: Sequence[str]) -> bool:
    """Say whether these are the headings of an OpenCelliD export."""
    return [heading.lower() for heading in headings[:5]] == _OPENCELLID_HEADINGS[:5]


def header_remarks(header: Header, numbers: Sequence[int]) -> list[str]:
    """Tell the user what was decided about the header of a table whose columns are given by number."""
    if not numbers or is_opencellid(header.headings):
        return []
    return [f"row {header.end} is read as its header" if header.is_in_file else "it is read without a header"]


def no_header_error(where: str, lines: Sequence[str], numbers: Sequence[int]) -> InputError:
    """Make the error for a file with no header. `lines` are its first that are not empty."""
    if not lines:
        return InputError(f"{where}: the file is empty. Give a table with a header and at least one row.")
    if numbers:
        return InputError(
            f"{where}: there is no column {max(numbers)}; the file begins {lines[0][:100]!r}. "
            "Count the columns from 1."
        )
    return InputError(
        f"{where}: found no header with known columns; the file begins {lines[0][:100]!r}. Add a header, "
        'or name its columns beside `file`, as in columns = { lon = "LONG_WGS", lat = "LAT_WGS" }, '
        "or number them, as in columns = { lon = 4, lat = 3 }."
    )


def _is_opencellid_row(cells: Sequence[str]) -> bool:
    if len(cells) != len(_OPENCELLID_HEADINGS):
        return False
    return cells[0].upper() in _OPENCELLID_RADIOS and cells[1].isdigit()
