"""Gives each station an id that no other has: from its file, its row's number, or its place in the list."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from vnbench.errors import InputError
from vnbench.scenario.building.station_set import StationSet
from vnbench.scenario.readers.parsing.cells import is_spreadsheet_error
from vnbench.scenario.readers.parsing.words import normalise
from vnbench.scenario.readers.tables.table import Table
from vnbench.text import counted

_NUMBER_THE_ROWS = "number the rows instead, with columns = { id = false }"


def read_ids(table: Table, prefix: str) -> list[str]:
    """Read each row's id, or else number the rows after `prefix`."""
    if has_names_for_ids(table) and not _are_usable_ids(table):
        del table.roles["id"]
    if "id" not in table:
        table.notes.add(f"{table.where}: no column gives ids, so they are the rows' numbers, from 1.")
        return [f"{prefix}{ordinal}" for ordinal in table.ordinals]
    ids = table.texts("id", f"Fill it in, or {_NUMBER_THE_ROWS}")
    too_long = np.strings.str_len(table.cells("id")) > 200
    table.refuse(too_long, "id", "is past the limit of 200 characters", "Shorten it")
    return ids


def has_names_for_ids(table: Table) -> bool:
    """Say whether a column of names was taken for ids unasked."""
    if "id" not in table or "id" in table.config.columns:
        return False
    return normalise(table.heading("id")).endswith("name")


def join_ids(groups: Sequence[StationSet]) -> list[str]:
    """Return all stations' ids. Lists that share an id get their groups' names in front of theirs."""
    _tell_lists_apart(groups)
    _check_unique(groups)
    taken = {name for group in groups for name in group.ids}
    ids: list[str] = []
    for group in groups:
        ids += _generated_ids(group, len(ids) + 1, taken) if group.table is None else group.ids
    return ids


def _are_usable_ids(table: Table) -> bool:
    names = table.cells("id").tolist()
    if table.sheet.separator is None and is_spreadsheet_error(table.cells("id")).any():
        return False
    return "" not in names and len(set(names)) == len(names)


def _tell_lists_apart(groups: Sequence[StationSet]) -> None:
    lists_with = Counter(name for group in groups for name in set(group.ids))
    sharing = [group for group in groups if any(lists_with[name] > 1 for name in group.ids)]
    if len({group.name for group in sharing}) < len(sharing):
        return  # the names would not help, and one file may have been listed twice by mistake
    _warn_of_sites_in_two_lists(sharing)
    for group in sharing:
        assert group.table is not None
        shared = next(name for name in group.ids if lists_with[name] > 1)
        group.prefix = f"{group.name}-"
        group.ids = [group.prefix + name for name in group.ids]
        group.aliases = {alias: group.prefix + name for alias, name in group.aliases.items()}
        group.table.notes.add(
            f"{group.table.where}: another list has the id '{shared}' too, so its ids start with "
            f"'{group.prefix}'."
        )


def _warn_of_sites_in_two_lists(groups: Sequence[StationSet]) -> None:
    """Warn if two lists have one id at one position, as its capacity could then be leased twice."""
    seen: dict[str, list[tuple[Table, float, float]]] = {}
    for group in groups:
        assert group.table is not None
        repeats = []
        for name, x, y in zip(group.ids, group.x.tolist(), group.y.tolist(), strict=True):
            for table, other_x, other_y in seen.setdefault(name, []):
                if table is not group.table and math.hypot(x - other_x, y - other_y) <= 1:
                    repeats.append((name, table.where))
            seen[name].append((group.table, x, y))
        if repeats:
            name, other = repeats[0]
            group.table.notes.warn(
                f"{group.table.where}: {other} has '{name}' at the same position, so it is on offer twice "
                f"({counted(len(repeats), 'such station')}). If it is one station, leave it out of one list, "
                f'as with where = {{ id = {{ not = ["{name}"] }} }}.'
            )


def _generated_ids(group: StationSet, first: int, taken: set[str]) -> list[str]:
    """Number stations s1, s2 and so on, with the group's name in front if a file has such an id."""
    ids = [f"s{number}" for number in range(first, first + len(group.x))]
    while taken.intersection(ids):
        ids = [f"{group.name}-{name}" for name in ids]
    return ids


def _check_unique(groups: Sequence[StationSet]) -> None:
    seen: dict[str, tuple[Table, int]] = {}
    for group in groups:
        if group.table is None:
            continue
        for name, row in zip(group.ids, group.rows, strict=True):
            if name in seen:
                raise _repeated_id_error(name, group.table, row, *seen[name])
            seen[name] = group.table, row


def _repeated_id_error(name: str, table: Table, row: int, first_table: Table, earlier: int) -> InputError:
    if first_table is not table:
        remedy = "Give each group a `name` of its own, which then goes before its ids"
    elif "azimuth" in table:
        remedy = f'Name a column of sector ids, as in columns = {{ id = "HEADING" }}, or {_NUMBER_THE_ROWS}'
    elif getattr(table.config, "merge", None) is None:
        remedy = f"Join the rows at one site with merge = true, or {_NUMBER_THE_ROWS}"
    else:
        remedy = f'They are too far apart to merge. Widen it, as in merge = "50 m", or {_NUMBER_THE_ROWS}'
    place = table.place(row, "id" if "id" in table else None)
    return InputError(f"{place}: the id '{name}' repeats that of {first_table.place(earlier)}. {remedy}.")
