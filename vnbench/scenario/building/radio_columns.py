"""Reads what a link model or interference needs of each station, such as its height or its channel.

No such column is read unless the scenario uses it.
"""

from collections.abc import Sequence

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.radio_keys import RADIO_COLUMNS
from vnbench.scenario.readers.parsing.cells import is_empty, whole_number
from vnbench.scenario.readers.tables.table import Table, first_row
from vnbench.scenario.schema import StationGroup


def generated_columns(group: StationGroup, names: Sequence[str]) -> dict[str, Floats]:
    """Return a generated group's columns, NaN where it has no key. A site's sectors are evenly spaced."""
    columns = {name: np.full(group.generated, getattr(group, name), float) for name in names}
    if group.sectors:
        turns = np.tile(np.arange(group.sectors), group.count or 0)
        columns["azimuth"] = ((group.azimuth or 0) + 360 * turns / group.sectors) % 360
    return columns


def read_column(table: Table, group: StationGroup, role: str, leaders: np.ndarray) -> Floats:
    """Read one of `RADIO_COLUMNS` by row: its cell, else the group's key, else NaN.

    `leaders` has the row into which each row is merged.
    """
    values = read_cells(table, group, role)
    comparable = np.nan_to_num(values % 360 if role == "azimuth" else values, nan=np.inf)
    check_merged_rows_agree(table, role, comparable, leaders)
    return values


def read_cells(table: Table, group: StationGroup, role: str) -> Floats:
    """Read what `read_column` does, whether or not merged rows agree."""
    key_value = np.full(len(table), getattr(group, role), float)
    if role not in table:
        table.assume_default(role)
        return key_value
    column = RADIO_COLUMNS[role]
    values = table.numbers(role, column.dimension)
    complaint, _, remedy = column.too_low.removesuffix(".").partition(". ")
    table.refuse(values < column.least, role, complaint, remedy)
    return np.where(np.isnan(values), key_value, values)


def read_channels(table: Table, group: StationGroup, leaders: np.ndarray) -> list[str]:
    """Read each row's channel: its cell, else the group's key, else ""."""
    if "channel" not in table:
        table.assume_default("channel")
        return [channel_name(group.channel)] * len(table)
    table.mark_used("channel")
    table.blank_spreadsheet_errors("channel")
    cells = table.cells("channel")
    names = [
        channel_name(group.channel if empty else cell)
        for cell, empty in zip(cells.tolist(), is_empty(cells), strict=True)
    ]
    check_merged_rows_agree(table, "channel", np.array(names), leaders)
    return names


def channel_name(channel: int | str | None) -> str:
    """Spell a channel so that 1, 01 and 1.0 are the same, and so are A and a."""
    text = "" if channel is None else str(channel).strip().casefold()
    return whole_number(text) or text


def check_merged_rows_agree(table: Table, role: str, values: np.ndarray, leaders: np.ndarray) -> None:
    """Refuse to merge rows that differ in a value of which a station has only one, as sectors do."""
    differs = values != values[leaders]
    if differs.any():
        row = first_row(differs)
        other = f"{table.sheet.row_word} {table.row_numbers[leaders[row]]}"
        raise InputError(
            f"{table.place(row, role)}: `merge` joins it to {other}, whose {role} differs. Remove `merge`, "
            f"so that each sector is a station, or ignore the column with columns = {{ {role} = false }}."
        )
