"""Finds links from positions and ranges, with k-d trees, in time proportional to the number of links."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.spatial import cKDTree

from vnbench.model import Floats, Stations
from vnbench.scenario import limits
from vnbench.scenario.models import CheckedModel

# In metres. With it, a point that is exactly at the range in decimal stays within it in binary.
_SLACK = 1e-8
_LINKS_AT_ONCE = 250_000
_PROBES = 200  # points from which the number of links is estimated


class Coverage:
    """Links each point to the stations in range, at the quality that the link model gives.

    The limit on links holds for all calls together.
    """

    def __init__(self, stations: Stations, model: CheckedModel, where: str) -> None:
        self._stations, self._model, self._where = stations, model, where
        self._links_found = 0
        # One tree for each band of ranges, so that a large station does not widen the search for small ones.
        bands = np.floor(2 * np.log2(np.maximum(stations.range, 1.0)))
        self._trees: list[tuple[np.ndarray, cKDTree]] = []
        for band in np.unique(bands):
            members = np.flatnonzero(bands == band)
            self._trees.append(
                (members, cKDTree(np.column_stack([stations.x[members], stations.y[members]])))
            )

    def links(self, x: Floats, y: Floats) -> csr_array:
        """Return the links' qualities, with a row for each point and a column for each station."""
        if not len(x):
            return csr_array((0, len(self._stations)))
        if len(x) * len(self._stations) <= 10 * _LINKS_AT_ONCE:
            return self._link_block(x, y)
        per_point = self._estimate_links_per_point(x, y)
        if per_point * len(x) > 1.2 * limits.LINKS.most:  # clearly too many, so refuse before the work
            limits.LINKS.check(per_point * len(x), self._where)
        step = max(1, int(_LINKS_AT_ONCE / (per_point + 1)))
        blocks = [self._link_block(x[at : at + step], y[at : at + step]) for at in range(0, len(x), step)]
        return vstack(blocks, format="csr")

    def _estimate_links_per_point(self, x: Floats, y: Floats) -> float:
        probes = np.linspace(0, len(x) - 1, min(len(x), _PROBES)).astype(int)
        links = 0
        for probe in probes:
            links += sum(len(point) for point, _, _ in self._pairs_in_range(x[[probe]], y[[probe]]))
        return links / len(probes)

    def _link_block(self, x: Floats, y: Floats) -> csr_array:
        point, station, distance = map(np.concatenate, zip(*self._pairs_in_range(x, y), strict=True))
        self._links_found += len(point)
        limits.LINKS.check(self._links_found, self._where)
        quality = self._model.quality(distance, self._stations.range[station]) if len(point) else np.zeros(0)
        places = (point.astype(np.int32), station.astype(np.int32))
        block = csr_array((quality, places), shape=(len(x), len(self._stations)))
        block.eliminate_zeros()
        return block

    def _pairs_in_range(self, x: Floats, y: Floats) -> Iterator[tuple[np.ndarray, np.ndarray, Floats]]:
        """Yield, for each band of ranges, the point, station and distance of each pair within range."""
        stations, points = self._stations, cKDTree(np.column_stack([x, y]))
        for members, tree in self._trees:
            radius = stations.range[members].max() + 1e-3
            near = points.sparse_distance_matrix(tree, radius, output_type="ndarray")
            point, station = near["i"], members[near["j"]]
            dx, dy = x[point] - stations.x[station], y[point] - stations.y[station]
            distance, reach = np.sqrt(dx * dx + dy * dy), stations.range[station]
            within = distance <= reach + _SLACK
            yield point[within], station[within], np.minimum(distance, reach)[within]
