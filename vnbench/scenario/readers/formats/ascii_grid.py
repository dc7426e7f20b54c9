"""Reads ESRI ASCII grids: a few header lines, then the cells' values from the north-west."""

import itertools
import math
import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario import limits
from vnbench.scenario.readers.files.data_file import DataFile
from vnbench.scenario.readers.files.text_file import TextFile
from vnbench.scenario.readers.formats.raster import Raster, stated_nodata
from vnbench.scenario.readers.formats.side_files import read_auxiliary, read_projection

_KEYS = "ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|dx|dy|nodata(?:_value)?"
_HEADER_LINE = re.compile(rf"\s*(?P<key>{_KEYS})\s+(?P<value>[-+.,\d]\S*|nan)\s*$", re.I | re.M)


@dataclass(frozen=True)
class _GridHeader:
    """The header's values by key, and the number of lines that it takes."""

    where: str
    values: dict[str, float]
    lines: int

    def number(self, *keys: str, above: float = -math.inf) -> float:
        """Return the value of the first of these keys that the header has."""
        value = next((self.values[key] for key in keys if key in self.values), math.nan)
        if not above < value < 1e9:
            raise self._unusable_error(keys[0])
        return value

    def count(self, key: str) -> int:
        value = self.number(key, above=0)
        if not value.is_integer():
            raise self._unusable_error(key)
        return int(value)

    def lower_edge(self, axis: str, cell_size: float) -> float:
        """Return the western or southern edge, which is given as the first cell's corner or its centre."""
        value = self.number(f"{axis}llcorner", f"{axis}llcenter")
        return value if f"{axis}llcorner" in self.values else value - cell_size / 2

    def _unusable_error(self, key: str) -> InputError:
        return InputError(f"{self.where}: the grid's header has no usable {key}. Add or correct that line.")


def is_ascii_grid(file: DataFile) -> bool:
    """Say whether the file starts with a line of a grid's header."""
    return _HEADER_LINE.match(file.first_text.replace("\r", "\n")) is not None


def read_ascii_grid(file: DataFile) -> Raster:
    """Read the header, and what the .prj and .aux.xml files beside it state."""
    text = TextFile.inspect(file.path, file.where, limits.TEXT_BYTES)
    header = _read_header(text)
    shape = header.count("nrows"), header.count("ncols")
    width, height = header.number("cellsize", "dx", above=0), header.number("cellsize", "dy", above=0)
    west, south = header.lower_edge("x", width), header.lower_edge("y", height)
    auxiliary = read_auxiliary(file)
    crs = read_projection(file) or auxiliary.crs
    nodata = (header.values.get("nodata", -9999.0), *stated_nodata(file, auxiliary))
    read = partial(_read_cells, text, header, shape)
    scale = 1.0 if auxiliary.scale is None else auxiliary.scale
    return Raster(
        file.where, west, south, (width, height), shape, crs, read, nodata, scale, auxiliary.offset or 0.0
    )


def _read_header(text: TextFile) -> _GridHeader:
    with text.open() as file:
        lines = list(itertools.takewhile(lambda line: not line.strip() or _HEADER_LINE.match(line), file))
    values = {}
    for number, line in enumerate(lines, 1):
        if match := _HEADER_LINE.match(line):
            key = match["key"].lower().replace("centre", "center").removesuffix("_value")
            values[key] = _parse_numbers([match["value"]], f"{text.where}, line {number}")[0]
    return _GridHeader(text.where, values, len(lines))


def _read_cells(
    text: TextFile, header: _GridHeader, shape: tuple[int, int], rows: range, columns: range
) -> Floats:
    """Parse only the cells in a window. A line need not be a row, so a cell is found by counting values."""
    values = np.zeros((len(rows), len(columns)))
    height, width = shape
    seen = 0
    with text.open() as file:
        for number, line in enumerate(itertools.islice(file, header.lines, None), header.lines + 1):
            words = line.replace("\x1a", "").split()
            first_row, last_row = seen // width, (seen + len(words)) // width
            for row in range(max(first_row, rows.start), min(last_row + 1, rows.stop)):
                # Where the window's part of this row starts in the line: negative if on an earlier line.
                start = row * width + columns.start - seen
                wanted = words[max(start, 0) : max(start + len(columns), 0)]
                column = max(-start, 0)
                parsed = _parse_numbers(wanted, f"{text.where}, line {number}")
                values[row - rows.start, column : column + len(parsed)] = parsed
            seen += len(words)
    if seen != height * width:
        raise InputError(
            f"{text.where}: it holds {seen:,} values, and its header promises {height} rows of {width}. "
            "Correct the header, or export the grid again."
        )
    return values


def _parse_numbers(words: list[str], where: str) -> list[float]:
    try:
        return [float(word.replace(",", ".")) for word in words]
    except ValueError as error:
        word = str(error).rpartition(": ")[2][:40]  # Python's message ends with the word
        raise InputError(f"{where}: {word} is no number. Correct it, or write the no-data value.") from None
