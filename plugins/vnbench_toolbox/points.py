"""The train points as the exact solvers' models need them."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import vnbench

_COVERING_SHARE = 0.2  # the most links, as a share of all, whose stations may run out of capacity


class Point(NamedTuple):
    """A demand point and its links. `worth` is the satisfaction that each bit/s served to it brings."""

    demand: float
    worth: float
    stations: list[int]
    qualities: list[float]


def points_by_sample(problem: vnbench.ProblemInstance, *, merge: bool) -> Iterator[list[Point]]:
    """Yield each sample's points that have demand and a link.

    With `merge`, points of the same weight and the same links become one.
    """
    weights = np.array([provider.weight for provider in problem.providers])
    worths = weights / sum(weights[sample.provider] @ sample.demand for sample in problem.samples)
    for sample in problem.samples:
        links = sample.links
        points: dict[Hashable, Point] = {}
        servable = (np.diff(links.indptr) > 0) & (sample.demand > 0)
        for index in np.flatnonzero(servable).tolist():
            span = slice(links.indptr[index], links.indptr[index + 1])
            stations, qualities = links.indices[span], links.data[span]
            demand, worth = float(sample.demand[index]), float(worths[sample.provider[index]])
            key = (worth, stations.tobytes(), qualities.tobytes()) if merge else index
            if key in points:
                demand += points[key].demand
            points[key] = Point(demand, worth, stations.tolist(), qualities.tolist())
        yield list(points.values())


def point_worths(problem: vnbench.ProblemInstance) -> NDArray[np.float64]:
    """Return the satisfaction that each point brings if it is served in full, through all samples."""
    weights = np.array([provider.weight for provider in problem.providers])
    weighted = np.concatenate([weights[sample.provider] * sample.demand for sample in problem.samples])
    return weighted / (weighted.sum() or 1.0)


def full_loads(problem: vnbench.ProblemInstance) -> NDArray[np.float64]:
    """Return the rate with which each station would serve all points in its reach, samples × stations."""
    return np.array([sample.demand @ sample.links.power(-1.0) for sample in problem.samples])


def is_covering(problem: vnbench.ProblemInstance) -> bool:
    """Return whether reach decides nearly everything and capacity little, as in set covering."""
    stations = len(problem.stations)
    links = np.array([np.bincount(sample.links.indices, minlength=stations) for sample in problem.samples])
    can_bind = full_loads(problem) > problem.stations.capacity
    return bool(links[can_bind].sum() <= _COVERING_SHARE * links.sum())
