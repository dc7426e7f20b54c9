"""Which stations can stand in for which, judged by the points that they share."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

import vnbench

# Enough points to tell neighbours apart; more would only cost time.
_POINTS_PER_STATION = 30
_LEAST_POINTS = 2000


def overlaps(problem: vnbench.ProblemInstance) -> csr_array:
    """Return the Jaccard similarity of each two stations: the points that both reach ÷ those either does."""
    points_wanted = max(_LEAST_POINTS, _POINTS_PER_STATION * len(problem.stations))
    sample_links = []
    for sample in problem.samples:
        sample_links.append(sample.links.astype(bool))
        points_wanted -= len(sample.demand)
        if points_wanted <= 0:
            break
    links = vstack(sample_links, format="csr", dtype=np.float32)
    both = (links.T @ links).tocoo()
    reached = both.diagonal()
    similarity = both.data / (reached[both.row] + reached[both.col] - both.data)
    distinct = both.row != both.col
    return csr_array((similarity[distinct], (both.row[distinct], both.col[distinct])), shape=both.shape)


def neighbours(problem: vnbench.ProblemInstance, count: int) -> list[NDArray[np.int64]]:
    """Return for each station up to `count` others that share points with it, the most alike first."""
    similarity = overlaps(problem)
    nearest = []
    for start, end in pairwise(similarity.indptr):
        order = np.argsort(-similarity.data[start:end], kind="stable")
        nearest.append(similarity.indices[start:end][order[:count]].astype(np.int64))
    return nearest
