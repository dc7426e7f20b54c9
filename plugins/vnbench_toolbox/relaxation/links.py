"""The links of all train samples, by station, in groups that share one capacity."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import vstack

import vnbench
from vnbench_toolbox.kernels import Indices, Integers
from vnbench_toolbox.rows import Floats

_LARGEST_LOAD = 1e12  # a smaller load only relaxes the problem


class Links(NamedTuple):
    """A station has a group for each sample in which its capacity can bind, and one for all other samples."""

    first_group: Indices  # by station
    first_link: Indices  # by group
    binds: NDArray[np.bool_]  # by group
    point: Indices  # by link; points are numbered through all samples
    load: Floats  # by link: the share of the capacity that serves the point in full

    @property
    def station(self) -> Integers:
        """The station of each link."""
        return np.repeat(np.arange(len(self.first_group) - 1), np.diff(self.first_link[self.first_group]))


def group_links(problem: vnbench.ProblemInstance, wanted: NDArray[np.bool_]) -> Links:
    """Return the links of the wanted points."""
    samples, capacity = problem.samples, problem.stations.capacity
    matrix = vstack([sample.links for sample in samples], format="csr")[wanted].tocsc()
    demand = np.concatenate([sample.demand for sample in samples])[wanted]
    sample_of = np.repeat(np.arange(len(samples)), [len(sample.demand) for sample in samples])[wanted]
    station, point = np.repeat(np.arange(len(capacity)), np.diff(matrix.indptr)), matrix.indices
    with np.errstate(divide="ignore", over="ignore"):
        load = np.minimum(demand[point] / (matrix.data * capacity[station]), _LARGEST_LOAD)

    # Within a station's links, a sample's follow each other.
    slots = len(samples) + 1
    slot = station * slots + sample_of[point]
    starts = np.flatnonzero(np.diff(slot, prepend=-1))
    binds = np.repeat(np.add.reduceat(load, starts) > 1, np.diff(starts, append=len(slot)))
    slot = np.where(binds, slot, station * slots + len(samples))
    order = np.argsort(slot, kind="stable")
    starts = np.flatnonzero(np.diff(slot[order], prepend=-1))
    first_group = np.searchsorted(station[starts], np.arange(len(capacity) + 1))
    return Links(
        first_group=first_group.astype(np.uint32),
        first_link=np.append(starts, len(slot)).astype(np.uint32),
        binds=binds[order][starts],
        point=point[order].astype(np.uint32),
        load=load[order],
    )


def with_shortfall(links: Links, worth: Floats, allowed: float) -> Links:
    """Add a last station that stands for a target: it reaches every point, and takes `allowed` of worth."""
    return Links(
        first_group=np.append(links.first_group, len(links.binds) + 1).astype(np.uint32),
        first_link=np.append(links.first_link, len(links.point) + len(worth)).astype(np.uint32),
        binds=np.append(links.binds, True),
        point=np.append(links.point, np.arange(len(worth))).astype(np.uint32),
        load=np.append(links.load, np.minimum(worth / allowed, _LARGEST_LOAD)),
    )
