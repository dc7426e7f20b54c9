"""Brings the costs of several site lists to one unit, or warns that they cannot be added."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vnbench.scenario.building.station_set import StationSet
from vnbench.scenario.notes import Notes
from vnbench.scenario.readers.parsing.cost_units import (
    CURRENCY,
    PERIODS_IN_A_YEAR,
    CostUnit,
    parse_cost_unit,
    share_a_currency,
)
from vnbench.scenario.readers.parsing.headings import name_and_unit
from vnbench.scenario.readers.parsing.numbers import rough_number
from vnbench.scenario.readers.tables.table import Table
from vnbench.scenario.readers.unused.unit_columns import cost_unit_texts

_MULTIPLES = {1e3: "thousand", 1e6: "million", 1e9: "billion"}
# What is not converted: an m that may be month or million, as in rent_eur_m, and terms such as 5 years.
_DOUBTFUL = re.compile(r"(?<![^\s_(\[])(?<!per[ _])m(?![^\s_)\]])|(?<!\d)\d\d?[\s_-]*(?:y|mo|jahr|an)")


@dataclass(frozen=True)
class _PricedList:
    """A group whose costs come from a column. `text` states its unit, and `source` names the file too."""

    group: StationSet
    unit: CostUnit
    text: str
    source: str


def unify_costs(groups: Sequence[StationSet], notes: Notes) -> str:
    """Convert costs between multiples and periods, where every list states its own.

    Lists that agree are left as they are. A list with a `cost_factor` has been converted by the user, to a
    unit that is unknown here, so the others are then only compared.

    Returns the unit of all costs in words, such as "EUR a year". Empty if none is stated, or they differ.
    """
    priced = [(group, group.table) for group in groups if group.table is not None and "cost" in group.table]
    lists = [_read_unit(group, table) for group, table in priced if group.config.cost_factor is None]
    if len(lists) < 2:
        as_they_are = [_read_unit(group, table) for group, table in priced if group.config.cost_factor == 1]
        words = {_in_words(each, each.unit) for each in lists or as_they_are}
        return words.pop() if len(words) == 1 else ""
    units = [each.unit for each in lists]
    multiples, periods = {unit.multiple for unit in units}, {unit.period for unit in units}
    differ = len(multiples) > 1 or len(periods) > 1
    is_unstated = len(periods) > 1 and None in periods
    is_unstated |= len(multiples) > 1 and any(unit.multiple == 1 and not unit.currencies for unit in units)
    is_unknown = len({unit.others for unit in units}) > 1
    if not share_a_currency(units) or is_unstated or is_unknown or (differ and len(lists) < len(priced)):
        sources = "; ".join(each.source for each in lists)
        notes.warn(
            f"costs are added as bare numbers, but their units differ: {sources}. "
            "Convert a list with a key beside its `file`, such as cost_factor = 12 for months to years, or "
            "a rate of exchange. cost_factor = 1 says that it needs none."
        )
        return ""
    if differ:
        _convert(lists, notes, to_ones=len(multiples) > 1, to_years=len(periods) > 1)
    # "$" may be any dollar, so the list that names the fewest currencies says the most.
    clearest = min(lists, key=lambda each: len(each.unit.currencies) or math.inf)
    multiple = multiples.pop() if len(multiples) == 1 else 1.0
    period = periods.pop() if len(periods) == 1 else "year"
    return _in_words(clearest, replace(clearest.unit, multiple=multiple, period=period))


def _in_words(priced: _PricedList, unit: CostUnit) -> str:
    """Write a unit to follow a number. What is not understood in full is quoted."""
    sign = re.search(CURRENCY, priced.text)
    currency = min(unit.currencies) if len(unit.currencies) == 1 else sign[0] if sign else ""
    if unit.others or bool(unit.currencies) != bool(currency) or (unit.multiple != 1 and not currency):
        return f"in the unit of '{priced.text}'"
    multiple = "" if unit.multiple == 1 else _MULTIPLES.get(unit.multiple, f"× {unit.multiple:,.10g}")
    return " ".join(filter(None, [multiple, currency, f"a {unit.period}" if unit.period else ""]))


def _read_unit(group: StationSet, table: Table) -> _PricedList:
    heading = table.heading("cost")
    parsed = filter(None, map(rough_number, set(table.cells("cost").tolist())))
    texts = sorted({unit for _, unit in parsed if unit}) + cost_unit_texts(table.unread_columns())
    text = " ".join([heading, *texts])
    unit = parse_cost_unit(text)
    # Outside brackets, unknown words are the column's name.
    others = parse_cost_unit(name_and_unit(heading)[1]).others
    unit = replace(unit, others=(*others, *_DOUBTFUL.findall(heading.lower())))
    return _PricedList(
        group, unit, text, f"{table.where} has '{heading}'" + (f" in {' '.join(texts)}" if texts else "")
    )


def _convert(lists: list[_PricedList], notes: Notes, to_ones: bool, to_years: bool) -> None:
    for each in lists:
        factor = each.unit.multiple if to_ones else 1.0
        if to_years and each.unit.period:
            factor *= PERIODS_IN_A_YEAR[each.unit.period]
        if factor != 1:
            each.group.values["cost"] = each.group.values["cost"] * factor
            result = "costs a year" if to_years else "whole units"
            notes.add(f"{each.source}, which is multiplied by {factor:g}, so that all lists give {result}.")
