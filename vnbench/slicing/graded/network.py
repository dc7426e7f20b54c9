"""Samples with graded links, packed into flat arrays for the kernels.

Points and links are numbered through all samples. Each sample has its own copy of every station, called a
*row*: row = sample * stations + station. Links are sorted by row.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from vnbench.model import Floats, Instance, Sample
from vnbench.slicing.kernels import Indices, starts_of

# The spend of a link that carries nothing: even at the floor price it costs more than any weight.
NO_LINK = 1e200
# Stands in for an unlimited capacity, which would make price × capacity infinite.
_MOST_CAPACITY = 1e60


class Network(NamedTuple):
    """What does not depend on the selection. Rates are in bit/s."""

    capacity: Floats  # by station
    first_point: Indices  # by sample
    demand: Floats  # by point
    weight: Floats  # by point, the greatest being 1
    first_slot: Indices  # by point: where the list of its leased links starts
    first_link: Indices  # by row
    point: Indices  # by link
    row: Indices  # by link
    spend: Floats  # by link: 1 ÷ quality


def pack(instance: Instance) -> Network:
    """Pack an instance's samples."""
    stations, samples = len(instance.stations), instance.samples
    first_point = starts_of(np.array([len(sample.demand) for sample in samples]))
    points, rows, qualities = [], [], []
    for index, sample in enumerate(samples):
        links = _usable_links(sample, instance.stations.capacity)
        points.append(links.row.astype(np.uint32) + first_point[index])
        rows.append(links.col.astype(np.uint32) + np.uint32(index * stations))
        qualities.append(links.data)
    point, row = np.concatenate(points), np.concatenate(rows)
    weights = instance.weights / instance.weights.max()
    return Network(
        capacity=np.minimum(instance.stations.capacity, _MOST_CAPACITY, dtype=float),
        first_point=first_point,
        demand=np.concatenate([sample.demand for sample in samples], dtype=float),
        weight=np.concatenate([weights[sample.provider] for sample in samples]),
        first_slot=starts_of(np.bincount(point, minlength=first_point[-1])),
        first_link=starts_of(np.bincount(row, minlength=len(samples) * stations)),
        point=point,
        row=row,
        spend=1 / np.maximum(np.concatenate(qualities, dtype=float), 1 / NO_LINK),
    )


def _usable_links(sample: Sample, capacity: Floats) -> coo_array:
    """Return the links from a station with capacity to a point with demand, sorted by station."""
    links = sample.links.tocsc().tocoo()
    usable = (capacity[links.col] > 0) & (sample.demand[links.row] > 0)
    return coo_array((links.data[usable], (links.row[usable], links.col[usable])), shape=links.shape)
