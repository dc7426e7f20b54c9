"""A selection of a covering problem, with every station's score kept up to date."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

import vnbench
from vnbench_toolbox.kernels import Indices, Integers, inlined, span
from vnbench_toolbox.rows import Floats

# Places in `Cover.counts` and `Cover.totals`.
LEASED, MISSED, STEP = range(3)
COST, MISSED_WEIGHT, BEST_VALUE, PRICE = range(4)


class Cover(NamedTuple):
    """A station's score is the weight that it would cover anew or, if leased, that it alone covers."""

    first_point: Indices  # by station: where its points start in `points`
    points: Indices
    first_station: Indices  # by point: where its stations start in `stations`
    stations: Indices
    cost: Floats  # by station
    weight: Floats  # by point
    score: Floats  # by station
    changed_at: Integers  # by station: the step at which it was last added or dropped
    covered_by: Indices  # by point: how many leased stations cover it
    coverers: Indices  # by point: the exclusive or of those, which names the station if it is the only one
    leased: Indices  # the leased stations, in no order
    leased_place: Integers  # by station: where it is in `leased`, or -1
    missed: Indices  # the points that are not covered, in no order
    missed_place: Indices  # by point
    counts: Integers
    totals: Floats
    best: NDArray[np.bool_]  # the selection of the best value


def new_cover(covers: csc_array, cost: Floats, weight: Floats, best_value: float) -> Cover:
    """Return a cover with no station leased. Only a selection of less than `best_value` will be recorded."""
    by_point, (points, stations) = covers.tocsr(), covers.shape
    return Cover(
        first_point=covers.indptr.astype(np.uint32),
        points=covers.indices.astype(np.uint32),
        first_station=by_point.indptr.astype(np.uint32),
        stations=by_point.indices.astype(np.uint32),
        cost=cost.astype(float),
        weight=weight.astype(float),
        score=weight @ covers,
        changed_at=np.full(stations, -100),
        covered_by=np.zeros(points, np.uint32),
        coverers=np.zeros(points, np.uint32),
        leased=np.zeros(stations, np.uint32),
        leased_place=np.full(stations, -1),
        missed=np.arange(points, dtype=np.uint32),
        missed_place=np.arange(points, dtype=np.uint32),
        counts=np.array([0, points, 0]),
        totals=np.array([0.0, weight.sum(), best_value, 0.0]),
        best=np.zeros(stations, bool),
    )


@inlined
def change_scores(cover: Cover, point: int, change: float) -> None:
    """Change the score of every station that reaches a point."""
    score, stations = cover.score, cover.stations
    for link in span(cover.first_station, point):
        score[stations[link]] += change


@inlined
def add(cover: Cover, station: int) -> None:
    """Lease a station."""
    counts, gain = cover.counts, cover.score[station]
    for link in span(cover.first_point, station):
        point = cover.points[link]
        if cover.covered_by[point] == 0:
            change_scores(cover, point, -cover.weight[point])
            counts[MISSED] -= 1
            last = cover.missed[counts[MISSED]]
            cover.missed[cover.missed_place[point]], cover.missed_place[last] = (
                last,
                cover.missed_place[point],
            )
        elif cover.covered_by[point] == 1:
            cover.score[cover.coverers[point]] -= cover.weight[point]
        cover.covered_by[point] += 1
        cover.coverers[point] ^= station
    cover.score[station], cover.changed_at[station] = gain, counts[STEP]
    cover.leased[counts[LEASED]], cover.leased_place[station] = station, counts[LEASED]
    counts[LEASED] += 1
    cover.totals[COST] += cover.cost[station]
    cover.totals[MISSED_WEIGHT] -= gain


@inlined
def drop(cover: Cover, station: int) -> None:
    """Give up a leased station."""
    counts, loss = cover.counts, cover.score[station]
    for link in span(cover.first_point, station):
        point = cover.points[link]
        cover.covered_by[point] -= 1
        cover.coverers[point] ^= station
        if cover.covered_by[point] == 0:
            change_scores(cover, point, cover.weight[point])
            cover.missed[counts[MISSED]], cover.missed_place[point] = point, counts[MISSED]
            counts[MISSED] += 1
        elif cover.covered_by[point] == 1:
            cover.score[cover.coverers[point]] += cover.weight[point]
    cover.score[station], cover.changed_at[station] = loss, counts[STEP]
    counts[LEASED] -= 1
    last = cover.leased[counts[LEASED]]
    cover.leased[cover.leased_place[station]], cover.leased_place[last] = last, cover.leased_place[station]
    cover.leased_place[station] = -1
    cover.totals[COST] -= cover.cost[station]
    cover.totals[MISSED_WEIGHT] += loss


@inlined
def record(cover: Cover, value: float) -> None:
    """Note the current selection as the best."""
    cover.totals[BEST_VALUE] = value
    for station in range(len(cover.best)):
        cover.best[station] = cover.leased_place[station] >= 0


@vnbench.kernel
def add_all(cover: Cover, stations: Integers) -> None:
    """Lease some free stations."""
    for station in stations:
        add(cover, station)
