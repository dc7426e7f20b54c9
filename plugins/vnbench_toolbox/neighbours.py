"""Which stations can stand in for which, judged by the points that they share."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

import vnbench

# Enough points to tell neighbours apart; more would only cost time.
_POINTS_PER_STATION = 30
_LEAST_POINTS = 2000
_ENOUGH_LINKS = 2_000_000

# Counting the shared points takes a product for each pair of a point's stations, and room for each pair of
# stations that overlap. Past either limit, similarities are estimated.
_MOST_PRODUCTS = 100_000_000
_MOST_PAIRS = 3_000_000
_STATIONS_TO_PROBE = 100

_SHUFFLES = 32
_SORTS = 16
_PAIRS_TO_ESTIMATE = 500_000
_PAIRS_AT_ONCE = 10_000


def overlaps(problem: vnbench.ProblemInstance) -> csr_array:
    """Return the Jaccard similarity of each two stations: the points that both reach ÷ those either does.

    Where too many stations overlap, it holds estimates for some of each station's most similar others, and
    0 for the rest. The result depends on the problem alone.
    """
    links = _first_links(problem)
    reach = links.T.tocsr()
    if _is_quick_to_count(links, reach):
        return _counted(links, reach)
    return _estimated(reach)


def neighbours(problem: vnbench.ProblemInstance, count: int) -> list[NDArray[np.int64]]:
    """Return for each station up to `count` others that share points with it, the most alike first."""
    similarity = overlaps(problem)
    unlikeness, others = -similarity.data, similarity.indices.astype(np.int64)
    nearest = []
    for start, end in pairwise(similarity.indptr.tolist()):
        order = unlikeness[start:end].argsort(kind="stable")
        nearest.append(others[start:end][order[:count]])
    return nearest


def _first_links(problem: vnbench.ProblemInstance) -> csr_array:
    """Return points × stations, with 1 for each link, for as many samples as it takes."""
    points_wanted = max(_LEAST_POINTS, _POINTS_PER_STATION * len(problem.stations))
    links_wanted = _ENOUGH_LINKS
    sample_links = []
    for sample in problem.samples:
        sample_links.append(sample.links.astype(bool))
        points_wanted -= len(sample.demand)
        links_wanted -= sample.links.nnz
        if points_wanted <= 0 or links_wanted <= 0:
            break
    return vstack(sample_links, format="csr", dtype=np.float32)


def _is_quick_to_count(links: csr_array, reach: csr_array) -> bool:
    """Return whether the limits hold. The number of pairs is judged from evenly spaced stations."""
    stations_per_point = np.diff(links.indptr).astype(float)
    if stations_per_point @ stations_per_point > _MOST_PRODUCTS:
        return False
    step = max(1, reach.shape[0] // _STATIONS_TO_PROBE)
    return bool(step * (reach[::step] @ links).nnz <= _MOST_PAIRS)


def _counted(links: csr_array, reach: csr_array) -> csr_array:
    both = (reach @ links).T.tocoo()  # symmetric; transposed, it needs no sorting to become rows again
    reached = both.diagonal()
    similarity = both.data / (reached[both.row] + reached[both.col] - both.data)
    distinct = both.row != both.col
    return csr_array((similarity[distinct], (both.row[distinct], both.col[distinct])), shape=both.shape)


def _estimated(reach: csr_array) -> csr_array:
    """Estimate similarities by MinHash, in time that is linear in the links.

    When the points are shuffled, the chance that two stations have the same first point is their similarity.
    """
    stations, points = reach.shape
    linked = np.flatnonzero(np.diff(reach.indptr))
    rng = np.random.default_rng(0)
    starts, reached = reach.indptr[linked], reach.indices.astype(np.intp)
    firsts = np.empty((len(linked), _SHUFFLES), np.min_scalar_type(points))
    for shuffle in range(_SHUFFLES):
        place = rng.permutation(points).astype(firsts.dtype)
        firsts[:, shuffle] = np.minimum.reduceat(place[reached], starts)
    one, other = _likely_pairs(firsts, rng)
    similarity = np.empty(len(one), np.float32)
    for start in range(0, len(one), _PAIRS_AT_ONCE):
        part = slice(start, start + _PAIRS_AT_ONCE)
        is_same = firsts.take(one[part], axis=0) == firsts.take(other[part], axis=0)
        similarity[part] = is_same.mean(axis=1, dtype=np.float32)
    half = csr_array((similarity, (linked[one], linked[other])), shape=(stations, stations))
    return half + half.T


def _likely_pairs(firsts: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct pairs of rows that share a first point and lie close when sorted by three."""
    rows = len(firsts)
    window = max(1, _PAIRS_TO_ESTIMATE // (_SORTS * rows))
    pairs = []
    for shuffle in range(_SORTS):
        # Ties fall at random, so that equal stations meet different ones in each sort.
        mixed = rng.permutation(rows)
        order = mixed[np.lexsort(firsts[mixed, shuffle : shuffle + 3].T)]
        leading = firsts[order, shuffle + 2]
        for distance in range(1, min(window + 1, rows)):
            shared = leading[:-distance] == leading[distance:]
            one, other = order[:-distance][shared], order[distance:][shared]
            pairs.append(np.minimum(one, other) * rows + np.maximum(one, other))
    keys = np.sort(np.concatenate(pairs))
    return np.divmod(keys[np.diff(keys, prepend=-1) > 0], rows)
