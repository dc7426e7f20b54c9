"""Similarities are exact on ordinary instances, and estimated well where most stations overlap."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from vnbench.model import Goal, Instance, Problem, Provider, Sample, Stations
from vnbench_toolbox.neighbours import neighbours, overlaps


def problem_with(linked):
    points, stations = linked.shape
    ones, nowhere = np.ones(stations), np.full(points, np.nan)
    sites = Stations(np.arange(stations).astype(str), ones, ones, ones, ones, ones)
    sample = Sample(np.ones(points), np.zeros(points, np.int64), csr_array(linked * 0.5), nowhere, nowhere)
    return Problem(Instance(sites, (Provider("all", 1.0, None),), (sample,), False), Goal("alpha", 1))


def jaccard(linked, one, other):
    both, either = linked[:, one] & linked[:, other], linked[:, one] | linked[:, other]
    return both.sum(axis=0) / np.maximum(either.sum(axis=0), 1)


def test_a_small_instance_has_every_similarity_exactly():
    linked = np.random.default_rng(1).random((30, 20)) < 0.15
    linked[:, 7] = False
    expected = np.array([jaccard(linked, [one] * 20, np.arange(20)) for one in range(20)])
    np.fill_diagonal(expected, 0)
    problem = problem_with(linked)
    assert overlaps(problem).toarray() == pytest.approx(expected)
    for row, near in zip(expected, neighbours(problem, 3), strict=True):
        assert near.tolist() == sorted(np.flatnonzero(row), key=lambda other: -row[other])[:3]


@pytest.mark.parametrize(("points", "stations", "width"), [(100, 4000, 0.15), (300, 4000, 0.2)])
def test_where_most_stations_overlap_a_few_good_neighbours_are_estimated(points, stations, width):
    rng = np.random.default_rng(2)
    linked = abs(rng.random((points, 1)) - rng.random(stations)) < width * rng.uniform(0.5, 1.5, stations)
    linked[:, [0, 5, -1]] = False
    problem = problem_with(linked)
    similarity = overlaps(problem)
    assert similarity.nnz <= 1_000_000  # of some 8 million pairs that overlap
    assert (similarity != similarity.T).nnz == (similarity != overlaps(problem)).nnz == 0
    found = similarity[::100].tocoo()
    truth = jaccard(linked, 100 * found.row, found.col)
    assert truth.min() > 0
    assert abs(found.data - truth).mean() < 0.1
    nearest = neighbours(problem, 5)
    assert [len(nearest[station]) for station in (0, 5, -1)] == [0, 0, 0]
    for station in range(1, stations, 100):
        assert station not in nearest[station]
        assert jaccard(linked, [station] * 5, nearest[station]).mean() > 0.7
