"""Brings the costs of several site lists to one unit, or warns that they cannot be added."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vnbench.scenario.building.station_set import StationSet
from vnbench.scenario.notes import Notes
from vnbench.scenario.readers.cost_units import PERIODS_IN_A_YEAR, CostUnit, parse_cost_unit, share_a_currency
from vnbench.scenario.readers.headings import name_and_unit
from vnbench.scenario.readers.numbers import rough_number
from vnbench.scenario.readers.table import Table
from vnbench.scenario.readers.unit_columns import cost_unit_texts

_MONTH_OR_MILLION = re.compile(r"(?<![^\s_(\[])(?<!per[ _])m(?![^\s_)\]])")  # as in rent_eur_m


@dataclass(frozen=True)
class _PricedList:
    """A group whose costs come from a column. `source` names the file and quotes what states its unit."""

    group: StationSet
    unit: CostUnit
    source: str


def unify_costs(groups: Sequence[StationSet], notes: Notes) -> None:
    """Convert costs between multiples and periods, where every list states its own.

    Lists that agree are left as they are. A list with a `cost_factor` has been converted by the user, to a
    unit that is unknown here, so the others are then only compared.
    """
    priced = [(group, group.table) for group in groups if group.table is not None and "cost" in group.table]
    lists = [_read_unit(group, table) for group, table in priced if group.config.cost_factor is None]
    if len(lists) < 2:
        return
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
    elif differ:
        _convert(lists, notes, to_ones=len(multiples) > 1, to_years=len(periods) > 1)


def _read_unit(group: StationSet, table: Table) -> _PricedList:
    heading = table.heading("cost")
    parsed = filter(None, map(rough_number, set(table.cells("cost").tolist())))
    texts = sorted({unit for _, unit in parsed if unit}) + cost_unit_texts(table.unread_columns())
    unit = parse_cost_unit(" ".join([heading, *texts]))
    # Outside brackets, unknown words are the column's name.
    others = parse_cost_unit(name_and_unit(heading)[1]).others
    unit = replace(unit, others=(*others, *_MONTH_OR_MILLION.findall(heading.lower())))
    return _PricedList(
        group, unit, f"{table.where} has '{heading}'" + (f" in {' '.join(texts)}" if texts else "")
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
