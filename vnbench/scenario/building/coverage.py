"""Links from positions and ranges, found with k-d trees in time proportional to their number."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.spatial import cKDTree

from vnbench.model import Floats, Stations
from vnbench.scenario import limits
from vnbench.scenario.models import PluggedModel

# Metres. A point at exactly the range, in decimal, stays within it in binary.
_SLACK = 1e-8
_LINKS_AT_ONCE = 250_000
_PROBES = 200


class Coverage:
    def __init__(self, stations: Stations, model: PluggedModel, where: str) -> None:
        self.stations, self.model, self.where = stations, model, where
        self.made = 0
        # One tree for each band of ranges, so that a large station does not widen the search for small ones.
        bands = np.floor(2 * np.log2(np.maximum(stations.range, 1.0)))
        members = [np.flatnonzero(bands == band) for band in np.unique(bands)]
        self.trees = [(m, cKDTree(np.column_stack([stations.x[m], stations.y[m]]))) for m in members]

    def links(self, x: Floats, y: Floats) -> csr_array:
        if not len(x):
            return csr_array((0, len(self.stations)))
        if len(x) * len(self.stations) <= 10 * _LINKS_AT_ONCE:
            return self._block(x, y)
        probes = np.linspace(0, len(x) - 1, min(len(x), _PROBES)).astype(int)
        per_point = sum(self._within_range(x[[p]], y[[p]]) for p in probes) / len(probes)
        if per_point * len(x) > 1.2 * limits.LINKS.most:
            limits.LINKS.check(per_point * len(x), self.where)
        step = max(1, int(_LINKS_AT_ONCE / (per_point + 1)))
        blocks = [self._block(x[at : at + step], y[at : at + step]) for at in range(0, len(x), step)]
        return vstack(blocks, format="csr")

    def _within_range(self, x: Floats, y: Floats) -> int:
        return sum(len(point) for point, _, _ in self._pairs(x, y))

    def _block(self, x: Floats, y: Floats) -> csr_array:
        point, station, distance = map(np.concatenate, zip(*self._pairs(x, y), strict=True))
        self.made += len(point)
        limits.LINKS.check(self.made, self.where)
        quality = self.model.quality(distance, self.stations.range[station]) if len(point) else distance
        places = (point.astype(np.int32), station.astype(np.int32))
        block = csr_array((quality, places), shape=(len(x), len(self.stations)))
        block.eliminate_zeros()
        return block

    def _pairs(self, x: Floats, y: Floats) -> Iterator[tuple[np.ndarray, np.ndarray, Floats]]:
        points = cKDTree(np.column_stack([x, y]))
        for members, tree in self.trees:
            radius = self.stations.range[members].max() + 1e-3
            near = points.sparse_distance_matrix(tree, radius, output_type="ndarray")
            point, station = near["i"], members[near["j"]]
            dx, dy = x[point] - self.stations.x[station], y[point] - self.stations.y[station]
            distance, reach = np.sqrt(dx * dx + dy * dy), self.stations.range[station]
            within = distance <= reach + _SLACK
            yield point[within], station[within], np.minimum(distance, reach)[within]
