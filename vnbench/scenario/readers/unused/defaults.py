"""Says which unused columns could replace the default of each role."""

import re

import numpy as np

from vnbench.scenario.readers.parsing.cells import parse_flag
from vnbench.scenario.readers.parsing.cost_units import parse_cost_unit
from vnbench.scenario.readers.parsing.headings import unit_in
from vnbench.scenario.readers.parsing.words import normalise, words_of
from vnbench.scenario.readers.unused import subjects
from vnbench.scenario.readers.unused.unread import Assumption, UnreadColumn, naming_remedy
from vnbench.units import LENGTH, RATE, Dimension

_STANDARD_BEAMWIDTH = 65  # degrees, of 3GPP's sector antenna
_TERM = re.compile(r"(?i)\d[\s_-]*(?:months|years)")  # as in `Rent for 12 months`
_COMPASS_POINT = re.compile(r"(?i)[NESWO]{1,3}|(?:north|south|east|west|[ -])+")
_RECURRING = re.compile(r"(?i)(?<![a-z])(per|pro|par|por)(?![a-z])|/|annu|ly(?![a-z])")


def default_of(role: str) -> Assumption:
    """Return what is assumed of a table that has no column for a role."""
    if role == "demand":
        return Assumption("every point counts the same", _may_give_demand, naming_remedy(role), role)
    if role == "quality":
        remedy = (
            "To keep only the links that pass a threshold of yours, write it as in "
            "where = { {column} = { min = {median} } }, or with max for a loss or a distance. If it gives a "
            "quality from 0 to 1, or yes and no, add columns = { quality = {column} }"
        )
        return Assumption("every link has quality 1", _may_give_quality, remedy, role)
    return Assumption(
        f"the scenario sets every station's {role}",
        lambda column: _may_give_station_value(column, role),
        naming_remedy(role),
        role,
    )


def any_default_of(roles: list[str]) -> Assumption:
    """Return the assumption that no column with an unknown heading gives one of these roles of a station."""
    return Assumption(
        f"the scenario sets every station's {' and '.join(roles)}",
        _is_unexplained_amount,
        f"If it is meant for that, name it, as in columns = {{ {roles[0]} = {{column}} }}",
    )


def no_sectors() -> Assumption:
    """Return the assumption of a link model that knows no directions."""
    return Assumption(
        "each row serves all round",
        lambda column: column.is_about("azimuth") and _names_a_direction(column),
        'For sectors, set model = "radio" in [links], or give a link table; merge = true makes one station '
        "of each site's rows",
        "azimuth",
    )


def standard_beams() -> Assumption:
    """Return the assumption of a link model that knows directions, but has one pattern for all antennas."""

    def may_give_other_widths(column: UnreadColumn) -> bool:
        if not subjects.BEAMWIDTH.is_in(column.heading) or subjects.VERTICAL.is_in(column.heading):
            return False
        return bool((column.numbers != _STANDARD_BEAMWIDTH).any())

    return Assumption(
        "the link model gives every sector the same pattern",
        may_give_other_widths,
        "For each antenna's own, give a link table",
    )


def no_constraint(role: str) -> Assumption:
    """Return the assumption that no station is "required", or that none is "forbidden"."""

    def may_mark_stations(column: UnreadColumn) -> bool:
        if column.is_filtered or not (column.is_about(role) and column.has_flags):
            return False
        return any(map(parse_flag, column.distinct))

    return Assumption(
        f"it makes no station {role}",
        may_mark_stations,
        f"If it should, add columns = {{ {role} = {{column}} }}",
        role,
    )


def one_projection(is_known: bool) -> Assumption:
    """Return the assumption that all positions are in one projection, or else in plain metres."""

    def may_state_another(column: UnreadColumn) -> bool:
        if not (subjects.PROJECTION.is_in(column.heading) and column.distinct):
            return False
        return not is_known or len(column.distinct) > 1

    return Assumption(
        "all positions are read in one projection" if is_known else "positions are read as plain metres",
        may_state_another,
        'State it, as in crs = "EPSG:3857"; if the rows differ, give each projection a file of its own',
    )


def equal_weights(sample: np.ndarray, has_demand: bool) -> Assumption:
    """Return the assumption that all samples are equally likely. `sample` has each row's."""

    def may_weigh_samples(column: UnreadColumn) -> bool:
        if column.is_label:
            return False
        if subjects.SAMPLE_WEIGHT.is_in(column.heading) and _starts_with_digits(column) and column.varies:
            if has_demand:  # otherwise a weight that differs within a sample may be the demand
                return True
        elif not column.may_be_an_amount():
            return False
        _, first_rows, of_row = np.unique(sample, return_index=True, return_inverse=True)
        return bool((column.cells == column.cells[first_rows][of_row]).all())

    return Assumption(
        "all samples count alike, and each point by its demand",
        may_weigh_samples,
        "To make a sample count more, repeat its rows under other sample ids; for a point, raise its demand",
    )


def _starts_with_digits(column: UnreadColumn) -> bool:
    """Say whether a column holds numbers in any notation, such as 1/3."""
    return any(cell.lstrip(".,")[:1].isdigit() for cell in column.first_texts)


def _names_a_direction(column: UnreadColumn) -> bool:
    """Say whether a column holds more than the 0 or 360 that lists give for an omnidirectional antenna."""
    if not column.has_numbers:
        return any(map(_COMPASS_POINT.fullmatch, column.distinct))
    return bool((np.abs(column.numbers) <= 360).mean() >= 0.5 and (column.numbers % 360).any())


def _may_give_demand(column: UnreadColumn) -> bool:
    if subjects.OF_ROLE["demand"].is_in(column.heading) and not column.is_id and column.has_numbers:
        return True
    if normalise(column.heading) in subjects.GRID_VALUE:
        return column.has_numbers and column.varies
    return column.may_be_an_amount()


def _may_give_quality(column: UnreadColumn) -> bool:
    if column.is_filtered or column.is_id:
        return False
    if subjects.OF_ROLE["quality"].is_in(column.heading) or subjects.LINK_STATE.is_in(column.heading):
        return column.varies or column.has_numbers
    return column.may_be_an_amount() or (not column.is_label and column.has_flags and column.varies)


def _may_give_station_value(column: UnreadColumn, role: str) -> bool:
    if column.is_label:
        return False
    has_unit = {
        "cost": _has_cost_unit(column),
        "capacity": _has_unit(column, RATE),
        "range": _has_unit(column, LENGTH),
    }
    if role not in has_unit:
        is_of_ground = subjects.GROUND.is_in(column.heading)
        return column.is_about(role) and not (is_of_ground or has_unit["cost"]) and column.has_numbers
    is_money = role == "cost" and parse_cost_unit(column.heading).currencies
    if subjects.OTHER_MEASURE.is_in(_TERM.sub("", column.heading)) and not is_money:
        return False
    if has_unit[role]:
        # Much else is measured in metres.
        return (role != "range" or column.is_about(role) or not _is_explained(column)) and column.has_numbers
    if any(has_unit.values()) or not (column.is_about(role) and column.has_numbers):
        return False
    return not _holds_years(column)


def _has_unit(column: UnreadColumn, dimension: Dimension) -> bool:
    units = {unit_in(column.heading, dimension), *column.cell_units} - {""}
    return any(unit.lower() in dimension.units for unit in units)


def _has_cost_unit(column: UnreadColumn) -> bool:
    unit = parse_cost_unit(column.heading)
    if unit.currencies or any(parse_cost_unit(each).currencies for each in column.cell_units):
        return True
    return bool(unit.period and not unit.others and _RECURRING.search(column.heading))


def _is_explained(column: UnreadColumn) -> bool:
    """Say whether a heading tells of something that site lists usually record besides the amounts."""
    known = [subjects.PLACE_OR_TIME, subjects.SITE_FACT, *map(subjects.OF_ROLE.__getitem__, subjects.RADIO)]
    words = [word for word in words_of(column.heading) if word not in subjects.FILLER]
    return any(word in vocabulary for word in words for vocabulary in known)


def _is_unexplained_amount(column: UnreadColumn) -> bool:
    """Judge by its numbers a column whose heading is in no vocabulary."""
    if _is_explained(column) or subjects.OTHER_MEASURE.is_in(column.heading):
        return False
    if any(map(column.is_about, subjects.OF_ROLE.keys() - {"demand"})):
        return False
    if not column.may_be_an_amount() or column.has_flags or column.numbers.min() < 0 or _holds_years(column):
        return False
    if any(not unit.startswith("/") for unit in column.cell_units):
        return False  # such as 4G and 12b
    if (column.numbers % 10 == 0).mean() >= 0.75:
        return True  # prices and ratings are round, and codes are not
    looks_like_codes = not (column.numbers % 1).any() and len({len(cell) for cell in column.distinct}) == 1
    is_long = len(column.distinct[0]) >= 5
    return not (column.in_wide_table or (looks_like_codes and is_long))


def _holds_years(column: UnreadColumn) -> bool:
    numbers = column.numbers
    return bool(np.all((numbers > 1950) & (numbers < 2060) & (numbers % 1 == 0)) and (numbers % 50).any())
