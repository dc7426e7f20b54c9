"""The arrays that hold a slicing with graded links. Rates are in bit/s.

Points and links are numbered through all samples. Each sample has its own copy of every station, called a
*row*: row = sample * stations + station. Links are sorted by row.

The arrays hold records, since a kernel reads several fields of one link or row together.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from vnbench.model import Floats, Instance, Sample
from vnbench.slicing.kernels import Indices, Integers, starts_of
from vnbench.slicing.protocols import Alarm, new_alarm

Records = NDArray[Any]
Record = Any  # one element of `Records`, whose fields a kernel reads as attributes

# The price of a station with capacity to spare. It is above 0 so that prices have ratios, and so small that
# it lowers the demand served by less than rounding does.
FLOOR = 1e-150
# The spend of a link that carries nothing: even at the floor price it costs more than any weight.
NO_LINK = 1e200
# Relative differences in load or rate under this are rounding.
TOLERANCE = 1e-13
# Stands in for an unlimited capacity, which would make price × capacity infinite.
_MOST_CAPACITY = 1e60

# Places in `Slicing.counters`. MOVE is the number of the move being logged, and 0 in a slicing without moves.
LOGGED, MOVE, SEARCHES, HOPS_VERSION, HOPS_USED = range(5)


def record_type(**fields: str) -> np.dtype[np.void]:
    """Return a record type with these fields, each given as a NumPy type code."""
    return np.dtype(list(fields.items()), align=True)


_ROW = record_type(
    price="f8",
    load="f8",  # the capacity spent
    capacity="f8",  # the capacity leased
    distance="f8",  # from the root of a search
    search="i8",  # the search that last reached the row
    near="u4",  # the two links of the hop by which it did
    far="u4",
    hops_version="i8",  # its hops are up to date if this equals the counter
    first_hop="u4",
    end_hop="u4",
    exit_ratio="f8",  # of its best hop to or from unserved demand
    exit_link="u4",
    hop="u4",  # while another row's hops are collected: the one that leads here
    level="f8",  # the part of the station that is leased
    whole_capacity="f8",
    first_link="u4",
    end_link="u4",
    logged="i8",  # the move that last logged it
)
_LINK = record_type(spend="f8", rate="f8", point="u4", row="u4", logged="i8")  # `rate` is what arrives
_POINT = record_type(
    demand="f8",
    weight="f8",  # the greatest is 1
    unserved="f8",
    first_slot="u4",  # its leased links are in `Slicing.slots`, from here up to `end_slot`
    end_slot="u4",
    logged="i8",
)
_LOG_ENTRY = record_type(kind="u4", index="u4", first="f8", second="f8")
_HOP = record_type(ratio="f8", near="i4", far="i4", to="u4")
_ITEM = record_type(value="f8", size="f8", link="u4")


class Slicing(NamedTuple):
    """The rates and prices of all samples, a log to undo changes, and working memory."""

    stations: int
    alarm: Alarm  # once it is set, loads are left unbalanced
    first_point: Indices  # by sample
    rows: Records
    links: Records
    points: Records
    slots: Indices
    counters: Integers
    log: Records
    hops: Records
    path: Records  # the hops of one path
    queue: Indices  # the rows of one search
    items: Records  # room for the links of one row, twice


def pack(instance: Instance) -> Slicing:
    """Return a slicing of an instance's samples in which no station is leased."""
    samples, stations = instance.samples, len(instance.stations)
    first_point = starts_of(np.array([len(sample.demand) for sample in samples]))
    usable = [usable_links(sample, instance.stations.capacity) for sample in samples]

    links = np.zeros(sum(part.nnz for part in usable), _LINK)
    links["point"] = np.concatenate([part.row + int(first_point[k]) for k, part in enumerate(usable)])
    links["row"] = np.concatenate([part.col + k * stations for k, part in enumerate(usable)])
    links["spend"] = 1 / np.concatenate([part.data for part in usable], dtype=float).clip(1 / NO_LINK)

    rows = np.zeros(len(samples) * stations, _ROW)
    link_counts = np.bincount(links["row"], minlength=len(rows))
    rows["first_link"], rows["end_link"] = starts_of(link_counts)[:-1], np.cumsum(link_counts)
    rows["whole_capacity"] = np.tile(np.minimum(instance.stations.capacity, _MOST_CAPACITY), len(samples))
    rows["price"] = FLOOR

    points, weights = np.zeros(first_point[-1], _POINT), instance.weights / instance.weights.max()
    points["demand"] = points["unserved"] = np.concatenate([sample.demand for sample in samples])
    points["weight"] = np.concatenate([weights[sample.provider] for sample in samples])
    first_slot = starts_of(np.bincount(links["point"], minlength=len(points)))
    points["first_slot"] = points["end_slot"] = first_slot[:-1]

    return Slicing(
        stations=stations,
        alarm=new_alarm(),
        first_point=first_point,
        rows=rows,
        links=links,
        points=points,
        slots=np.empty(len(links), np.uint32),
        counters=np.zeros(5, np.int64),
        log=np.empty(0, _LOG_ENTRY),
        hops=np.zeros(64 * stations, _HOP),
        path=np.empty(stations + 1, _HOP),
        queue=np.empty(stations, np.uint32),
        items=np.empty(2 * (link_counts.max(initial=0) + 1), _ITEM),
    )


def usable_links(sample: Sample, capacity: Floats) -> coo_array:
    """Return the links from a station with capacity to a point with demand, sorted by station."""
    links = sample.links.tocsc().tocoo()
    usable = (capacity[links.col] > 0) & (sample.demand[links.row] > 0)
    return coo_array((links.data[usable], (links.row[usable], links.col[usable])), shape=links.shape)


def copy_of(slicing: Slicing) -> Slicing:
    """Return a slicing that shares no array but the alarm with this one."""
    return Slicing(slicing.stations, slicing.alarm, *(copy_records(array) for array in slicing[2:]))


def copy_records(array: Records) -> Records:
    """Copy an array as bytes, which for records is many times faster than field by field."""
    return array.view(np.uint8).copy().view(array.dtype)


def with_room_for_a_move(slicing: Slicing) -> Slicing:
    """Return the slicing, with a longer log if one more move could overflow it.

    A move logs each link and point once at most, and each row twice.
    """
    logged = slicing.counters[LOGGED]
    needed = logged + 2 * len(slicing.rows) + len(slicing.links) + len(slicing.points)
    if needed <= len(slicing.log):
        return slicing
    log = np.empty(2 * needed, _LOG_ENTRY)
    log[:logged] = slicing.log[:logged]
    return slicing._replace(log=log)
