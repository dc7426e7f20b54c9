"""Partition crossover: the best selection takes over those districts in which another one does better.

Where two selections differ, the stations fall into *districts* that share no point but those which both cover
anyway. Each district can be taken over or not, whatever is done with the rest.
"""

import numpy as np
from scipy.sparse.csgraph import connected_components

import vnbench
from vnbench_lns.covering.problem import Covering

_MOST_DISTRICTS = 500  # all pairs of them are compared


def recombine(covering: Covering, best: vnbench.Selection, other: vnbench.Selection) -> vnbench.Selection:
    """Return `best` with districts of `other`, taken over one or two at a time for as long as that pays."""
    differing = np.flatnonzero(best != other)
    contested = covering.covers @ (best & other) == 0
    covers, worth = covering.covers[:, differing].tocsr()[contested], covering.worth[contested]
    count, district = connected_components(covers.T @ covers, directed=False)
    if not 0 < count <= _MOST_DISTRICTS:
        return best
    # What taking over each district adds to the cost and to the missed worth. A last one changes nothing.
    sign = np.where(other[differing], 1.0, -1.0)
    extra_cost = np.bincount(district, sign * covering.cost[differing], count + 1)
    reached = np.diff(covers.indptr) > 0
    loss = worth * ((covers @ best[differing] > 0) * 1.0 - (covers @ other[differing] > 0))
    extra_missed = np.bincount(
        district[covers.indices[covers.indptr[:-1][reached]]], loss[reached], count + 1
    )

    cost, missed = covering.cost_and_missed(best)
    value, taken = covering.value_of(best), np.zeros(count + 1, bool)
    while True:
        costs = cost + extra_cost[:, None] + extra_cost
        misses = missed + extra_missed[:, None] + extra_missed
        values = covering.value(costs, misses)
        np.fill_diagonal(values, np.inf)
        pair = np.unravel_index(values.argmin(), values.shape)
        if not values[pair] < value * (1 - 1e-12):
            break
        cost, missed, value = costs[pair], misses[pair], values[pair]
        for each in pair:
            taken[each] = ~taken[each]
            extra_cost[each], extra_missed[each] = -extra_cost[each], -extra_missed[each]
    child = best.copy()
    child[differing[taken[district]]] ^= True
    return child
