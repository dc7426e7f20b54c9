"""Repairing an optimal slicing after stations are added and dropped."""

import math

import numpy as np

from vnbench.model import Floats, Selection
from vnbench.slicing.graded.bounds import best_offer, dearest_cost, most_change, read_gains
from vnbench.slicing.graded.network import Network
from vnbench.slicing.graded.paths import balance, solve
from vnbench.slicing.graded.state import (
    LISTED,
    LOGGED,
    MOVE,
    UNLISTED,
    Slicing,
    add_rate,
    assign,
    cost_of,
    list_links,
    log,
    log_row,
    new_slicing,
    rewind,
    served_in,
    unlist_links,
    with_room_for_a_move,
)
from vnbench.slicing.hasty import optimistic_sum
from vnbench.slicing.kernels import Integers, inner, outer, span

# A move is rejected only if it is short by this part of all demand, since its bounds are rounded.
_MARGIN = 1e-11


def as_satisfaction(served: Floats, whole: float) -> float:
    """Return the share of `whole` that is served."""
    # At a large α, rounding must not pass for unserved demand.
    share = float(served.sum()) / whole
    return 1.0 if share > 1 - 1e-13 else share


class IncrementalAssignment:
    """The slicing of one selection with graded links, repaired move by move."""

    def __init__(self, network: Network, reachable: Floats, whole: float, selection: Selection) -> None:
        """`reachable` is each sample's weighted demand that has a link, and `whole` is all of it."""
        self._network, self._reachable, self._whole = network, reachable, whole
        self._slicing = new_slicing(network, logged=True)
        self._served = np.empty(len(reachable))
        self._earlier: list[tuple[int, Floats]] = []  # for each pending move: its first log entry, and served
        solve(network, self._slicing, selection.astype(float), False, self._served)

    @property
    def satisfaction(self) -> float:
        return as_satisfaction(self._served, self._whole)

    def move(self, add: list[int], drop: list[int], needed: float, hasty: bool) -> bool:
        self._slicing = slicing = with_room_for_a_move(self._slicing)
        mark, served = int(slicing.counters[LOGGED]), np.empty(len(self._served))
        made = _move(
            self._network,
            slicing,
            np.array(add + drop, np.int64),
            len(add),
            (needed - _MARGIN) * self._whole if needed > 0 else -math.inf,
            hasty,
            self._reachable,
            self._served,
            served,
        )
        if made:
            self._earlier.append((mark, self._served))
            self._served = served
        elif slicing.counters[LOGGED] != mark:
            rewind(self._network, slicing, mark)
        return made

    def keep(self) -> None:
        self._earlier.clear()
        self._slicing.counters[LOGGED] = 0

    def undo(self, earlier: Selection) -> None:
        mark, self._served = self._earlier.pop()
        rewind(self._network, self._slicing, mark)

    def gains(self, stations: Integers) -> Floats:
        gains = np.zeros(len(stations))
        read_gains(self._network, self._slicing, stations, (self._reachable - self._served).clip(0), gains)
        return gains / self._whole


@outer
def _move(
    net: Network,
    slicing: Slicing,
    changed: Integers,
    added: int,
    needed: float,
    hasty: bool,
    reachable: Floats,
    before: Floats,
    after: Floats,
) -> bool:
    """Repair sample after sample, until those done and the bounds of the others fall short of `needed`.

    The first `added` stations of `changed` are added, and the rest dropped. `before` holds what each sample
    is served. `after` holds each sample's bound until it is repaired, and then what it is served.
    """
    samples, bound = len(before), 0.0
    for sample in range(samples):
        after[sample] = reachable[sample]
        if needed > 0:
            most = before[sample] + most_change(net, slicing, sample, changed, added)
            after[sample] = min(most, reachable[sample])
        bound += after[sample]
    slicing.counters[MOVE] += 1
    # How far the repaired samples fell short of their bounds varies less than what they gained.
    first_bound, shortfall, squares = bound, 0.0, 0.0
    for step in range(samples):
        if bound < needed:
            return False
        # Moves start at different samples, so that the same few do not judge all hasty ones.
        sample = (slicing.counters[MOVE] + step) % samples
        _change_stations(net, slicing, sample, changed, added)
        balance(net, slicing, sample)
        served = served_in(net, slicing, sample)
        difference, after[sample] = served - after[sample], served
        bound += difference
        shortfall, squares = shortfall + difference, squares + difference * difference
        if hasty and first_bound + optimistic_sum(shortfall, squares, step + 1, samples) < needed:
            return False
    return bound >= needed


@inner
def _change_stations(net: Network, slicing: Slicing, sample: int, changed: Integers, added: int) -> None:
    """Add and drop stations in one sample, and put the points that this concerns on their cheapest links."""
    first_row = sample * len(net.capacity)
    for index in range(added, len(changed)):
        row = first_row + changed[index]
        log(slicing, UNLISTED, row, 0.0, 0.0)
        unlist_links(net, slicing, row)
        for link in span(net.first_link, row):
            if slicing.rate[link] > 0:
                add_rate(net, slicing, link, -slicing.rate[link])
                assign(net, slicing, net.point[link])
        log_row(slicing, row)
        slicing.load[row] = 0.0
    for index in range(added):
        row = first_row + changed[index]
        log_row(slicing, row)
        _, slicing.price[row] = best_offer(net, slicing, row)
        count = 0
        for link in span(net.first_link, row):
            slicing.chosen[count] = link
            count += cost_of(net, slicing, link) < dearest_cost(net, slicing, net.point[link])
        log(slicing, LISTED, row, 0.0, 0.0)
        list_links(net, slicing, row, 1.0)
        for chosen in range(count):
            assign(net, slicing, net.point[slicing.chosen[chosen]])
