"""ESRI ASCII grids."""

import itertools
import math
import re
from functools import partial
from pathlib import Path

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario import limits
from vnbench.scenario.readers.raster import Raster
from vnbench.scenario.readers.text_file import TextFile, read_text, sidecar

_KEYS = "ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|dx|dy|nodata(?:_value)?"
HEADER = re.compile(rf"\s*({_KEYS})\s+([-+.,\d]\S*|nan)\s*$", re.I | re.M)


def open_ascii_grid(path: Path, where: str) -> Raster:
    text = TextFile.inspect(path, where, limits.TEXT_BYTES)
    header: dict[str, float] = {}
    with text.open() as file:
        top = list(itertools.takewhile(lambda line: not line.strip() or HEADER.match(line), file))
    for number, line in enumerate(top, 1):
        if match := HEADER.match(line):
            key = match[1].lower().replace("centre", "center").removesuffix("_value")
            header[key] = _numbers([match[2]], f"{where}, line {number}")[0]

    def entry(*keys: str, above: float = -math.inf) -> float:
        value = next((header[key] for key in keys if key in header), math.nan)
        if not above < value < 1e9 or (keys[0] in ("ncols", "nrows") and value % 1):
            raise InputError(f"{where}: the grid's header has no usable {keys[0]}. Add or correct that line.")
        return float(value)

    shape = int(entry("nrows", above=0)), int(entry("ncols", above=0))
    cell = entry("cellsize", "dx", above=0), entry("cellsize", "dy", above=0)
    west, south = (
        entry(f"{axis}llcorner", f"{axis}llcenter") - (0 if f"{axis}llcorner" in header else size / 2)
        for axis, size in zip("xy", cell, strict=True)
    )
    prj = sidecar(path)
    crs = read_text(prj, prj.name, limits.TOML_BYTES).strip() if prj else None
    read = partial(_read, text, len(top), shape, header.get("nodata", -9999.0))
    return Raster(where, west, south, cell, shape, crs, read)


def _read(
    text: TextFile, skip: int, shape: tuple[int, int], nodata: float, rows: range, columns: range
) -> Floats:
    """Rows may run over several lines, so values are counted. Only those in the window are parsed."""
    values = np.zeros((len(rows), len(columns)))
    seen, width = 0, shape[1]
    with text.open() as file:
        for number, line in enumerate(itertools.islice(file, skip, None), skip + 1):
            words = line.replace("\x1a", "").split()
            for row in range(
                max(seen // width, rows.start), min((seen + len(words)) // width + 1, rows.stop)
            ):
                start = row * width + columns.start - seen
                if part := words[max(start, 0) : max(start + len(columns), 0)]:
                    at = max(-start, 0)
                    values[row - rows.start, at : at + len(part)] = _numbers(
                        part, f"{text.where}, line {number}"
                    )
            seen += len(words)
    if seen != shape[0] * width:
        raise InputError(
            f"{text.where}: it holds {seen:,} values, and its header promises {shape[0]} rows of {width}. "
            "Correct the header, or export the grid again."
        )
    # The header and the cells may print a float's lowest value to different numbers of digits.
    values[np.isclose(values, nodata, rtol=1e-5 * (abs(nodata) > 1e30), atol=0)] = np.nan
    return values


def _numbers(words: list[str], where: str) -> list[float]:
    try:
        return [float(word.replace(",", ".")) for word in words]
    except ValueError as error:
        word = str(error).rpartition(": ")[2][:40]
        raise InputError(f"{where}: {word} is no number. Correct it, or write the no-data value.") from None
