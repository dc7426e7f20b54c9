"""Station groups, generated or read, and their joining into one list."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats, Stations
from vnbench.scenario import limits
from vnbench.scenario.building import draws
from vnbench.scenario.geometry.frame import Frame
from vnbench.scenario.geometry.grid import Box
from vnbench.scenario.notes import counted
from vnbench.scenario.readers.headings import plain
from vnbench.scenario.readers.located_table import Placed
from vnbench.scenario.readers.sheet import is_opencellid
from vnbench.scenario.readers.table import Table
from vnbench.scenario.schema import Keys, StationGroup
from vnbench.units import LENGTH, RATE, Dimension, format_length

_COST = Dimension("cost", "1 or 0.25", {})
_ROW_NUMBERS = "number the rows instead, with columns = { id = false }"
_EXAMPLES = {"cost": "1", "capacity": '"1 Gbps"', "range": '"500 m"'}


@dataclass
class Group:
    """`ids` is None until generated stations are numbered. `aliases` are the ids of rows merged away."""

    name: str
    x: Floats
    y: Floats
    cost: Floats
    capacity: Floats
    range: Floats
    ids: list[str] | None = None
    table: Table | None = None
    rows: list[int] = field(default_factory=list)  # of the table
    aliases: dict[str, str] = field(default_factory=dict)

    def all_ids(self) -> list[str]:
        """Those in its file, with the rows that were left out."""
        if self.table is None:
            return []
        if "id" not in self.table:
            return [str(ordinal) for ordinal, _ in enumerate(self.table.sheet.rows(), 1)]
        return [cells[self.table.roles["id"]].strip() for _, cells in self.table.sheet.rows()]


def generate(keys: Keys, index: int, box: Box, scatter: Callable[[], draws.Scatter]) -> Group:
    group, name = keys.stations[index], keys.group_name(index)
    count, rng = group.count or 0, draws.stream(keys.seed, "stations", name)
    if group.placement == "demand":
        x, y = scatter().draw(count, rng)
    elif group.placement == "clustered":
        x, y = draws.clustered(count, group, box, rng)
    else:
        x, y = draws.uniform(count, box, rng)
    cost, capacity, reach = (
        np.full(count, value, float) for value in (group.cost, group.capacity, group.range)
    )
    return Group(name, x, y, cost, capacity, reach)


def read(keys: Keys, index: int, placed: Placed, frame: Frame | None, geometric: bool) -> Group:
    group, table = keys.stations[index], placed.table
    x, y = placed.settle(frame)
    limits.STATIONS.check(len(table) / (1 if group.merge is None else 10), table.where)
    name = group.name or PurePath(group.file or "").name.partition(".")[0]
    ids = _ids(table, f"{name}-" if sum(bool(other.file) for other in keys.stations) > 1 else "")
    site = np.arange(len(ids)) if group.merge is None else _sites(x, y, ids, group.merge)
    rows, site = np.unique(site, return_inverse=True)
    values = {}
    for role, dimension in (("cost", _COST), ("capacity", RATE), ("range", LENGTH)):
        values[role] = _values(table, group, role, dimension, site, needed=geometric or role != "range")
    table.describe()
    if group.merge is not None:
        table.notes.say(
            f"{table.where}: merged {counted(len(ids), 'row')} into {counted(len(rows), 'site')}."
        )
    elif repeats := len(x) - len(set(zip(x.tolist(), y.tolist(), strict=True))):
        table.notes.say(
            f"{table.where}: {counted(repeats, 'row')} at the position of an earlier row. Each is a station "
            "of its own; merge = true joins them."
        )
    aliases = {own: ids[rows[at]] for own, at in zip(ids, site, strict=True)}
    kept = [ids[row] for row in rows]
    return Group(name, x[rows], y[rows], **values, ids=kept, table=table, rows=rows.tolist(), aliases=aliases)


def join(groups: Sequence[Group], where: str) -> tuple[Stations, list[dict[str, str]]]:
    """The stations, and the cells of each one's row."""
    limits.STATIONS.check(sum(len(group.x) for group in groups), where)
    _check_unique(groups)
    taken = {name for group in groups for name in group.ids or ()}
    ids: list[str] = []
    cells: list[dict[str, str]] = []
    for group in groups:
        own = group.ids or [f"s{len(ids) + n + 1}" for n in range(len(group.x))]
        while group.ids is None and taken.intersection(own):
            own = [f"{group.name}-{name}" for name in own]
        ids += own
        if group.table is not None:
            cells += group.table.sheet.records(group.table.numbers[group.rows].tolist()).values()
        else:
            cells += [{} for _ in own]
    arrays = (np.concatenate([getattr(g, name) for g in groups]) for name in ("x", "y", *_EXAMPLES))
    return Stations(np.array(ids), *arrays), cells


def _ids(table: Table, prefix: str) -> list[str]:
    if "id" in table and "id" not in table.keys.columns and plain(table.heading("id")).endswith("name"):
        names = table.cells("id").tolist()
        if "" in names or len(set(names)) < len(names):  # names are ids only where they can be
            del table.roles["id"]
    if "id" not in table:
        table.notes.say(f"{table.where}: no column gives ids, so they are the rows' numbers, from 1.")
        return [f"{prefix}{ordinal}" for ordinal in table.ordinals]
    ids = table.texts("id", f"Fill it in, or {_ROW_NUMBERS}")
    for row in np.flatnonzero(np.strings.str_len(table.cells("id")) > 200)[:1]:
        raise InputError(f"{table.place(row, 'id')}: the id is past the limit of 200 characters. Shorten it.")
    return ids


def _sites(x: Floats, y: Floats, ids: list[str], distance: float) -> np.ndarray:
    """For each row, the first row within the distance that is itself unmerged, so sites cannot chain."""
    if np.isnan(x + y).any():
        first: dict[str, int] = {}
        return np.array([first.setdefault(name, row) for row, name in enumerate(ids)])
    from scipy.spatial import cKDTree

    tree, site = cKDTree(np.column_stack([x, y])), np.full(len(x), -1)
    for row in range(len(x)):
        if site[row] < 0:
            near = np.array(tree.query_ball_point((x[row], y[row]), distance))
            site[near[site[near] < 0]] = row
    return site


def _values(
    table: Table, group: StationGroup, role: str, dimension: Dimension, site: np.ndarray, needed: bool
) -> Floats:
    """By site. A key holds for a whole site; its rows' own costs and capacities add up."""
    default = getattr(group, role)
    if role not in table and (default is not None or not needed):
        table.warn_of_near_misses(role)
        return np.full(site.max() + 1, np.nan if default is None else default)
    remedy = f"Give a value beside `file`, as in {role} = {_EXAMPLES[role]}"
    values = table.amounts(role, dimension, np.nan if default is None and not needed else default, remedy)
    _say_whose(table, role, values, default)
    if role != "range":
        return np.asarray(np.bincount(site, values), float)
    longest = np.full(site.max() + 1, np.nan)
    np.fmax.at(longest, site, values)
    return longest


def _say_whose(table: Table, role: str, values: Floats, default: float | None) -> None:
    opencellid = role == "range" and is_opencellid(table.sheet.headings)
    unused_key = default is not None and default not in values
    if role != "range" and not unused_key:
        return
    ends = dict.fromkeys(format_length(end.reduce(values)) for end in (np.fmin, np.fmax))
    spread = f" ({' to '.join(ends)})" if role == "range" else ""
    caution = " OpenCelliD's is a rough estimate from where the cell was heard." if opencellid else ""
    (table.notes.warn if opencellid or unused_key else table.notes.say)(
        f"{table.where}: the file's own '{table.heading(role)}' column is used{spread}.{caution} To use the "
        f"scenario's `{role}` for every row, add columns = {{ {role} = false }}."
    )


def _check_unique(groups: Sequence[Group]) -> None:
    seen: dict[str, tuple[Table, int]] = {}
    for group in groups:
        for name, row in zip(group.ids or (), group.rows, strict=True):
            assert group.table is not None
            table, earlier = seen.setdefault(name, (group.table, row))
            if table is group.table and earlier == row:
                continue
            if table is not group.table:
                remedy = f"Give the groups different names and {_ROW_NUMBERS}"
            elif getattr(table.keys, "merge", None) is None:
                remedy = f"Join the rows at one site with merge = true, or {_ROW_NUMBERS}"
            else:
                remedy = f'They are too far apart to merge. Widen it, as in merge = "50 m", or {_ROW_NUMBERS}'
            place = group.table.place(row, "id" if "id" in group.table else None)
            raise InputError(f"{place}: the id '{name}' repeats that of {table.place(earlier)}. {remedy}.")
