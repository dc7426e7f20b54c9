"""Finds the unit that a column's heading gives to its bare numbers."""

import numpy as np

from vnbench.errors import InputError
from vnbench.scenario.radio_keys import RADIO_COLUMNS
from vnbench.scenario.readers.parsing import headings
from vnbench.units import ANGLE, AZIMUTH, FREQUENCY, GAIN, LENGTH, POWER, RATE, Dimension

_BASE_UNITS = {
    LENGTH.name: "m",
    RATE.name: "bit/s",
    ANGLE.name: "degrees",
    AZIMUTH.name: "degrees",
    FREQUENCY.name: "Hz",
    POWER.name: "dBm",
    GAIN.name: "dBi",
}


def heading_unit(heading: str, role: str, dimension: Dimension, where: str) -> str:
    """Return the unit in a role's heading. Other words in brackets are ignored, unless a unit is due."""
    _, unit = headings.name_and_unit(heading)
    if role in RADIO_COLUMNS:
        unit = headings.radio_unit(heading, RADIO_COLUMNS[role].headings, dimension)
    if not unit and dimension in (LENGTH, RATE, ANGLE):
        unit = headings.unit_in(heading, dimension)
    if dimension.factor(unit) is not None:
        return unit
    if dimension in (LENGTH, RATE) or role in RADIO_COLUMNS or unit.lower() == "km":
        raise InputError(
            f"{where}, column '{heading}': '{unit}' is no unit of {dimension.name}. "
            f"Convert the column, and head it with a unit as in {dimension.examples}."
        )
    return ""


def describe_unit(cells: np.ndarray, dimension: Dimension, heading_unit: str) -> str:
    """Say in which unit a column is read, for a note."""
    unit = heading_unit or _BASE_UNITS.get(dimension.name, "")
    cells_have_units = any(cell[-1:].isalpha() for cell in cells[:1000].tolist())
    if cells_have_units and dimension in (LENGTH, RATE, FREQUENCY, POWER, GAIN):
        return f"in each cell's own unit, or else {unit}"
    return unit
