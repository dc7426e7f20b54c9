"""Repairing an optimal slicing after stations are added and dropped."""

import math

import numpy as np

from vnbench.model import Floats, Selection
from vnbench.slicing.graded import steps
from vnbench.slicing.graded.bounds import best_offer, dearest_cost, dual_value, most_change, read_gains
from vnbench.slicing.graded.interference import Interferers, hear, preview_spends, update_spends
from vnbench.slicing.graded.paths import balance
from vnbench.slicing.graded.state import LOGGED, MOVE, Slicing, with_room_for_a_move
from vnbench.slicing.graded.steps import (
    add_rate,
    assign,
    changing_link,
    changing_row,
    links_of,
    list_links,
    log,
    served_in,
    unlist_links,
)
from vnbench.slicing.hasty import optimistic_sum
from vnbench.slicing.kernels import Integers, inner, outer

# A move is rejected only if it is short by this part of all demand, since its bounds are rounded.
_MARGIN = 1e-11


def as_satisfaction(served: Floats, whole: float) -> float:
    """Return the share of `whole` that is served."""
    # At a large α, rounding must not pass for unserved demand.
    share = float(served.sum()) / whole
    return 1.0 if share > 1 - 1e-13 else share


class IncrementalAssignment:
    """The slicing of one selection, repaired move by move. See `IncrementalSlicing` for its methods."""

    def __init__(
        self,
        slicing: Slicing,
        interferers: Interferers | None,
        served: Floats,
        reachable: Floats,
        whole: float,
    ) -> None:
        """Take over an optimal slicing.

        `served` is each sample's weighted demand that it serves, `reachable` that which has a link at all,
        and `whole` the weighted demand of all samples.
        """
        self._slicing, self._interferers = slicing, interferers
        self._served, self._reachable, self._whole = served, reachable, whole
        self._earlier: list[tuple[int, Floats]] = []  # for each pending move: its first log entry, and served

    @property
    def satisfaction(self) -> float:
        return as_satisfaction(self._served, self._whole)

    def move(self, add: list[int], drop: list[int], needed: float, hasty: bool) -> bool:
        self._slicing = slicing = with_room_for_a_move(self._slicing)
        mark, served = int(slicing.counters[LOGGED]), np.empty(len(self._served))
        made = _move(
            slicing,
            self._interferers,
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
            _rewind(slicing, self._interferers, mark)
        return made

    def keep(self) -> None:
        self._earlier.clear()
        self._slicing.counters[LOGGED] = 0

    def undo(self, earlier: Selection) -> None:
        mark, self._served = self._earlier.pop()
        _rewind(self._slicing, self._interferers, mark)

    def gains(self, stations: Integers) -> Floats:
        gains = np.zeros(len(stations))
        room = (self._reachable - self._served).clip(0)
        read_gains(self._slicing, self._interferers, stations, room, gains)
        return gains / self._whole


@outer
def _move(
    slicing: Slicing,
    interferers: Interferers | None,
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
    samples, served_before = len(before), 0.0
    for sample in range(samples):
        served_before += before[sample]
    # Moves start at different samples, so that the same few do not judge all hasty ones.
    first = slicing.counters[MOVE] = slicing.counters[MOVE] + 1
    bound = total = squares = 0.0
    for step in range(samples):
        sample = (first + step) % samples
        after[sample] = reachable[sample]
        if interferers is not None:
            # Other links change too, so the prices give a bound only once the change is made.
            _change_stations(slicing, interferers, sample, changed, added)
            after[sample] = min(after[sample], dual_value(slicing, sample))
        elif needed > 0:
            after[sample] = min(after[sample], before[sample] + most_change(slicing, sample, changed, added))
        bound += after[sample]
        gain = after[sample] - before[sample]
        total, squares = total + gain, squares + gain * gain
        if hasty and served_before + optimistic_sum(total, squares, step + 1, samples) < needed:
            return False
    # How far the repaired samples fell short of their bounds varies less than what they gained.
    first_bound, shortfall, squares = bound, 0.0, 0.0
    for step in range(samples):
        if bound < needed:
            return False
        sample = (first + step) % samples
        if interferers is None:
            _change_stations(slicing, interferers, sample, changed, added)
        balance(slicing, sample)
        served = served_in(slicing, sample)
        difference, after[sample] = served - after[sample], served
        bound += difference
        shortfall, squares = shortfall + difference, squares + difference * difference
        if hasty and first_bound + optimistic_sum(shortfall, squares, step + 1, samples) < needed:
            return False
    return bound >= needed


@inner
def _change_stations(
    slicing: Slicing, interferers: Interferers | None, sample: int, changed: Integers, added: int
) -> None:
    """Add and drop stations in one sample, and put the points that this concerns on their cheapest links."""
    for place in range(len(changed) - 1, -1, -1):
        row_index = sample * slicing.stations + changed[place]
        row, count = changing_row(slicing, row_index), 0
        if place < added:
            if interferers is not None:
                preview_spends(slicing, interferers, row)
                update_spends(slicing, interferers, row_index, 1)
            _, row.price = best_offer(slicing, row)
            for index in links_of(row):
                link = slicing.links[index]
                slicing.items[count].link = index
                count += row.price * link.spend < dearest_cost(slicing, slicing.points[link.point])
            log(slicing, steps.LISTED, row_index, 0.0, 0.0)
            list_links(slicing, row, 1.0)
        else:
            for index in links_of(row):
                if slicing.links[index].rate > 0:
                    add_rate(slicing, index, -slicing.links[index].rate)
                    slicing.items[count].link = index
                    count += 1
            row.load = 0.0
            log(slicing, steps.UNLISTED, row_index, 0.0, 0.0)
            unlist_links(slicing, row)
            if interferers is not None:
                for index in links_of(row):
                    changing_link(slicing, index)  # a preview may overwrite the spend before an undo
                update_spends(slicing, interferers, row_index, -1)
        for item in range(count):
            assign(slicing, slicing.links[slicing.items[item].link].point)


@outer
def _rewind(slicing: Slicing, interferers: Interferers | None, mark: int) -> None:
    """Take back all changes from log entry `mark` on."""
    for place in range(slicing.counters[LOGGED] - 1, mark - 1, -1):
        entry = slicing.log[place]
        if entry.kind == steps.ROW:
            slicing.rows[entry.index].price, slicing.rows[entry.index].load = entry.first, entry.second
        elif entry.kind == steps.LINK:
            slicing.links[entry.index].rate, slicing.links[entry.index].spend = entry.first, entry.second
        elif entry.kind == steps.POINT:
            slicing.points[entry.index].unserved = entry.first
        elif entry.kind == steps.LISTED:
            unlist_links(slicing, slicing.rows[entry.index])
            if interferers is not None:
                hear(interferers, entry.index, -1)
        else:
            list_links(slicing, slicing.rows[entry.index], 1.0)
            if interferers is not None:
                hear(interferers, entry.index, 1)
    slicing.counters[LOGGED] = mark
