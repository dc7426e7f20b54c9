"""Links as a propagation tool gives them."""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import csr_array

from vnbench.errors import InputError, suggest
from vnbench.model import Floats
from vnbench.scenario.building.points import sample_ids
from vnbench.scenario.readers.table import Table
from vnbench.units import Dimension

LEFT_OUT = -1  # stands for a station or point that its file has, but the scenario does not keep
_QUALITY = Dimension("quality", "0.8 or 80%", {"%": "0.01", "pct": "0.01", "percent": "0.01"})


def point_keys(table: Table) -> list[tuple[str, str]]:
    return list(zip(sample_ids(table), table.texts("point"), strict=True))


def read_links(
    table: Table, points: Table, all_points: list[tuple[str, str]], stations: Mapping[str, int], count: int
) -> csr_array:
    """`points` has only the kept rows by now. `stations` gives each id's column, of `count` in all."""
    if ("sample" in table) != ("sample" in points):
        raise (points if "sample" in table else table).missing("sample")
    rows = dict.fromkeys(all_points, LEFT_OUT)
    for row, key in enumerate(point_keys(points)):
        if rows[key] != LEFT_OUT:
            raise InputError(
                f"{points.place(row, 'point')}: sample {key[0]} already has a point '{key[1]}', in "
                f"{points.place(rows[key])}. Give each point of a sample an id of its own."
            )
        rows[key] = row
    keys, names = point_keys(table), table.texts("station")
    for row, (key, name) in enumerate(zip(keys, names, strict=True)):
        if key not in rows:
            raise InputError(
                f"{table.place(row, 'point')}: {points.where} has no point '{key[1]}' in sample {key[0]}. "
                "Add the point, or delete the link."
            )
        if name not in stations:
            hint = suggest(name, list(stations)[:5000])
            raise InputError(f"{table.place(row, 'station')}: unknown station '{name}'. {hint}")
    point, station = np.array([rows[key] for key in keys]), np.array([stations[name] for name in names])
    kept = (point != LEFT_OUT) & (station != LEFT_OUT)
    table.keep(kept, "whose point or station is left out")
    quality = _qualities(table)
    table.describe()
    _check_repeats(table, point[kept], np.array(names)[kept], quality)
    return _best_links(point[kept], station[kept], quality, (len(points), count))


def _qualities(table: Table) -> Floats:
    quality = table.amounts("quality", _QUALITY, None if "quality" in table else 1.0)
    for row in np.flatnonzero(quality > 1)[:1]:
        raise InputError(
            f"{table.place(row, 'quality')}: {quality[row]:g} is above 1. Give a number from 0 to 1, or a "
            "percentage such as 80%."
        )
    return quality


def _check_repeats(table: Table, point: np.ndarray, names: np.ndarray, quality: Floats) -> None:
    order = np.lexsort((names, point))
    this, before = order[1:], order[:-1]
    clash = (
        (point[this] == point[before]) & (names[this] == names[before]) & (quality[this] != quality[before])
    )
    for row, earlier in zip(this[clash], before[clash], strict=True):
        raise InputError(
            f"{table.place(row, 'quality')}: row {table.numbers[earlier]} gives the same link another "
            "quality. Delete one of the two."
        )


def _best_links(point: np.ndarray, station: np.ndarray, quality: Floats, shape: tuple[int, int]) -> csr_array:
    """A link may come twice, through a repeated row or through merged stations."""
    order = np.argsort(-quality, kind="stable")
    best = order[np.unique((point * shape[1] + station)[order], return_index=True)[1]]
    links = csr_array((quality[best], (point[best].astype(np.int32), station[best].astype(np.int32))), shape)
    links.eliminate_zeros()
    return links
