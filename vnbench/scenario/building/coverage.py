"""Finds links from positions and ranges, with k-d trees, in time proportional to the number of links."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import cKDTree

from vnbench.model import Floats, Stations
from vnbench.model.instance import LEAST_HEARD_SNR
from vnbench.portable_math import bearing
from vnbench.scenario import limits
from vnbench.scenario.building.points import Links
from vnbench.scenario.building.signals import distance_at
from vnbench.scenario.link_model import Columns, LinkModel

# In metres. With it, a point that is exactly at the range in decimal stays within it in binary.
_SLACK = 1e-8
_PAIRS_AT_ONCE = 50_000
_PROBES = 200  # points from which the number of pairs is estimated


class _Pairs(NamedTuple):
    """Pairs of a point and a station, and how far the point lies from the station."""

    point: np.ndarray
    station: np.ndarray
    east: Floats
    north: Floats
    distance: Floats

    def only(self, kept: np.ndarray) -> "_Pairs":
        return self if kept.all() else _Pairs(*(values[kept] for values in self))


class Coverage:
    """Links each point to the stations in range, at the quality that the link model gives.

    Under interference, it also finds the SNR of every station that a point hears. The limit on their number,
    or else on that of the links, holds for all calls together.
    """

    def __init__(self, stations: Stations, model: LinkModel, where: str, interference: bool) -> None:
        self._stations, self._model, self._where = stations, model, where
        self._interference = interference
        self._limit = limits.HEARD if interference else limits.LINKS
        self._pairs_found = 0
        self._radius = stations.range
        if interference:
            # A little farther than needed, since a loss may step back slightly where its formula changes.
            self._radius = np.maximum(self._radius, distance_at(0.99 * LEAST_HEARD_SNR, stations, model))
        # One tree for each band of radii, so that a large station does not widen the search for small ones.
        bands = np.floor(2 * np.log2(np.maximum(self._radius, 1.0)))
        self._trees: list[tuple[np.ndarray, cKDTree]] = []
        for band in np.unique(bands):
            members = np.flatnonzero(bands == band)
            self._trees.append(
                (members, cKDTree(np.column_stack([stations.x[members], stations.y[members]])))
            )

    def links(self, x: Floats, y: Floats) -> Links:
        """Return the links of some points."""
        if len(x) * len(self._stations) <= 10 * _PAIRS_AT_ONCE:
            return self._link_block(x, y)
        per_point = self._estimate_pairs_per_point(x, y)
        expected = self._pairs_found + per_point * len(x)
        if expected > 1.2 * self._limit.most:  # clearly too many, so refuse before the work
            self._limit.check(expected, self._where)
        step = max(1, int(_PAIRS_AT_ONCE / (per_point + 1)))
        return Links.stack(
            [self._link_block(x[at : at + step], y[at : at + step]) for at in range(0, len(x), step)]
        )

    def _estimate_pairs_per_point(self, x: Floats, y: Floats) -> float:
        probes = np.linspace(0, len(x) - 1, min(len(x), _PROBES)).astype(int)
        found = 0
        for probe in probes:
            found += sum(len(pairs.point) for pairs in self._pairs_by_band(x[[probe]], y[[probe]]))
        return found / len(probes)

    def _link_block(self, x: Floats, y: Floats) -> Links:
        pairs = _Pairs(*map(np.concatenate, zip(*self._pairs_by_band(x, y), strict=True)))
        self._pairs_found += len(pairs.point)
        self._limit.check(self._pairs_found, self._where)
        reach = self._stations.range[pairs.station]
        within = pairs.distance <= reach + _SLACK
        pairs = pairs._replace(distance=np.where(within, np.minimum(pairs.distance, reach), pairs.distance))
        linked = pairs.only(within)
        quality = self._model.quality(*self._arguments(linked)) if within.any() else np.zeros(0)
        links = self._matrix(linked, quality, len(x))
        if not self._interference:
            return Links(links)
        snr = self._model.snr(*self._arguments(pairs)) if len(pairs.point) else np.zeros(0)
        return Links(links, self._matrix(pairs, np.where(snr >= LEAST_HEARD_SNR, snr, 0.0), len(x)))

    def _arguments(self, pairs: _Pairs) -> tuple[Floats, Floats, Columns]:
        """Return what the link model is given. These are copies, which it may change."""
        columns = {name: getattr(self._stations, name)[pairs.station] for name in self._model.columns}
        if "azimuth" in columns:
            columns["bearing"] = bearing(pairs.east, pairs.north)
        return pairs.distance.copy(), self._stations.range[pairs.station], columns

    def _matrix(self, pairs: _Pairs, values: Floats, points: int) -> csr_array:
        places = (pairs.point.astype(np.int32), pairs.station.astype(np.int32))
        matrix = csr_array((values, places), shape=(points, len(self._stations)))
        matrix.eliminate_zeros()
        return matrix

    def _pairs_by_band(self, x: Floats, y: Floats) -> Iterator[_Pairs]:
        """Yield, for each band of radii, the pairs that are within their station's radius."""
        stations, points = self._stations, cKDTree(np.column_stack([x, y]))
        for members, tree in self._trees:
            radius = self._radius[members].max() + 1e-3
            near = points.sparse_distance_matrix(tree, radius, output_type="ndarray")
            point, station = near["i"], members[near["j"]]
            east, north = x[point] - stations.x[station], y[point] - stations.y[station]
            pairs = _Pairs(point, station, east, north, np.sqrt(east * east + north * north))
            yield pairs.only(pairs.distance <= self._radius[station] + _SLACK)
