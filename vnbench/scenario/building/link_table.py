"""Reads links from a table, as a propagation tool gives them: a row for each point and station in reach."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array

from vnbench.errors import InputError, suggest
from vnbench.link_rate import quality_of
from vnbench.model import Floats, Stations
from vnbench.model.instance import LEAST_HEARD_SNR
from vnbench.portable_math import from_db
from vnbench.scenario.building.points import Links, read_sample_ids
from vnbench.scenario.building.stations import StationSet
from vnbench.scenario.readers.table import Table, first_row
from vnbench.units import DECIBELS, Dimension

PointKey = tuple[str, str]  # the ids of a sample, and of a point in it

_LEFT_OUT = -1  # the index of a station or point that its file has, but the scenario does not keep
_QUALITY = Dimension("quality", "0.8 or 80%", {"%": "0.01", "pct": "0.01", "percent": "0.01"})


def point_keys(table: Table) -> list[PointKey]:
    """Read the point that each row of a table of points, or of links, is about."""
    return list(zip(read_sample_ids(table), table.texts("point"), strict=True))


def index_stations(stations: Stations, groups: Sequence[StationSet]) -> dict[str, int]:
    """Return a station's index for every id that a link table may use, merged and left-out ones too."""
    kept = {name: index for index, name in enumerate(stations.id.tolist())}
    merged = {alias: kept[name] for group in groups for alias, name in group.aliases.items()}
    in_files = {name: _LEFT_OUT for group in groups for name in group.ids_in_file()}
    return in_files | merged | kept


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
    keys, names = point_keys(table), table.texts("station")
    for row, (key, name) in enumerate(zip(keys, names, strict=True)):
        if key not in point_index:
            raise InputError(
                f"{table.place(row, 'point')}: {points.where} has no point '{key[1]}' in sample {key[0]}. "
                "Add the point, or delete the link."
            )
        if name not in station_index:
            hint = suggest(name, list(station_index)[:5000])
            raise InputError(f"{table.place(row, 'station')}: unknown station '{name}'. {hint}")
    point = np.array([point_index[key] for key in keys])
    station = np.array([station_index[name] for name in names])
    kept = (point != _LEFT_OUT) & (station != _LEFT_OUT)
    table.keep(kept, "whose point or station is left out")
    role = "snr_db" if interference or "snr_db" in table else "quality"
    values = _read_snr(table) if role == "snr_db" else _read_qualities(table)
    table.note_columns()
    point, station, shape = point[kept], station[kept], (len(points), station_count)
    _check_repeats_agree(table, role, point, np.array(names)[kept], values)
    if role == "quality":
        return Links(_best_links(point, station, values, shape))
    heard = np.where(values >= LEAST_HEARD_SNR, values, 0.0)
    snr = _best_links(point, station, heard, shape) if interference else None
    return Links(_best_links(point, station, quality_of(values), shape), snr)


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
    quality = table.amounts("quality", _QUALITY, default=None if "quality" in table else 1.0)
    if (quality > 1).any():
        row = first_row(quality > 1)
        raise InputError(
            f"{table.place(row, 'quality')}: {quality[row]:g} is above 1. Give a number from 0 to 1, or a "
            "percentage such as 80%."
        )
    return quality


def _read_snr(table: Table) -> Floats:
    """Read each row's signal-to-noise ratio, as a ratio."""
    if "snr_db" not in table:
        raise table.no_column_error(
            "snr_db", "[interference] needs each pair's signal-to-noise ratio. Add it"
        )
    decibels = table.numbers("snr_db", DECIBELS)
    if np.isnan(decibels).any():
        place = table.place(first_row(np.isnan(decibels)), "snr_db")
        raise InputError(f"{place}: the cell is empty. Fill it in, or delete the row.")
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
