"""The maximum flow by shortest augmenting paths (Edmonds-Karp), with its minimum cut.

A path is a chain of hops. In each, one entry takes a point that another gives up; in the last, `give` is
-1 and the point is an unserved one. Only the station of the first hop ends up with more load.

Searches are breadth-first, over whole words of points. A row of `Flow.queue` holds a word, some of its
points, and the entry through which they were reached. A row of `Flow.slots` holds the points that a leased
entry reaches, its station, and the entry. A row of `Flow.visits` holds the search that last came to a
station, and the taking and the giving entry of the hop that led there.
"""

from vnbench.model import Floats
from vnbench.slicing.binary.network import Network
from vnbench.slicing.binary.state import (
    FRACTIONAL,
    LOGGED,
    SEARCHES,
    Flow,
    assign,
    leased_slots,
    link_limit,
    list_entries,
    position_of,
    rate_of,
    set_cut,
)
from vnbench.slicing.kernels import Integers, inlined, inner, outer, span

# Columns of `Flow.path`.
TAKE, GIVE, POINT = range(3)


@inner
def push(net: Network, flow: Flow, layer: int, hops: int) -> None:
    """Send point after point along the stations of `flow.path`, while every hop has one to pass on."""
    path = flow.path
    row = layer * len(net.capacity) + net.station[path[0, TAKE]]
    while flow.spare[row] > 0:
        amount = flow.spare[row]
        for hop in range(hops):
            take, give = path[hop, TAKE], path[hop, GIVE]
            on_offer = flow.held[give] if give >= 0 else flow.unserved[net.word[take]]
            points = net.reach[take] & on_offer
            if flow.counters[FRACTIONAL]:
                points &= ~flow.full[take]
            if not points:
                return
            point = path[hop, POINT] = points & -points  # the lowest bit
            if give >= 0:
                amount = min(amount, rate_of(net, flow, give, point))
            else:
                amount = min(amount, flow.need[position_of(net.word[take], point)])
            if flow.counters[FRACTIONAL]:
                amount = min(amount, link_limit(net, flow, take, point) - rate_of(net, flow, take, point))
        for hop in range(hops):
            assign(net, flow, layer, path[hop, TAKE], path[hop, POINT], amount)
            if path[hop, GIVE] >= 0:
                assign(net, flow, layer, path[hop, GIVE], path[hop, POINT], -amount)


@inner
def drain(net: Network, flow: Flow, layer: int, start: int) -> None:
    """Serve the unserved points of word `start`. Where that fails, all that was searched joins the cut."""
    queue, visits, base = flow.queue, flow.visits, layer * len(net.capacity)
    while flow.unserved[start] & ~flow.cut[start] and not net.alarm[0]:
        search = flow.counters[SEARCHES] = flow.counters[SEARCHES] + 1
        flow.seen[start] = flow.unserved[start] & ~flow.cut[start]
        queue[0, 0], queue[0, 1], queue[0, 2] = start, flow.seen[start], -1
        head, tail, found = 0, 1, -1
        while head < tail and found < 0:
            word, points, holder = queue[head, 0], queue[head, 1], queue[head, 2]
            head += 1
            for slot in leased_slots(net, flow, word):
                station = flow.slots[slot, 1]
                if (flow.slots[slot, 0] & points == 0) | (visits[station, 0] == search):
                    continue
                entry = flow.slots[slot, 2]
                if flow.counters[FRACTIONAL] and not net.reach[entry] & points & ~flow.full[entry]:
                    continue
                visits[station, 0], visits[station, 1], visits[station, 2] = search, entry, holder
                if flow.spare[base + station] > 0:
                    found = station
                    break
                for own in span(net.first_entry, base + station):
                    other = net.word[own]
                    new = flow.held[own] & ~(flow.seen[other] | flow.cut[other])
                    flow.seen[other] |= new
                    queue[tail, 0], queue[tail, 1], queue[tail, 2] = other, new, own
                    tail += new != 0
        for item in range(tail):
            word = queue[item, 0]
            if found < 0 and flow.seen[word]:
                set_cut(flow, word, flow.cut[word] | flow.seen[word])
            flow.seen[word] = 0
        if found >= 0:
            push(net, flow, layer, _trace_from(net, flow, found))


@inlined
def _trace_from(net: Network, flow: Flow, station: int) -> int:
    """Write the path that `drain` found, from its station with room, and return the number of hops."""
    hops = 0
    while station >= 0:
        give = flow.visits[station, 2]
        flow.path[hops, TAKE], flow.path[hops, GIVE] = flow.visits[station, 1], give
        hops += 1
        station = net.station[give] if give >= 0 else -1
    return hops


@inner
def fill(net: Network, flow: Flow, layer: int, start: int) -> None:
    """Load the new station `start` from within the cut. If room is left, all that was searched leaves it."""
    queue, visits, base = flow.queue, flow.visits, layer * len(net.capacity)
    while flow.spare[base + start] > 0 and not net.alarm[0]:
        search = flow.counters[SEARCHES] = flow.counters[SEARCHES] + 1
        visits[start, 0] = search
        head = 0
        tail, found = _look_from(net, flow, base + start, 0)
        while head < tail and found < 0:
            word, points, taker = queue[head, 0], queue[head, 1], queue[head, 2]
            head += 1
            for slot in leased_slots(net, flow, word):
                station, entry = flow.slots[slot, 1], flow.slots[slot, 2]
                if (flow.held[entry] & points == 0) | (visits[station, 0] == search):
                    continue
                visits[station, 0], visits[station, 1], visits[station, 2] = search, taker, entry
                tail, found = _look_from(net, flow, base + station, tail)
                if found >= 0:
                    break
        for item in range(tail):
            word = queue[item, 0]
            if found < 0 and flow.seen[word]:
                set_cut(flow, word, flow.cut[word] & ~flow.seen[word])
            flow.seen[word] = 0
        if found < 0:
            return
        push(net, flow, layer, _trace_back(net, flow, start, found))


@inlined
def _look_from(net: Network, flow: Flow, row: int, tail: int) -> tuple[int, int]:
    """Queue a station's points in the cut. Return the new tail, and an entry with an unserved point or -1."""
    for entry in span(net.first_entry, row):
        word = net.word[entry]
        new = net.reach[entry] & flow.cut[word] & ~flow.seen[word]
        if new & flow.unserved[word]:
            return tail, entry
        flow.seen[word] |= new
        flow.queue[tail, 0], flow.queue[tail, 1], flow.queue[tail, 2] = word, new, entry
        tail += new != 0
    return tail, -1


@inlined
def _trace_back(net: Network, flow: Flow, start: int, last: int) -> int:
    """Write the path that `fill` found, from `start` to the entry `last`, and return the number of hops."""
    hops, station = 1, net.station[last]
    while station != start:
        hops, station = hops + 1, net.station[flow.visits[station, 1]]
    flow.path[hops - 1, TAKE], flow.path[hops - 1, GIVE] = last, -1
    for hop in range(hops - 2, -1, -1):
        station = net.station[flow.path[hop + 1, TAKE]]
        flow.path[hop, TAKE], flow.path[hop, GIVE] = flow.visits[station, 1], flow.visits[station, 2]
    return hops


@outer
def solve(net: Network, flow: Flow, leased: Integers, fractional: bool) -> None:
    """Find every layer's flow from nothing. With `fractional`, `flow.level` scales stations and links."""
    flow.counters[LOGGED], flow.counters[FRACTIONAL] = -1, fractional
    for layer in range(len(flow.served)):
        flow.served[layer] = 0
        for word in span(net.first_word, layer):
            unserved = 0
            for bit in range(64):
                flow.need[64 * word + bit] = net.demand[64 * word + bit]
                unserved |= (net.demand[64 * word + bit] > 0) << bit
            flow.unserved[word], flow.cut[word], flow.slots_used[word] = unserved, 0, 0
        for index in range(len(leased)):
            list_entries(net, flow, layer, leased[index])
            _serve_greedily(net, flow, layer, leased[index], fractional)
        for word in span(net.first_word, layer):
            drain(net, flow, layer, word)


@inlined
def _serve_greedily(net: Network, flow: Flow, layer: int, station: int, fractional: bool) -> None:
    """Give a station the unserved points in its reach, until it is full."""
    row = layer * len(net.capacity) + station
    if fractional:
        flow.spare[row] = int(flow.spare[row] * flow.level[station])
    for entry in span(net.first_entry, row):
        if fractional:
            flow.full[entry] = 0
        points = net.reach[entry] & flow.unserved[net.word[entry]]
        while points and flow.spare[row] > 0:
            point = points & -points
            points ^= point
            amount = min(flow.spare[row], flow.need[position_of(net.word[entry], point)])
            if fractional:
                amount = min(amount, link_limit(net, flow, entry, point))
            assign(net, flow, layer, entry, point, amount)


@inlined
def demand_of(net: Network, word: int, points: int) -> int:
    """Return the demand of some points of one word."""
    total = 0
    while points:
        point = points & -points
        points ^= point
        total += net.demand[position_of(word, point)]
    return total


@inlined
def slope(net: Network, flow: Flow, layer: int, station: int) -> int:
    """Return the most that a station can serve of the cut's points."""
    row, total = layer * len(net.capacity) + station, 0
    for entry in span(net.first_entry, row):
        total += demand_of(net, net.word[entry], net.reach[entry] & flow.cut[net.word[entry]])
        if total >= net.capacity[station]:
            return net.capacity[station]
    return total


@outer
def read_cuts(net: Network, flow: Flow, stations: Integers, outside: Floats, slopes: Floats) -> None:
    """Write each layer's reachable demand outside the cut, unless `outside` is empty, and the slopes."""
    for layer in range(len(outside)):
        outside[layer] = 0
        for word in span(net.first_word, layer):
            for bit in range(63):
                is_outside = not flow.cut[word] >> bit & 1
                outside[layer] += is_outside * net.demand[64 * word + bit]
    for layer in range(len(slopes)):
        for index in range(len(stations)):
            slopes[layer, index] = slope(net, flow, layer, stations[index])
