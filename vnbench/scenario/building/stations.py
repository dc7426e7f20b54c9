"""Reads or generates each group of stations, and joins the groups into one list."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import PurePath

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats, Selection, Stations
from vnbench.scenario import limits
from vnbench.scenario.building import draws, radio_columns
from vnbench.scenario.building.background import label_columns
from vnbench.scenario.building.inputs import BuildInputs
from vnbench.scenario.building.station_ids import has_names_for_ids, join_ids, read_ids
from vnbench.scenario.building.station_set import StationSet
from vnbench.scenario.geometry.frame import Frame
from vnbench.scenario.readers.formats.header import is_opencellid
from vnbench.scenario.readers.tables.located_table import LocatedTable
from vnbench.scenario.readers.tables.table import Table, first_row
from vnbench.scenario.readers.unused.defaults import any_default_of, no_constraint, no_sectors, standard_beams
from vnbench.scenario.schema import STATION_COLUMNS, StationGroup
from vnbench.text import counted
from vnbench.units import format_length

_MOST_ROWS_PER_SITE = 10  # on average, for the limit on a file whose rows will be merged


def generate_stations(
    inputs: BuildInputs, index: int, frame: Frame, demand_sampler: Callable[[], draws.PointSampler]
) -> StationSet:
    """Draw the stations of the group at `index`. `demand_sampler` is called only to place them by demand."""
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
    if group.vary:
        for role in STATION_COLUMNS:
            factors = draws.factors(len(x), group.vary, draws.stream(config.seed, "stations", name, role))
            values[role] = values[role] * factors
    channels = [radio_columns.channel_name(group.channel)] * len(x)
    required, forbidden = np.full(len(x), group.required), np.full(len(x), group.forbidden)
    return StationSet(name, group, x, y, values, channels, required, forbidden)


def screen_stations(inputs: BuildInputs, group: StationGroup, table: Table, needs_geometry: bool) -> None:
    """Under `skip_bad_rows`, leave out the rows that `read_stations` could not read."""
    if not has_names_for_ids(table):
        table.screen(partial(read_ids, table, ""))
    for role, column in STATION_COLUMNS.items():
        if role in table:
            default = _default(group, role, needs_geometry, inputs.link_model.fills_stations)
            table.screen(partial(table.amounts, role, column.dimension, default))
    for role in inputs.link_model.columns:
        table.screen(partial(radio_columns.read_cells, table, group, role))
    for role in ("required", "forbidden"):
        if role in table:
            table.screen(partial(table.flags, role))
    if inputs.config.interference and "channel" in table:
        table.screen(partial(table.blank_spreadsheet_errors, "channel"))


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
    row_ids = read_ids(table, prefix=f"{name}-" if several_files else "")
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
    values["cost"] = values["cost"] * (group.cost_factor or 1)
    required, forbidden = _read_constraints(table, group, site_of_row)
    if "azimuth" in table and "azimuth" in model.columns:
        table.assume(standard_beams())
    elif needs_geometry and "azimuth" not in model.columns and group.merge is None:
        table.assume(no_sectors())
    _assume_no_other_amounts(table, needs_geometry)
    table.note_columns(label_columns(table))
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
    return StationSet(
        name,
        group,
        x[rows],
        y[rows],
        values,
        channels,
        required,
        forbidden,
        table,
        ids,
        rows.tolist(),
        site_of_row.tolist(),
        aliases,
    )


def join_stations(groups: Sequence[StationSet], where: str) -> tuple[Stations, list[dict[str, str]]]:
    """Return all stations, and the cells of each one's row by heading: none for a generated station."""
    limits.STATIONS.check(sum(len(group.x) for group in groups), where)
    ids = join_ids(groups)
    cells: list[dict[str, str]] = []
    for group in groups:
        if group.table is None:
            cells += [{} for _ in group.x]
        else:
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
    default = _default(group, role, needs_geometry, model_fills)
    if role not in table and default is not None:
        if needs_geometry or not column.geometric:
            table.assume_default(role)
        return np.full(sites, default)
    remedy = f"Give a value beside `file`, as in {role} = {column.example}"
    by_row = table.amounts(role, column.dimension, default, remedy)
    _note_use_of_column(table, role, by_row, key_value)
    if model_fills:  # it fills in whole sites, and not some of their rows
        first_rows = np.unique(site_of_row, return_index=True)[1]
        radio_columns.check_merged_rows_agree(table, role, np.isnan(by_row), first_rows[site_of_row])
    if column.merge == "sum" and role not in (group.per_site or ()):
        if group.per_site is None:
            _warn_of_equal_parts(table, role, by_row, site_of_row)
        return np.asarray(np.bincount(site_of_row, by_row), float)
    largest = np.full(sites, np.nan)
    np.fmax.at(largest, site_of_row, by_row)
    return largest


def _default(group: StationGroup, role: str, needs_geometry: bool, model_fills: bool) -> float | None:
    """Return what stands in for a missing cell: the group's key, NaN if none is needed yet, or None."""
    key_value: float | None = getattr(group, role)
    is_unneeded = STATION_COLUMNS[role].geometric and not needs_geometry
    if key_value is None and (is_unneeded or (model_fills and role != "cost")):
        return np.nan
    return key_value


def _read_constraints(
    table: Table, group: StationGroup, site_of_row: np.ndarray
) -> tuple[Selection, Selection]:
    """Mark the required sites, and the forbidden ones: by their group, or by any of their rows."""
    marks = []
    for role in ("required", "forbidden"):
        marked = np.full(site_of_row.max() + 1, getattr(group, role))
        if role in table:
            marked[site_of_row[table.flags(role)]] = True
        elif role not in group.model_fields_set:
            table.assume(no_constraint(role))
        marks.append(marked)
    required, forbidden = marks
    both = (required & forbidden)[site_of_row]
    if both.any():
        raise InputError(
            f"{table.place(first_row(both))}: the station is both required and forbidden. Choose one."
        )
    return required, forbidden


def _assume_no_other_amounts(table: Table, needs_geometry: bool) -> None:
    roles = [role for role, column in STATION_COLUMNS.items() if needs_geometry or not column.geometric]
    if unsettled := [role for role in roles if role not in table and role not in table.config.columns]:
        table.assume(any_default_of(unsettled))


def _warn_of_equal_parts(table: Table, role: str, by_row: Floats, site_of_row: np.ndarray) -> None:
    """Warn if a site's rows repeat a value that is added up, as it may be the whole site's."""
    lowest, highest = np.full(site_of_row.max() + 1, np.inf), np.zeros(site_of_row.max() + 1)
    np.fmin.at(lowest, site_of_row, by_row)
    np.fmax.at(highest, site_of_row, by_row)
    repeats = (np.bincount(site_of_row) > 1) & (lowest == highest) & (highest > 0)
    if repeats.any():
        first = f"{table.sheet.row_word} {table.row_numbers[first_row(repeats[site_of_row])]}"
        table.notes.warn(
            f"{table.where}: `merge` added up equal values in '{table.heading(role)}' at "
            f"{counted(int(repeats.sum()), 'site')}, first at {first}. "
            f'If each is the whole site\'s, count it once with per_site = ["{role}"] beside `file`; if not, '
            "add per_site = []."
        )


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
    if suspect and role not in table.config.columns:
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
