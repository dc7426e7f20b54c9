"""Counts of stations for SCIP to branch on.

Forbidding one station barely moves the bound, because a neighbour steps in. Deciding how many to lease of
one cost fixes the cost, and deciding how many in one neighbourhood leaves no stand-in.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from pyscipopt import Model, Variable, quicksum
from scipy.cluster.hierarchy import linkage
from scipy.sparse import csr_array
from scipy.spatial.distance import squareform

import vnbench
from vnbench_toolbox.neighbours import overlaps

_MOST_CLASSES = 12
_MOST_TO_CLUSTER = 300  # the tree of a larger class cannot be exhausted anyway
_LEAST_OVERLAP = 0.1


def add_counts(model: Model, problem: vnbench.ProblemInstance, z: list[Variable]) -> None:
    """Branch on the classes' counts first, then on the dearest class's stations and clusters, and so on."""
    classes, similarity = _cost_classes(problem), overlaps(problem)
    for rank, stations in enumerate(classes):
        _add_count(model, [z[station] for station in stations], priority=len(classes) + rank)
        for station in stations:
            model.chgVarBranchPriority(z[station], rank)
        for cluster in _clusters(stations, similarity):
            _add_count(model, [z[station] for station in cluster], priority=rank)


def _add_count(model: Model, binaries: list[Variable], priority: int) -> None:
    count = model.addVar(vtype="I", ub=len(binaries))
    model.addCons(quicksum(binaries) == count)
    model.chgVarBranchPriority(count, priority)


def _cost_classes(problem: vnbench.ProblemInstance) -> list[NDArray[np.int64]]:
    """Group the stations by cost, cheapest first. Where costs are many, a class spans a factor of two."""
    levels = problem.stations.cost
    if len(np.unique(levels)) > _MOST_CLASSES:
        shares = (levels / levels.max()).clip(2.0**-_MOST_CLASSES)
        levels = np.ceil(np.log2(shares))
    return [np.flatnonzero(levels == level) for level in np.unique(levels)]


def _clusters(stations: NDArray[np.int64], similarity: csr_array) -> Iterator[list[int]]:
    """Yield nested groups of stations that reach much the same points."""
    if not 3 < len(stations) <= _MOST_TO_CLUSTER:
        return
    distances = squareform(1 - similarity[stations][:, stations].toarray(), checks=False)
    clusters = [[station] for station in stations.tolist()]
    for first, second, distance, _ in linkage(distances, "average")[:-1]:
        clusters.append(clusters[int(first)] + clusters[int(second)])
        if distance < 1 - _LEAST_OVERLAP:
            yield clusters[-1]
