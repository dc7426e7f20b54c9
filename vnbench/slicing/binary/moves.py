"""Repairing a maximum flow after stations are added and dropped."""

import math

import numpy as np

from vnbench.model import Floats, Selection
from vnbench.slicing.binary.flow import drain, fill, read_cuts, slope, solve
from vnbench.slicing.binary.network import Network
from vnbench.slicing.binary.state import (
    LOGGED,
    MOVES,
    Flow,
    assign,
    list_entries,
    new_flow,
    rate_of,
    rewind,
    unlist_entries,
)
from vnbench.slicing.hasty import optimistic_sum
from vnbench.slicing.kernels import Integers, inlined, outer, span


class IncrementalFlow:
    """The maximum flow of one selection, repaired move by move. See `IncrementalSlicing` for its methods.

    `worth` is the satisfaction per unit served in each layer, times `whole`.
    """

    def __init__(self, network: Network, worth: Floats, whole: float, samples: int, leased: Integers) -> None:
        self._network, self._worth, self._whole, self._samples = network, worth, whole, samples
        self._selection = np.zeros(len(network.capacity), bool)
        self._selection[leased] = True
        self._flow = new_flow(network, log_rows=1 << 15)
        demands = np.split(network.demand, 64 * network.first_word[1:-1].astype(np.int64))
        self._reachable = np.array([demand.sum() for demand in demands])
        self._bounds = np.empty(len(worth))
        self._marks: list[int] = []  # where each pending move starts in the log
        self._solve(leased)

    @property
    def satisfaction(self) -> float:
        return float(self._flow.served @ self._worth) / self._whole

    def move(self, add: list[int], drop: list[int], needed: float, hasty: bool) -> bool:
        mark, changed = int(self._flow.counters[LOGGED]), np.array(add + drop, np.int64)
        made = _move(
            self._network,
            self._flow,
            changed,
            len(add),
            self._worth,
            self._reachable,
            self._bounds,
            needed * self._whole if needed > 0 else -math.inf,
            self._samples if hasty else 0,
        )
        if made:
            self._marks.append(mark)
            for station in add + drop:
                self._selection[station] = not self._selection[station]
        elif self._flow.counters[LOGGED] != mark or mark < 0:
            self._rewind(mark)
        return made

    def keep(self) -> None:
        self._marks.clear()
        self._flow.counters[LOGGED] = 0

    def undo(self, earlier: Selection) -> None:
        self._selection[:] = earlier
        self._rewind(self._marks.pop())

    def gains(self, stations: Integers) -> Floats:
        slopes = np.empty((len(self._worth), len(stations)))
        read_cuts(self._network, self._flow, stations, np.empty(0), slopes)
        unserved = self._reachable - self._flow.served
        return self._worth @ np.minimum(slopes, unserved[:, None]) / self._whole

    def _rewind(self, mark: int) -> None:
        """Go back to a place in the log. If the log has overflowed since, solve anew, with a longer log."""
        if mark >= 0 and self._flow.counters[LOGGED] >= 0:
            rewind(self._network, self._flow, mark)
            return
        if self._flow.counters[LOGGED] < 0 and len(self._flow.log) < 1 << 22:
            self._flow = self._flow._replace(log=np.empty((4 * len(self._flow.log), 4), np.int64))
        self._solve(np.flatnonzero(self._selection))

    def _solve(self, leased: Integers) -> None:
        solve(self._network, self._flow, leased, False)
        self._flow.counters[LOGGED] = 0
        self._marks[:] = [-1] * len(self._marks)


@outer
def _move(
    net: Network,
    flow: Flow,
    changed: Integers,
    added: int,
    worth: Floats,
    reachable: Integers,
    bounds: Floats,
    needed: float,
    samples: int,
) -> bool:
    """Repair layer after layer, until those done and the bounds of the others fall short of `needed`.

    The first `added` stations of `changed` are added, and the rest dropped. With `samples`, the move is
    hasty. `bounds` is working memory, by layer.
    """
    layers, before, bound = len(worth), 0.0, 0.0
    for layer in range(layers):
        most = reachable[layer]
        if needed > 0:
            most = flow.served[layer]
            for index in range(len(changed)):
                sign = 1 if index < added else -1
                most += sign * slope(net, flow, layer, changed[index])
        bounds[layer] = worth[layer] * min(most, reachable[layer])
        bound += bounds[layer]
        before += worth[layer] * flow.served[layer]
    # Hasty moves start at different samples, so that the same few do not judge them all.
    flow.counters[MOVES] += 1
    per_sample = layers // max(samples, 1)
    first = flow.counters[MOVES] * per_sample % layers
    change = total = squares = 0.0
    for step in range(layers):
        if bound < needed:
            return False
        layer = (first + step) % layers
        change -= worth[layer] * flow.served[layer]
        for index in range(len(changed)):
            if index < added:
                list_entries(net, flow, layer, changed[index])
                fill(net, flow, layer, changed[index])
            else:
                _drop(net, flow, layer, changed[index])
        change += worth[layer] * flow.served[layer]
        bound += worth[layer] * flow.served[layer] - bounds[layer]
        if samples and (step + 1) % per_sample == 0:
            total, squares, change = total + change, squares + change * change, 0.0
            if before + optimistic_sum(total, squares, (step + 1) // per_sample, samples) < needed:
                return False
    return bound >= needed


@inlined
def _drop(net: Network, flow: Flow, layer: int, station: int) -> None:
    """Take a station's points from it, and serve them from others where that is possible."""
    row = layer * len(net.capacity) + station
    for entry in span(net.first_entry, row):
        while flow.held[entry]:
            point = flow.held[entry] & -flow.held[entry]
            assign(net, flow, layer, entry, point, -rate_of(net, flow, entry, point))
    unlist_entries(net, flow, layer, station)
    for entry in span(net.first_entry, row):
        drain(net, flow, layer, net.word[entry])
