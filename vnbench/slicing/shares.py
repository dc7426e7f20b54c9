"""Each provider's share, under the optimal slicing that is lexicographically max-min fair in each sample."""

import itertools
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from vnbench.model import Floats, Instance, Selection
from vnbench.slicing.lp import SlicingLP

_MOST_OF_ONE_WEIGHT = 7  # `by_ranks` takes a flow for each subset of them


def few_enough(weights: Floats) -> bool:
    """Say whether `by_ranks` is fast enough for providers of these weights."""
    return bool(np.unique(weights, return_counts=True)[1].max() <= _MOST_OF_ONE_WEIGHT)


def by_ranks(instance: Instance, most_served: Callable[[frozenset[int]], Floats]) -> Floats:
    """Return the shares under 0/1 links, given the most that a set of providers alone gets in each sample.

    Heavier providers go first. Among those of one weight, the set that can get the least for its demand is
    served next, all at that same share.
    """
    most_served, offered = cache(most_served), _offered(instance)
    served = np.zeros_like(offered)
    for sample, demand in enumerate(offered):
        done: frozenset[int] = frozenset()
        for weight in np.unique(instance.weights)[::-1]:
            left = set(np.flatnonzero((instance.weights == weight) & (demand > 0)).tolist())
            while left:
                before = most_served(done)[sample]
                share, group = min(
                    ((most_served(done.union(group))[sample] - before) / demand[group].sum(), group)
                    for group in _subsets(left)
                )
                served[sample, group] = share * demand[group]
                done = done.union(group)
                left -= done
    return _ratio(served, offered)


def _subsets(providers: set[int]) -> Iterator[list[int]]:
    for size in range(1, len(providers) + 1):
        yield from map(list, itertools.combinations(sorted(providers), size))


def by_lp(instance: Instance, z: Selection) -> Floats:
    """Return the shares under any links, from a few LPs for each sample."""
    served = []
    for sample in instance.samples:
        arriving = (SlicingLP(instance, sample, z).fair_slices() * sample.links).sum(axis=1)
        served.append(np.bincount(sample.provider, arriving, len(instance.providers)))
    return _ratio(np.array(served), _offered(instance))


def _offered(instance: Instance) -> Floats:
    """Return the demand offered, samples × providers."""
    count = len(instance.providers)
    return np.array(
        [np.bincount(sample.provider, sample.demand, count) for sample in instance.samples], float
    )


def _ratio(served: Floats, offered: Floats) -> Floats:
    total = offered.sum(axis=0)
    return (served.sum(axis=0) / np.where(total > 0, total, 1)).clip(0, 1)
