"""Reads longitudes or latitudes, whose minutes, seconds and hemisphere may stand in cells or headings."""

import re
from functools import partial

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.readers.parsing.cells import is_empty
from vnbench.scenario.readers.parsing.sexagesimal import (
    hemisphere_of,
    names_a_hemisphere,
    parse_angle_pair,
    to_decimal_degrees,
)
from vnbench.scenario.readers.parsing.words import words_of
from vnbench.scenario.readers.tables.table import Table
from vnbench.scenario.readers.unused.unread import Assumption, UnreadColumn
from vnbench.units import ANGLE

_EXPLAINS_SIGN = re.compile(r"(?i)neg|minus|[(\[,/ ]-\S|-[)\],]")
_SIDES = {"S": "south", "W": "west"}


def read_angles(table: Table, role: str, hemispheres: str) -> Floats:
    """Read a column in degrees. `hemispheres` is "EW" or "NS", with the positive one first."""
    axis = "lat" if hemispheres == "NS" else "lon"
    angles = table.numbers(role, ANGLE, rewrite=partial(to_decimal_degrees, hemispheres=hemispheres))
    angles = _add_minutes_and_seconds(table, role, axis, angles)
    negative = _read_hemisphere_column(table, f"{axis}_hemisphere", hemispheres)
    if negative is not None:
        return np.where(negative, -np.abs(angles), angles)
    if _heading_names_negative_side(table, role, hemispheres):
        return _negate(table, role, angles, hemispheres[1])
    if not (angles < 0).any():
        table.assume(_positive_side(axis, hemispheres))
    return angles


def read_angle_pairs(table: Table, role: str) -> tuple[Floats, Floats] | None:
    """Read longitudes and latitudes from one column, or return None if its cells name no hemispheres."""
    cells = table.cells(role)
    filled = ~is_empty(cells)
    if not any(map(parse_angle_pair, cells[filled][:20].tolist())):
        return None
    lon, lat = np.array([parse_angle_pair(cell) or (np.nan, np.nan) for cell in cells.tolist()]).T
    table.refuse(filled & np.isnan(lon), role, "is no position", "Give both angles with their hemispheres")
    table.mark_used(role, "by their hemispheres")
    return lon, lat


def _add_minutes_and_seconds(table: Table, role: str, axis: str, degrees: Floats) -> Floats:
    # Beside degrees with a fraction, `lat_min` is a minimum, or repeats what the fraction says.
    if (np.floor(degrees) < degrees).any() and f"{axis}_minutes" not in table.config.columns:
        for part in ("minutes", "seconds"):
            table.roles.pop(f"{axis}_{part}", None)
        return degrees
    if f"{axis}_minutes" not in table:
        table.assume(_whole_degrees(axis))
        return degrees
    size = np.abs(degrees)
    for part, per_degree in ((f"{axis}_minutes", 60), (f"{axis}_seconds", 3600)):
        if part in table:
            values = table.numbers(part, ANGLE, rewrite=lambda cell: cell.rstrip("'′’\"″”"))
            table.refuse((values < 0) | (values > 60), part, "is not from 0 to 60", "Correct it")
            table.refuse(
                np.isnan(values) & ~np.isnan(degrees), part, "is empty", "Fill it in, if only with 0"
            )
            size = size + values / per_degree
    return np.copysign(size, degrees)  # also right for degrees of -0


def _read_hemisphere_column(table: Table, role: str, hemispheres: str) -> np.ndarray | None:
    """Mark the rows in the south or west. Return None if no column says which they are."""
    if role not in table:
        return None
    cells = table.cells(role)
    letters = {cell: hemisphere_of(cell) for cell in set(cells.tolist())}
    positive, negative = (
        np.isin(cells, [cell for cell in letters if letters[cell] == side]) for side in hemispheres
    )
    faulty = ~(positive | negative | is_empty(cells))
    is_about_sides = (positive | negative).any() or "O" in letters
    if not is_about_sides and role not in table.config.columns:
        del table.roles[role]
        return None
    table.refuse(faulty, role, "is no hemisphere", f"Write {hemispheres[0]} or {hemispheres[1]}")
    if negative.any():
        has_angle = ~is_empty(table.cells(role[:3])) if role[:3] in table else False
        table.refuse(is_empty(cells) & has_angle, role, "is empty", "Fill it in")
    table.mark_used(role)
    return np.asarray(negative)


def _heading_names_negative_side(table: Table, role: str, hemispheres: str) -> bool:
    """Say whether a heading such as `Longitude (W)` counts its degrees to the south or west."""
    heading = table.heading(role)
    words = words_of(heading)
    if _EXPLAINS_SIGN.search(heading):
        return False  # it explains the sign, as in `Longitude (west negative)`
    if "s" in words and not {"m", "min", "mm"}.isdisjoint(words):
        return False  # these are seconds, as in `Latitude (d m s)`
    if hemispheres == "EW" and words[-1:] == ["o"]:
        table.notes.warn(
            f"{table.where}: the O in '{heading}' may be east or west, and is read as east. "
            "Write E or W in the heading."
        )
    return {hemisphere_of(word) for word in words} & set(hemispheres) == {hemispheres[1]}


def _negate(table: Table, role: str, angles: Floats, side: str) -> Floats:
    """Put the angles on the heading's side, unless their cells have a sign or a hemisphere of their own."""
    bare = np.array([not names_a_hemisphere(cell) for cell in table.cells(role).tolist()])
    if not (angles[bare] > 0).any():
        return angles
    if (angles[bare] < 0).any():
        raise InputError(
            f"{table.where}: the heading '{table.heading(role)}' says {_SIDES[side]}, but its numbers have "
            f"both signs. Make those in the {_SIDES[side]} negative, and take it out of the heading."
        )
    table.mark_used(role, f"degrees {_SIDES[side]}")
    return np.where(bare, -angles, angles)


def _whole_degrees(axis: str) -> Assumption:
    def may_be_minutes(column: UnreadColumn) -> bool:
        return column.may_be_an_amount() and 0 <= column.numbers.min() <= column.numbers.max() < 60

    return Assumption(
        "positions are in whole degrees",
        may_be_minutes,
        f"If it gives minutes, add columns = {{ {axis}_minutes = {{column}} }}, and likewise lat_seconds, "
        "lon_seconds and the other angle's minutes",
        role=f"{axis}_minutes",
    )


def _positive_side(axis: str, hemispheres: str) -> Assumption:
    def may_be_hemispheres(column: UnreadColumn) -> bool:
        if not column.first_texts or not all(map(hemisphere_of, column.first_texts)):
            return False
        letters = {hemisphere_of(cell) for cell in column.distinct}
        return hemispheres[1] in letters and letters <= set(hemispheres)

    return Assumption(
        f"no position is in the {_SIDES[hemispheres[1]]}",
        may_be_hemispheres,
        f"If it gives the hemisphere, add columns = {{ {axis}_hemisphere = {{column}} }}",
        role=f"{axis}_hemisphere",
    )
