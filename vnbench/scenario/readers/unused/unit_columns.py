"""Recognises an unused column that holds the unit of another, such as `Currency` or `range_unit`."""

from collections.abc import Iterable

from vnbench.scenario.readers.parsing.cost_units import parse_cost_unit
from vnbench.scenario.readers.unused.unread import Assumption, UnreadColumn
from vnbench.units import COST, Dimension


def one_unit_of(heading: str, dimension: Dimension, heading_unit: str) -> Assumption:
    """Return the assumption that no other column gives the unit of the one with this heading."""
    if dimension == COST:
        return Assumption(
            f"all rows of '{heading}' count as being in one unit",
            lambda column: _holds_cost_units(column) and len(set(map(parse_cost_unit, column.distinct))) > 1,
            "List the file once for each unit, with where = { {column} = ... } and a `cost_factor`",
        )

    def holds_other_units(column: UnreadColumn) -> bool:
        if not column.first_texts or not all(map(dimension.factor, column.first_texts)):
            return False
        return any(dimension.factor(cell) != dimension.factor(heading_unit) for cell in column.distinct)

    return Assumption(
        f"it does not give the unit of '{heading}'",
        holds_other_units,
        "If it should, write the unit in that column's cells or heading",
    )


def cost_unit_texts(columns: Iterable[UnreadColumn]) -> list[str]:
    """Return the currencies and periods that these columns give for all their rows."""
    return [
        column.distinct[0] for column in columns if _holds_cost_units(column) and len(column.distinct) == 1
    ]


def _holds_cost_units(column: UnreadColumn) -> bool:
    def is_unit(cell: str) -> bool:
        unit = parse_cost_unit(cell)
        # A single letter is more likely a class, or the Y of yes.
        return not unit.others and bool(unit.currencies or (unit.period and len(cell) > 2))

    return bool(column.first_texts) and all(map(is_unit, column.first_texts))
