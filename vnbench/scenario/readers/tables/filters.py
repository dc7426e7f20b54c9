"""Applies a scenario's `where`: keeps the rows whose cells have certain values, or lie within bounds."""

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

import numpy as np

from vnbench.errors import InputError, suggest
from vnbench.scenario.conditions import Bound, Choice, Condition
from vnbench.scenario.readers.formats.sheet import Sheet
from vnbench.scenario.readers.parsing.cells import (
    MISSING,
    fold,
    is_empty,
    is_spreadsheet_error,
    narrow,
    parse_flag,
)
from vnbench.scenario.readers.parsing.cost_units import CURRENCY
from vnbench.scenario.readers.parsing.headings import find_column, has_column, name_and_unit, unit_in
from vnbench.scenario.readers.parsing.numbers import possible_decimal_marks, rough_number
from vnbench.scenario.readers.parsing.words import normalise
from vnbench.scenario.readers.tables.rows import Rows
from vnbench.text import counted
from vnbench.units import COST, FREQUENCY, LENGTH, NUMBER, RATE, Dimension


def find_filters(
    sheet: Sheet, roles: Mapping[str, int], where: Mapping[str, Condition]
) -> list[tuple[int, Condition]]:
    """Find each condition's column: by its heading or number, else by its role or its name without a unit."""
    filters = []
    for name, condition in where.items():
        unitless = [at for at, each in enumerate(sheet.headings) if name_and_unit(each)[0] == normalise(name)]
        column = roles.get(name, unitless[0] if len(unitless) == 1 else None)
        if column is None or has_column(sheet.headings, name):
            column = find_column(sheet.headings, name, f"{sheet.where}: `where`")
        else:
            _check_bounds_have_units(sheet, column, name, condition)
        filters.append((column, condition))
    return filters


def _check_bounds_have_units(sheet: Sheet, column: int, name: str, condition: Condition) -> None:
    """Refuse a bare bound that could be in metres or bit/s, as keys are, or in the heading's unit."""
    heading = sheet.headings[column]
    bare = [bound for bound in (condition.min, condition.max) if isinstance(bound, int | float)]
    for dimension in (LENGTH, RATE, FREQUENCY):
        unit = unit_in(heading, dimension)
        if bare and dimension.factor(unit) != 1:
            raise InputError(
                f"{sheet.where}: `where`: '{name}' is the column '{heading}'. Give its bounds a unit, as in "
                f'"{bare[0]} {unit}".'
            )


def apply_filters(rows: Rows, filters: Sequence[tuple[int, Condition]]) -> None:
    """Leave out the rows that fail any column's condition."""
    # Bounds come last, so that a row which is not wanted anyway need not hold a number.
    for column, condition in filters:
        if condition.one_of is not None or condition.none_of is not None:
            _warn_of_spreadsheet_errors(rows, column, [*(condition.one_of or ()), *(condition.none_of or ())])
        if condition.one_of is not None:
            _keep_choices(rows, column, condition.one_of)
        if condition.none_of is not None:
            _drop_choices(rows, column, condition.none_of)
    for column, condition in filters:
        if condition.min is not None or condition.max is not None:
            _keep_within(rows, column, condition)


def _warn_of_spreadsheet_errors(rows: Rows, column: int, choices: Sequence[Choice]) -> None:
    cells = rows.column(column)
    errors = [
        row for row in np.flatnonzero(is_spreadsheet_error(cells)).tolist() if cells[row] not in choices
    ]
    if errors:
        rows.notes.warn(
            f"{rows.cell_place(errors[0], column)}: '{cells[errors[0]]}' is a spreadsheet error, which "
            f"`where` compares as text ({counted(len(errors), 'such cell')} in the column). Mend its formula."
        )


def _keep_choices(rows: Rows, column: int, choices: Sequence[Choice]) -> None:
    matching, complaints = _match(rows, column, choices)
    if not matching.any():
        raise InputError(complaints[-1])
    for complaint in complaints:
        rows.notes.warn(complaint)
    rows.keep(matching, f"whose '{rows.sheet.headings[column]}' is not {_list_choices(choices)}")


def _drop_choices(rows: Rows, column: int, choices: Sequence[Choice]) -> None:
    matching, complaints = _match(rows, column, choices)
    for complaint in complaints:
        rows.notes.add(complaint)
    _keep_some(rows, ~matching, f"whose '{rows.sheet.headings[column]}' is {_list_choices(choices)}")


def _list_choices(choices: Sequence[Choice]) -> str:
    return " or ".join(str(choice) or "empty" for choice in choices)


def _match(rows: Rows, column: int, choices: Sequence[Choice]) -> tuple[np.ndarray, list[str]]:
    """Mark the rows that hold any of the choices, and word a complaint for each choice that none holds."""
    cells, heading = rows.column(column).tolist(), rows.sheet.headings[column]
    distinct = list(dict.fromkeys(cells))
    matching: set[str] = set()
    missing = []
    for read in dict.fromkeys(map(_reader_for, choices)):
        wanted = {read(str(choice)): choice for choice in choices if _reader_for(choice) is read}
        found = {cell: value for cell in distinct if (value := read(cell)) in wanted}
        matching.update(found)
        values = set(found.values())
        missing += [choice for value, choice in wanted.items() if value not in values]
    complaints = [f"{rows.where}: no row that is left has {heading} = {choice!r}." for choice in missing]
    if missing:
        complaints[-1] += f" {suggest(str(missing[-1]), distinct[:2000])}"
    return np.fromiter(map(matching.__contains__, cells), bool, len(cells)), complaints


def _keep_within(rows: Rows, column: int, condition: Condition) -> None:
    heading = rows.sheet.headings[column]
    dimension = _dimension_of(rows, column, condition)
    unit = unit_in(heading, dimension)
    low = -np.inf if condition.min is None else _in_base_unit(rows, condition.min, dimension, unit)
    high = np.inf if condition.max is None else _in_base_unit(rows, condition.max, dimension, unit)
    rows.screen(lambda: rows.parse_numbers(column, dimension, unit))
    values = rows.parse_numbers(column, dimension, unit)
    reason = f"with no '{heading}' to compare, which not = [\"\"] beside the bounds would confirm"
    _keep_some(rows, ~np.isnan(values), reason, warn=True)
    values = values[~np.isnan(values)]
    bounds = {"below": condition.min, "above": condition.max}
    beyond = [f"{side} {bound}" for side, bound in bounds.items() if bound is not None]
    _keep_some(rows, (low <= values) & (values <= high), f"whose '{heading}' is {' or '.join(beyond)}")


def _dimension_of(rows: Rows, column: int, condition: Condition) -> Dimension:
    """Tell what a column measures from the units of its bounds, its first cells or its heading."""
    cells = rows.column(column)[:1000]
    texts = [str(condition.min), str(condition.max), *cells[~is_empty(cells)].tolist()]
    units = [unit for _, unit in filter(None, map(rough_number, texts)) if unit]
    for dimension in (LENGTH, RATE, FREQUENCY):
        if any(dimension.factor(unit) for unit in units) or unit_in(rows.sheet.headings[column], dimension):
            return dimension
    if units and units[0].lower() in ("%", "°", "db", "dbm", "dbw", "dbi", "w", "kw"):
        return Dimension("number", f"12 or 12 {units[0]}", {units[0].lower(): "1"})
    return COST if any(re.fullmatch(CURRENCY, unit) for unit in units) else NUMBER


def _in_base_unit(rows: Rows, bound: Bound, dimension: Dimension, heading_unit: str) -> float:
    """Convert a bound. A bare number is in the unit of the column's heading."""
    if isinstance(bound, str):
        size = dimension.parse(bound.removeprefix("-"), f"{rows.where}: a bound in `where`")
        return -size if bound.startswith("-") else size
    return float(Decimal(repr(bound)) * (dimension.factor(heading_unit) or 1))


def _keep_some(rows: Rows, kept: np.ndarray, reason: str, warn: bool = False) -> None:
    if not kept.any():
        raise InputError(f"{rows.where}: `where` leaves no row, as the rest are rows {reason}. Widen it.")
    rows.keep(kept, reason, warn)


def _reader_for(choice: Choice) -> Callable[[str], object]:
    """Return the function under which a cell and a choice, as text, are equal if they match."""
    if isinstance(choice, bool):
        return _as_flag
    if isinstance(choice, str):
        return fold if choice else _is_missing
    return _as_number


def _is_missing(cell: str) -> bool:
    return cell in MISSING


def _as_flag(cell: str) -> bool | None:
    return parse_flag(cell) if cell else None


def _as_number(cell: str) -> float | None:
    cell = narrow(cell)
    if possible_decimal_marks(cell) == ",":
        cell = cell.replace(",", ".")
    try:
        return float(cell)
    except ValueError:
        return None
