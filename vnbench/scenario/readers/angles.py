"""Reads a column of longitudes or latitudes, in decimal degrees or in degrees, minutes and seconds."""

import re

import numpy as np
from numpy.dtypes import StringDType

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.readers.table import Table
from vnbench.units import ANGLE

_PART = r"\d+(?:[.,]\d+)?"
_SEXAGESIMAL = re.compile(
    rf"(?P<before>[NSEW-])?\s*(?P<degrees>{_PART})\s*[°º:]?"
    rf"(?:\s*(?<!\d)(?P<minutes>{_PART})\s*['′’:]?"
    rf"(?:\s*(?<!\d)(?P<seconds>{_PART})\s*(?:[\"″”]|'')?)?)?"
    r"\s*(?P<after>[NSEW])?"
)


def read_angles(table: Table, role: str, hemispheres: str) -> Floats:
    """Read a column in degrees. `hemispheres` is "EW" or "NS", with the positive one first."""
    try:
        return table.numbers(role, ANGLE)
    except InputError:
        cells = [_to_decimal_degrees(cell, hemispheres) for cell in table.cells(role).tolist()]
        return table.numbers(role, ANGLE, np.array(cells, StringDType()))


def _to_decimal_degrees(cell: str, hemispheres: str) -> str:
    """Rewrite a cell such as 48°51'30"N or 2.29 W as a signed number. Leave any other cell as it is."""
    match = _SEXAGESIMAL.fullmatch(cell) if len(cell) < 40 else None
    if not match or (match["before"] and match["after"]):
        return cell
    positive, negative = hemispheres[0], hemispheres[1]
    side = match["before"] or match["after"]
    if side in (None, "-") and not match["minutes"]:
        return cell  # a plain number
    degrees, minutes, seconds = (
        float((part or "0").replace(",", ".")) for part in match.group("degrees", "minutes", "seconds")
    )
    if side not in (None, "-", positive, negative) or max(minutes, seconds) >= 60:
        return cell
    angle = degrees + minutes / 60 + seconds / 3600
    return repr(-angle if side in ("-", negative) else angle)
