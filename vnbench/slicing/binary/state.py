"""A flow on a packed network, and the few logged steps that change it."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
from numba import types
from numba.extending import intrinsic

from vnbench.model import Floats
from vnbench.slicing.binary.network import Network
from vnbench.slicing.kernels import Indices, Integers, inlined, outer, span

# Places in `Flow.counters`. LOGGED is -1 while nothing is logged, or once the log has overflowed.
LOGGED, SEARCHES, FRACTIONAL, MOVES = range(4)
# Kinds of log row.
ASSIGNED, CUT, LISTED, UNLISTED = range(4)


class Flow(NamedTuple):
    """A flow in every layer, with a log to undo changes and working memory for searches.

    Once the flow is maximal, `cut` is a minimum cut: it holds all unserved points, and every leased station
    that reaches one of its points is full, and serves only its points.
    """

    rate: Integers  # by link; meaningful only where `held` is set
    held: Integers  # by entry: the points that the station serves
    full: Integers  # by entry: the links at their limit, when stations are leased in part
    level: Floats  # by station: the part that is leased
    need: Integers  # by position: demand not yet served
    unserved: Integers  # by word: the points with need
    cut: Integers  # by word
    spare: Integers  # by layer * stations + station
    served: Integers  # by layer
    slots: Integers  # the leased entries of each word: reach, station, entry
    slots_used: Indices  # by word
    counters: Integers
    log: Integers
    # Working memory of a search.
    seen: Integers  # by word
    visits: Integers  # by station: the search that last came, and the entries of the hop that led there
    queue: Integers
    path: Integers


def new_flow(network: Network, log_rows: int = 0) -> Flow:
    """Return the arrays of a flow, for `solve` to fill. The log has room for `log_rows` steps."""
    stations, entries = len(network.capacity), len(network.word)
    words, layers = len(network.first_slot) - 1, len(network.first_word) - 1
    most_entries = int(np.diff(network.first_entry[::stations]).max())
    return Flow(
        rate=np.empty(network.first_link[-1], np.int64),
        held=np.zeros(entries, np.int64),
        full=np.zeros(entries, np.int64),
        level=np.zeros(stations),
        need=np.zeros(64 * words, np.int64),
        unserved=np.zeros(words, np.int64),
        cut=np.zeros(words, np.int64),
        spare=np.zeros(layers * stations, np.int64),
        served=np.zeros(layers, np.int64),
        slots=np.empty((entries, 3), np.int64),
        slots_used=np.zeros(words, np.uint32),
        counters=np.array([-1, 0, 0, 0], np.int64),
        log=np.empty((log_rows, 4), np.int64),
        seen=np.zeros(words, np.int64),
        visits=np.zeros((stations, 3), np.int64),
        queue=np.empty((most_entries + 1, 3), np.int64),
        path=np.empty((stations + 1, 3), np.int64),
    )


def _count_bits(context: Any, bits: Any) -> Any:
    """Compile to the processor's instruction that counts set bits."""
    return types.uint32(types.int64), lambda context, builder, signature, args: builder.trunc(
        builder.ctpop(args[0]), context.get_value_type(types.uint32)
    )


count_bits: Callable[[int], int] = cast(Any, intrinsic(_count_bits))


@inlined
def leased_slots(net: Network, flow: Flow, word: int) -> range:
    """Return where a word's leased entries are in `slots`."""
    first = np.int64(net.first_slot[word])
    return range(first, first + flow.slots_used[word])


@inlined
def position_of(word: int, point: int) -> int:
    """Return a point's position. `point` is a mask with one bit set, here and below."""
    return 64 * word + count_bits(point - 1)


@inlined
def link_of(net: Network, entry: int, point: int) -> int:
    """Return where the rate from an entry's station to a point is stored."""
    return net.first_link[entry] + count_bits(net.reach[entry] & (point - 1))


@inlined
def rate_of(net: Network, flow: Flow, entry: int, point: int) -> int:
    """Return what an entry's station gives a point."""
    return flow.rate[link_of(net, entry, point)] if flow.held[entry] & point else 0


@inlined
def link_limit(net: Network, flow: Flow, entry: int, point: int) -> int:
    """Return the most that a station that is leased in part may give a point."""
    return int(net.demand[position_of(net.word[entry], point)] * flow.level[net.station[entry]])


@inlined
def log(flow: Flow, kind: int, layer: int, index: int, bits: int, amount: int) -> None:
    """Append a step to the log, or note that the log has overflowed."""
    row = flow.counters[LOGGED]
    if row == len(flow.log):
        flow.counters[LOGGED] = -1
    elif row >= 0:
        flow.log[row, 0], flow.log[row, 1] = kind + 4 * layer, index
        flow.log[row, 2], flow.log[row, 3] = bits, amount
        flow.counters[LOGGED] = row + 1


@inlined
def assign(net: Network, flow: Flow, layer: int, entry: int, point: int, amount: int) -> None:
    """Change what an entry's station gives a point."""
    log(flow, ASSIGNED, layer, entry, point, amount)
    word = net.word[entry]
    rate = rate_of(net, flow, entry, point) + amount
    flow.rate[link_of(net, entry, point)] = rate
    flow.held[entry] = flow.held[entry] | point if rate > 0 else flow.held[entry] & ~point
    if flow.counters[FRACTIONAL]:
        at_limit = rate >= link_limit(net, flow, entry, point)
        flow.full[entry] = flow.full[entry] | point if at_limit else flow.full[entry] & ~point
    need = flow.need[position_of(word, point)] - amount
    flow.need[position_of(word, point)] = need
    flow.unserved[word] = flow.unserved[word] | point if need > 0 else flow.unserved[word] & ~point
    flow.spare[layer * len(net.capacity) + net.station[entry]] -= amount
    flow.served[layer] += amount


@inlined
def set_cut(flow: Flow, word: int, points: int) -> None:
    """Set which points of a word are in the cut."""
    log(flow, CUT, 0, word, flow.cut[word], 0)
    flow.cut[word] = points


@inlined
def list_entries(net: Network, flow: Flow, layer: int, station: int) -> None:
    """Make an idle station visible to searches."""
    log(flow, LISTED, layer, station, 0, 0)
    row = layer * len(net.capacity) + station
    flow.spare[row] = net.capacity[station]
    for entry in span(net.first_entry, row):
        word = net.word[entry]
        slot = net.first_slot[word] + flow.slots_used[word]
        flow.slots[slot, 0], flow.slots[slot, 1], flow.slots[slot, 2] = net.reach[entry], station, entry
        flow.slots_used[word] += 1
        flow.held[entry] = 0


@inlined
def unlist_entries(net: Network, flow: Flow, layer: int, station: int) -> None:
    """Hide an idle station from searches."""
    log(flow, UNLISTED, layer, station, 0, 0)
    row = layer * len(net.capacity) + station
    for entry in span(net.first_entry, row):
        word = net.word[entry]
        flow.slots_used[word] -= 1
        slot = last = np.int64(net.first_slot[word] + flow.slots_used[word])
        while flow.slots[slot, 1] != station:
            slot -= 1
        for column in range(3):
            flow.slots[slot, column] = flow.slots[last, column]


@outer
def rewind(net: Network, flow: Flow, mark: int) -> None:
    """Take back all steps from log row `mark` on."""
    rows = flow.counters[LOGGED]
    flow.counters[LOGGED] = -1
    for row in range(rows - 1, mark - 1, -1):
        kind, layer, index = flow.log[row, 0] & 3, flow.log[row, 0] >> 2, flow.log[row, 1]
        if kind == ASSIGNED:
            assign(net, flow, layer, index, flow.log[row, 2], -flow.log[row, 3])
        elif kind == CUT:
            flow.cut[index] = flow.log[row, 2]
        elif kind == LISTED:
            unlist_entries(net, flow, layer, index)
        else:
            list_entries(net, flow, layer, index)
    flow.counters[LOGGED] = mark
