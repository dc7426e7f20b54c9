"""Reads or generates each group of stations, and joins the groups into one list."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats, Stations
from vnbench.scenario import limits
from vnbench.scenario.building import draws, radio_columns
from vnbench.scenario.building.inputs import BuildInputs
from vnbench.scenario.geometry.frame import Frame
from vnbench.scenario.readers.header import is_opencellid
from vnbench.scenario.readers.headings import normalise
from vnbench.scenario.readers.located_table import LocatedTable
from vnbench.scenario.readers.table import Table, first_row
from vnbench.scenario.schema import STATION_COLUMNS, StationGroup
from vnbench.text import counted
from vnbench.units import format_length

_NUMBER_THE_ROWS = "number the rows instead, with columns = { id = false }"
_MOST_ROWS_PER_SITE = 10  # on average, for the limit on a file whose rows will be merged


@dataclass
class StationSet:
    """The stations of one group. Generated ones have only the first five attributes.

    Attributes:
        name: The group's name.
        x: Each station's position on the frame's plane, or NaN.
        y: Likewise.
        values: The array of each of `STATION_COLUMNS`, and of each column that the link model asks for.
            NaN is for the link model to fill in.
        channels: Each station's channel, or "" if it is not given.
        table: The file that they were read from.
        ids: Each station's id.
        rows: Each station's row in the table.
        aliases: For the id of each row that is kept, the id of the station into which it was merged.
    """

    name: str
    x: Floats
    y: Floats
    values: dict[str, Floats]
    channels: list[str]
    table: Table | None = None
    ids: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)

    def ids_in_file(self) -> list[str]:
        """Read the id of every row of its file, even of those that were left out."""
        if self.table is None:
            return []
        rows = self.table.sheet.rows()
        if "id" not in self.table:
            return [str(ordinal) for ordinal, _ in enumerate(rows, 1)]
        return [cells[self.table.roles["id"]].strip() for _, cells in rows]


def generate_stations(
    inputs: BuildInputs, index: int, frame: Frame, demand_sampler: Callable[[], draws.PointSampler]
) -> StationSet:
    """Draw the positions of the group at `index`. `demand_sampler` is called only to place them by demand."""
    config = inputs.config
    group, name = config.stations[index], config.group_name(index)
    count, rng = group.count or 0, draws.stream(config.seed, "stations", name)
    if group.placement == "demand":
        x, y = demand_sampler().draw(count, rng)
    elif group.placement == "clustered":
        x, y = draws.clustered(count, group, frame, rng)
    else:
        x, y = draws.uniform(count, frame, rng)
    x, y = np.repeat(x, group.sectors or 1), np.repeat(y, group.sectors or 1)
    values = radio_columns.generated_columns(group, [*STATION_COLUMNS, *inputs.link_model.columns])
    return StationSet(name, x, y, values, [radio_columns.channel_name(group.channel)] * len(x))


def read_stations(
    inputs: BuildInputs, index: int, located: LocatedTable, frame: Frame | None, needs_geometry: bool
) -> StationSet:
    """Read the group at `index` from its table: a station for each row, or for each site if rows merge."""
    config, model = inputs.config, inputs.link_model
    group, table = config.stations[index], located.table
    x, y = located.crop_and_project(frame)
    limits.STATIONS.check(
        len(table) if group.merge is None else len(table) / _MOST_ROWS_PER_SITE, table.where
    )
    name = group.name or PurePath(group.file or "").name.partition(".")[0]
    several_files = sum(bool(other.file) for other in config.stations) > 1
    row_ids = _read_ids(table, prefix=f"{name}-" if several_files else "")
    leaders = (
        np.arange(len(table)) if group.merge is None else _first_rows_of_sites(x, y, row_ids, group.merge)
    )
    rows, site_of_row = np.unique(leaders, return_inverse=True)
    values = {
        role: _read_values(table, group, role, site_of_row, needs_geometry, model.fills_stations)
        for role in STATION_COLUMNS
    }
    values |= {role: radio_columns.read_column(table, group, role, leaders)[rows] for role in model.columns}
    channels = [""] * len(table)
    if config.interference:
        channels = radio_columns.read_channels(table, group, leaders)
    table.note_columns()
    if group.merge is None:
        if "azimuth" not in model.columns:  # sectors are meant to share a position
            _note_repeated_positions(table, x, y)
    else:
        table.notes.add(
            f"{table.where}: merged {counted(len(table), 'row')} into {counted(len(rows), 'site')}."
        )
    ids = [row_ids[row] for row in rows]
    aliases = {row_id: ids[site] for row_id, site in zip(row_ids, site_of_row, strict=True)}
    channels = [channels[row] for row in rows]
    return StationSet(name, x[rows], y[rows], values, channels, table, ids, rows.tolist(), aliases)


def join_stations(groups: Sequence[StationSet], where: str) -> tuple[Stations, list[dict[str, str]]]:
    """Return all stations, and the cells of each one's row by heading: none for a generated station."""
    limits.STATIONS.check(sum(len(group.x) for group in groups), where)
    _check_unique_ids(groups)
    taken = {name for group in groups for name in group.ids}
    ids: list[str] = []
    cells: list[dict[str, str]] = []
    for group in groups:
        if group.table is None:
            ids += _generated_ids(group, first=len(ids) + 1, taken=taken)
            cells += [{} for _ in group.x]
        else:
            ids += group.ids
            cells += group.table.sheet.read_records(group.table.row_numbers[group.rows].tolist())
    columns: dict[str, np.ndarray] = {
        role: np.concatenate([group.values[role] for group in groups]) for role in groups[0].values
    }
    stations = Stations(
        id=np.array(ids),
        x=np.concatenate([group.x for group in groups]),
        y=np.concatenate([group.y for group in groups]),
        **columns,
    )
    return stations, cells


def _generated_ids(group: StationSet, first: int, taken: set[str]) -> list[str]:
    """Number stations s1, s2 and so on, with the group's name in front if a file has such an id."""
    ids = [f"s{number}" for number in range(first, first + len(group.x))]
    while taken.intersection(ids):
        ids = [f"{group.name}-{name}" for name in ids]
    return ids


def _read_ids(table: Table, prefix: str) -> list[str]:
    """Read each row's id, or else number the rows after `prefix`."""
    if _ids_are_unusable_names(table):
        del table.roles["id"]
    if "id" not in table:
        table.notes.add(f"{table.where}: no column gives ids, so they are the rows' numbers, from 1.")
        return [f"{prefix}{ordinal}" for ordinal in table.ordinals]
    ids = table.texts("id", f"Fill it in, or {_NUMBER_THE_ROWS}")
    too_long = np.strings.str_len(table.cells("id")) > 200
    if too_long.any():
        place = table.place(first_row(too_long), "id")
        raise InputError(f"{place}: the id is past the limit of 200 characters. Shorten it.")
    return ids


def _ids_are_unusable_names(table: Table) -> bool:
    """Say whether a column of names was taken for ids unasked, and has gaps or repeats."""
    if "id" not in table or "id" in table.config.columns:
        return False
    if not normalise(table.heading("id")).endswith("name"):
        return False
    names = table.cells("id").tolist()
    return "" in names or len(set(names)) < len(names)


def _first_rows_of_sites(x: Floats, y: Floats, ids: list[str], distance: float) -> np.ndarray:
    """Return the row that each row is merged into, by distance or, without positions, by id.

    That is the first row within the distance that is not itself merged into another, so sites cannot chain.
    """
    if np.isnan(x + y).any():
        first_with_id: dict[str, int] = {}
        return np.array([first_with_id.setdefault(name, row) for row, name in enumerate(ids)])
    from scipy.spatial import cKDTree

    tree = cKDTree(np.column_stack([x, y]))
    first = np.full(len(x), -1)
    for row in range(len(x)):
        if first[row] < 0:
            near = np.array(tree.query_ball_point((x[row], y[row]), distance))
            first[near[first[near] < 0]] = row
    return first


def _read_values(
    table: Table,
    group: StationGroup,
    role: str,
    site_of_row: np.ndarray,
    needs_geometry: bool,
    model_fills: bool,
) -> Floats:
    """Read one of `STATION_COLUMNS`, by site. Without a column, the group's key holds for a whole site."""
    column, key_value = STATION_COLUMNS[role], getattr(group, role)
    sites = site_of_row.max() + 1
    default = key_value
    if default is None and column.geometric and not needs_geometry:
        default = np.nan
    if default is None and model_fills and role != "cost":
        default = np.nan
    if role not in table and default is not None:
        table.warn_of_similar_headings(role)
        return np.full(sites, default)
    remedy = f"Give a value beside `file`, as in {role} = {column.example}"
    by_row = table.amounts(role, column.dimension, default, remedy)
    _note_use_of_column(table, role, by_row, key_value)
    if model_fills:  # it fills in whole sites, and not some of their rows
        first_rows = np.unique(site_of_row, return_index=True)[1]
        radio_columns.check_merged_rows_agree(table, role, np.isnan(by_row), first_rows[site_of_row])
    if column.merge == "sum":
        return np.asarray(np.bincount(site_of_row, by_row), float)
    largest = np.full(sites, np.nan)
    np.fmax.at(largest, site_of_row, by_row)
    return largest


def _note_use_of_column(table: Table, role: str, values: Floats, key_value: float | None) -> None:
    """Warn if a column leaves the scenario's key unused. Always show ranges, which lists often misstate."""
    suspect = key_value is not None and key_value not in values
    note = f"{table.where}: the file's own '{table.heading(role)}' column is used"
    if role == "range" and not np.isnan(values).all():
        shortest, longest = format_length(np.fmin.reduce(values)), format_length(np.fmax.reduce(values))
        note += f" ({shortest})." if shortest == longest else f" ({shortest} to {longest})."
        if is_opencellid(table.sheet.headings):
            note += " OpenCelliD's is a rough estimate from where the cell was heard."
            suspect = True
    else:
        note += "."
    note += f" To use the scenario's `{role}` for every row, add columns = {{ {role} = false }}."
    if suspect:
        table.notes.warn(note)
    elif role == "range":
        table.notes.add(note)


def _note_repeated_positions(table: Table, x: Floats, y: Floats) -> None:
    repeats = len(x) - len(set(zip(x.tolist(), y.tolist(), strict=True)))
    if repeats:
        table.notes.add(
            f"{table.where}: {counted(repeats, 'row')} at the position of an earlier row. Each is a station "
            "of its own; merge = true joins them."
        )


def _check_unique_ids(groups: Sequence[StationSet]) -> None:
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
        remedy = f"Give the groups different names and {_NUMBER_THE_ROWS}"
    elif "azimuth" in table:
        remedy = f'Name a column of sector ids, as in columns = {{ id = "HEADING" }}, or {_NUMBER_THE_ROWS}'
    elif getattr(table.config, "merge", None) is None:
        remedy = f"Join the rows at one site with merge = true, or {_NUMBER_THE_ROWS}"
    else:
        remedy = f'They are too far apart to merge. Widen it, as in merge = "50 m", or {_NUMBER_THE_ROWS}'
    place = table.place(row, "id" if "id" in table else None)
    return InputError(f"{place}: the id '{name}' repeats that of {first_table.place(earlier)}. {remedy}.")
