"""Reads links from a table, as a propagation tool gives them: a row for each point and station in reach."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array

from vnbench.errors import InputError, suggest
from vnbench.link_rate import quality_of
from vnbench.model import Floats, Stations
from vnbench.model.instance import LEAST_HEARD_SNR
from vnbench.portable_math import from_db
from vnbench.scenario.building.points import Links, read_sample_ids
from vnbench.scenario.building.station_set import StationSet
from vnbench.scenario.readers.parsing.bad_rows import BadRowsError
from vnbench.scenario.readers.parsing.cells import is_empty, parse_flag
from vnbench.scenario.readers.parsing.words import Vocabulary, normalise
from vnbench.scenario.readers.tables.table import Table
from vnbench.scenario.readers.unused.unread import Assumption, UnreadColumn
from vnbench.units import DECIBELS, Dimension

PointKey = tuple[str, str]  # the ids of a sample, and of a point in it

_LEFT_OUT = -1  # the index of a station or point that its file has, but the scenario does not keep
_QUALITY = Dimension("quality", "0.8 or 80%", {"%": "0.01", "pct": "0.01", "percent": "0.01"})
# The headings of a column of yes and no that says which links exist.
_USABLE = Vocabulary(
    "visible visibility covered coverage reachable inrange inreach connected connectable usable linked link "
    "served available feasible valid ok sichtbar"
)
_BLOCKED = Vocabulary("blocked obstructed unreachable outofrange")
_IN_SIGHT = Vocabulary("los lineofsight")


def point_keys(table: Table) -> list[PointKey]:
    """Read the point that each row of a table of points, or of links, is about."""
    return list(zip(read_sample_ids(table), table.texts("point"), strict=True))


def index_stations(stations: Stations, groups: Sequence[StationSet]) -> dict[str, int]:
    """Return a station's index for every id that a link table may use, merged and left-out ones too."""
    kept = {name: index for index, name in enumerate(stations.id.tolist())}
    found: list[dict[str, int]] = []
    for group in groups:
        own = dict.fromkeys(group.ids_in_file(), _LEFT_OUT)
        found.append(own | {alias: kept[name] for alias, name in group.aliases.items()})
    index: dict[str, int] = {}
    for group, own in zip(groups, found, strict=True):
        for name, station in own.items():
            for spelling in (name, group.prefix + name):
                index[spelling] = max(station, index.get(spelling, _LEFT_OUT))
    # An id that several lists have needs its group's name in front.
    lists_with = Counter(name for group in groups for name in group.aliases)
    prefixed = {name for group in groups if group.prefix for name in group.aliases}
    return {name: index[name] for name in index if name not in prefixed or lists_with[name] == 1} | kept


def read_links(
    table: Table,
    points: Table,
    all_points: list[PointKey],
    station_index: Mapping[str, int],
    station_count: int,
    interference: bool,
) -> Links:
    """Return the links of the points that are kept.

    Args:
        table: The link table.
        points: The table of points, with only the rows that are kept.
        all_points: The keys of all its points, kept or not.
        station_index: What `index_stations` gives.
        station_count: The number of stations.
        interference: Whether the signal-to-noise ratios are needed too.
    """
    if "sample" in table and "sample" not in points:
        raise points.no_column_error("sample")
    if "sample" in points and "sample" not in table:
        raise table.no_column_error("sample")
    point_index = _index_points(points, all_points)
    table.screen(lambda: _find_pairs(table, points, point_index, station_index))
    point, station = _find_pairs(table, points, point_index, station_index)
    kept = (point != _LEFT_OUT) & (station != _LEFT_OUT)
    table.keep(kept, "whose point or station is left out")
    role = "snr_db" if interference or "snr_db" in table else "quality"
    read_values = _read_snr if role == "snr_db" else _read_qualities
    rows = table.row_numbers
    table.screen(lambda: read_values(table))
    kept[kept] = np.isin(rows, table.row_numbers)
    values = read_values(table)
    table.assume(_all_usable())
    table.note_columns()
    point, station, shape = point[kept], station[kept], (len(points), station_count)
    _check_repeats_agree(table, role, point, np.array(table.texts("station")), values)
    if role == "quality":
        return Links(_best_links(point, station, values, shape))
    heard = np.where(values >= LEAST_HEARD_SNR, values, 0.0)
    snr = _best_links(point, station, heard, shape) if interference else None
    return Links(_best_links(point, station, quality_of(values), shape), snr)


def _find_pairs(
    table: Table, points: Table, point_index: Mapping[PointKey, int], station_index: Mapping[str, int]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the index of each row's point, and of its station."""
    keys, names = point_keys(table), table.texts("station")
    unknown_points = {
        row: f"{table.place(row, 'point')}: {points.where} has no point '{key[1]}' in sample {key[0]}"
        for row, key in enumerate(keys)
        if key not in point_index
    }
    if unknown_points:
        raise BadRowsError.of(unknown_points, "Add the point, or delete the link")
    unknown_stations = {
        row: f"{table.place(row, 'station')}: unknown station '{name}'"
        for row, name in enumerate(names)
        if name not in station_index
    }
    if unknown_stations:
        hint = suggest(names[min(unknown_stations)], list(station_index)[:5000])
        raise BadRowsError.of(unknown_stations, hint.removesuffix("."))
    return np.array([point_index[key] for key in keys]), np.array([station_index[name] for name in names])


def _index_points(points: Table, all_points: list[PointKey]) -> dict[PointKey, int]:
    index = dict.fromkeys(all_points, _LEFT_OUT)
    for row, key in enumerate(point_keys(points)):
        if index[key] != _LEFT_OUT:
            raise InputError(
                f"{points.place(row, 'point')}: sample {key[0]} already has a point '{key[1]}', in "
                f"{points.place(index[key])}. Give each point of a sample an id of its own."
            )
        index[key] = row
    return index


def _read_qualities(table: Table) -> Floats:
    """Read each link's quality: from a column of numbers, or of yes and no, or else as 1."""
    if "quality" not in table and "quality" not in table.config.columns:
        _find_flag_column(table)
    if "quality" in table and _holds_flags(table):
        usable = table.flags("quality")
        if _marks_blocked_links(table):
            table.mark_used("quality", "0 for yes, and 1 for no")
            usable = ~usable
        return usable.astype(float)
    quality = table.amounts("quality", _QUALITY, default=None if "quality" in table else 1.0)
    table.refuse(
        quality > 1, "quality", "is above 1", "Give a number from 0 to 1, or a percentage such as 80%"
    )
    return quality


def _find_flag_column(table: Table) -> None:
    """Take the quality from the one column of yes and no whose heading says which links exist."""
    unread = table.unread_columns()
    known = [_USABLE, _BLOCKED]
    if not any(column.is_about("quality") for column in unread):
        known.append(_IN_SIGHT)  # beside a signal level, a link without sight may still serve
    found = [column for column in unread if _holds_flags_about(column, known)]
    if len(found) == 1:
        table.roles["quality"] = found[0].index


def _holds_flags_about(column: UnreadColumn, subjects: Sequence[Vocabulary]) -> bool:
    name = normalise(column.heading).removeprefix("is")
    return not column.is_filtered and any(name in words for words in subjects) and column.has_flags


def _holds_flags(table: Table) -> bool:
    if _marks_blocked_links(table):
        return True
    cells = table.cells("quality")
    return any(
        parse_flag(cell) is not None and not cell[0].isdigit() for cell in cells[~is_empty(cells)][:100]
    )


def _marks_blocked_links(table: Table) -> bool:
    return normalise(table.heading("quality")).removeprefix("is") in _BLOCKED


def _all_usable() -> Assumption:
    def may_rule_out_links(column: UnreadColumn) -> bool:
        return _holds_flags_about(column, [_USABLE, _BLOCKED]) and column.varies

    remedy = "To keep only some, add a filter such as where = { {column} = true }"
    return Assumption("it rules out no link", may_rule_out_links, remedy)


def _read_snr(table: Table) -> Floats:
    """Read each row's signal-to-noise ratio, as a ratio."""
    if "snr_db" not in table:
        raise table.no_column_error(
            "snr_db", "[interference] needs each pair's signal-to-noise ratio. Add it"
        )
    decibels = table.numbers("snr_db", DECIBELS)
    table.refuse(np.isnan(decibels), "snr_db", "is empty", "Fill it in, or delete the row")
    return from_db(decibels)


def _check_repeats_agree(
    table: Table, role: str, point: np.ndarray, names: np.ndarray, values: Floats
) -> None:
    """Refuse two rows with the same point and station id, but different values."""
    order = np.lexsort((names, point))
    rows, previous = order[1:], order[:-1]
    same_link = (point[rows] == point[previous]) & (names[rows] == names[previous])
    conflict = same_link & (values[rows] != values[previous])
    if conflict.any():
        row, earlier = rows[conflict][0], previous[conflict][0]
        raise InputError(
            f"{table.place(row, role)}: row {table.row_numbers[earlier]} gives the same link another "
            f"{role}. Delete one of the two."
        )


def _best_links(point: np.ndarray, station: np.ndarray, quality: Floats, shape: tuple[int, int]) -> csr_array:
    """Make the matrix. A link that comes twice, as through merged stations, keeps its best value."""
    best_first = np.argsort(-quality, kind="stable")
    link_ids = point * shape[1] + station
    _, first_of_each = np.unique(link_ids[best_first], return_index=True)
    best = best_first[first_of_each]
    links = csr_array((quality[best], (point[best].astype(np.int32), station[best].astype(np.int32))), shape)
    links.eliminate_zeros()
    return links
