"""Samples with 0/1 links, packed for the flow kernel.

A *layer* is one maximum-flow problem: the points of one sample that belong to some of the providers. Its
points are the bits of consecutive *words*, near points in the same word. An *entry* is the set of points in
one word that one station reaches, so a search handles up to 63 points in one operation.

Rates are whole numbers of a tiny unit. The flow is therefore exact: it needs no tolerance, and its value
does not depend on the order in which it was found.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from vnbench.model import Floats, Sample
from vnbench.slicing.kernels import Indices, Integers, starts_of
from vnbench.slicing.protocols import Alarm, new_alarm

# The sign bit stays unused. A point's position is 64 * word + bit.
POINTS_PER_WORD = 63


class Network(NamedTuple):
    """What does not depend on the selection. Capacities and demands are whole numbers of the unit."""

    capacity: Integers  # by station
    first_entry: Indices  # by layer * stations + station
    word: Indices  # by entry
    station: Indices  # by entry
    reach: Integers  # by entry: the points, as bits
    first_link: Indices  # by entry: where its points' flows are stored
    first_word: Indices  # by layer
    first_slot: Indices  # by word: where the list of its leased entries starts
    demand: Integers  # by position
    alarm: Alarm  # once it is set, no more paths are sought


class Layer(NamedTuple):
    """The points of a sample that take part in one flow."""

    sample: Sample
    points: NDArray[np.bool_]


class Packed(NamedTuple):
    """A network, with what relates it to the samples."""

    network: Network
    unit: float  # bit/s
    offered: Integers  # by layer, with the demand that no station reaches
    positions: list[Integers]  # for each layer, its sample's points' positions; -1 for those left out


def pack(capacity: Floats, layers: Sequence[Layer], *, merge: bool) -> Packed:
    """Pack layers into a network. With `merge`, points of a layer that reach the same stations become one."""
    unit = _unit([layer.sample.demand for layer in layers])
    stations = len(capacity)
    parts, positions, offered, first_word = [], [], [], [0]
    for sample, points in layers:
        demand = np.where(points, np.rint(sample.demand / unit), 0).astype(np.int64)
        position, links = _arrange(sample, demand > 0, merge)
        words = -(-links.shape[0] // POINTS_PER_WORD)
        packed = np.zeros(64 * words, np.int64)
        np.add.at(packed, position[position >= 0], demand[position >= 0])
        station, word, reach = _entries(links)
        parts.append(
            (packed, np.bincount(station, minlength=stations), station, word + first_word[-1], reach)
        )
        positions.append(np.where(position >= 0, position + 64 * first_word[-1], -1))
        offered.append(demand.sum())
        first_word.append(first_word[-1] + words)
    demand, entries, station, word, reach = map(np.concatenate, zip(*parts, strict=True))
    network = Network(
        capacity=np.rint(np.minimum(capacity / unit, 2.0**60)).astype(np.int64),
        first_entry=starts_of(entries),
        word=word.astype(np.uint32),
        station=station.astype(np.uint32),
        reach=reach,
        first_link=starts_of(np.bitwise_count(reach)),
        first_word=np.array(first_word, np.uint32),
        first_slot=starts_of(np.bincount(word, minlength=first_word[-1])),
        demand=demand,
        alarm=new_alarm(),
    )
    return Packed(network, unit, np.array(offered, np.int64), positions)


def _unit(demands: Sequence[Floats]) -> float:
    """Return a power-of-two part of the largest demand, so that room for exactly 20 points stays exact."""
    largest = max(float(demand.max(initial=0)) for demand in demands)
    if largest == 0:
        return 1.0
    points = max(float(demand.sum()) for demand in demands) / largest
    return largest / 2.0 ** min(46, 52 - math.ceil(math.log2(points)))


def _arrange(sample: Sample, wanted: NDArray[np.bool_], merge: bool) -> tuple[Integers, csr_array]:
    """Return each point's position in the layer, and the links of the points in that order."""
    links = sample.links
    points = np.flatnonzero(wanted & (np.diff(links.indptr) > 0))
    if np.isfinite(sample.x[points]).all():
        points = _by_place(points, sample.x, sample.y)
    else:
        points = points[np.argsort(links.indices[links.indptr[points]], kind="stable")]
    rank = np.arange(len(points))
    if merge:
        groups: dict[bytes, int] = {}
        starts, ends = links.indptr[points].tolist(), links.indptr[points + 1].tolist()
        reached = [links.indices[start:end].tobytes() for start, end in zip(starts, ends, strict=True)]
        rank[:] = [groups.setdefault(stations, len(groups)) for stations in reached]
    position = np.full(len(wanted), -1, np.int64)
    position[points] = rank // POINTS_PER_WORD * 64 + rank % POINTS_PER_WORD
    _, first_of_rank = np.unique(rank, return_index=True)
    return position, links[points[first_of_rank]]


def _by_place(points: Integers, x: Floats, y: Floats) -> Integers:
    """Order points by halving their wider extent again and again, so that a word's points are close."""
    if len(points) <= POINTS_PER_WORD:
        return points
    along = max(x[points], y[points], key=np.ptp)
    points = points[np.argsort(along, kind="stable")]
    half = POINTS_PER_WORD * math.ceil(len(points) / POINTS_PER_WORD / 2)
    return np.concatenate([_by_place(points[:half], x, y), _by_place(points[half:], x, y)])


def _entries(links: csr_array) -> tuple[Integers, Integers, Integers]:
    """Return each entry's station, word and points, sorted by station."""
    by_station = links.tocsc()
    station = np.repeat(np.arange(links.shape[1]), np.diff(by_station.indptr))
    word, bit = np.divmod(by_station.indices.astype(np.int64), POINTS_PER_WORD)
    starts = np.flatnonzero(np.diff(station, prepend=-1) | np.diff(word, prepend=-1))
    return station[starts], word[starts], np.bitwise_or.reduceat(1 << bit, starts)
