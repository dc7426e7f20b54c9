"""A slicing with its prices, and the logged steps that change it.

Every point takes its demand from its cheapest options: no link in use costs more than the point's weight or
than a link with room, and demand goes unserved only if no link with room costs less than the weight.
"""

from typing import NamedTuple

import numpy as np

from vnbench.model import Floats
from vnbench.slicing.graded.network import Network
from vnbench.slicing.kernels import Indices, Integers, inlined, inner, outer, span

# The price of a station with capacity to spare. It is above 0 so that prices have ratios, and so small that
# it lowers the demand served by less than rounding does.
FLOOR = 1e-150
# Relative differences in load or rate under this are rounding.
TOLERANCE = 1e-13

# Places in `Slicing.counters`. MOVE is the number of the move being logged, and 0 while none is.
LOGGED, MOVE, SEARCHES = range(3)
# Kinds of log entry.
ROW, LINK, POINT, LISTED, UNLISTED = range(5)


class Slicing(NamedTuple):
    """The rates and prices of all samples, with a log to undo changes and working memory for searches."""

    level: Floats  # by row: the part of the station that is leased
    capacity: Floats  # by row: that part of its capacity
    price: Floats  # by row
    load: Floats  # by row: the capacity spent
    rate: Floats  # by link: what arrives at the point
    spend: Floats  # by link
    unserved: Floats  # by point
    slots: Indices  # the leased links of each point, from `Network.first_slot` on
    slots_used: Indices  # by point
    counters: Integers
    # A move logs the old values of each row, link and point once, so it adds a limited number of entries.
    log_keys: Integers  # kind and index
    log_values: Floats
    row_logged: Integers  # the move that last logged each
    link_logged: Integers
    point_logged: Integers
    # Working memory.
    distance: Floats  # by row
    visits: Integers  # by row: the search that last reached it, and the two links of the hop that did
    queue: Indices  # rows
    path: Integers  # hops: the link on the root's side, and the link on the other
    chosen: Indices  # links of one row
    items: Floats  # of a knapsack: value per unit of capacity, and size


def new_slicing(network: Network, *, logged: bool) -> Slicing:
    """Return a slicing with no station leased. Only a `logged` one can take moves."""
    rows, links, points = len(network.first_link) - 1, len(network.point), len(network.demand)
    stations, most_links = len(network.capacity), int(np.diff(network.first_link).max(initial=0))
    return Slicing(
        level=np.zeros(rows),
        capacity=np.zeros(rows),
        price=np.full(rows, FLOOR),
        load=np.zeros(rows),
        rate=np.zeros(links),
        spend=network.spend.copy(),
        unserved=network.demand.copy(),
        slots=np.empty(links, np.uint32),
        slots_used=np.zeros(points, np.uint32),
        counters=np.zeros(3, np.int64),
        log_keys=np.empty((0, 2), np.int64),
        log_values=np.empty((0, 2)),
        row_logged=np.zeros(rows * logged, np.int64),
        link_logged=np.zeros(links * logged, np.int64),
        point_logged=np.zeros(points * logged, np.int64),
        distance=np.empty(rows),
        visits=np.zeros((rows, 3), np.int64),
        queue=np.empty(stations, np.uint32),
        path=np.empty((stations + 1, 2), np.int64),
        chosen=np.empty(most_links + 1, np.uint32),
        items=np.empty((most_links + 1, 2)),
    )


def with_room_for_a_move(slicing: Slicing) -> Slicing:
    """Return the slicing, with a longer log if one more move could overflow it."""
    logged = slicing.counters[LOGGED]
    most = 2 * len(slicing.price) + len(slicing.rate) + len(slicing.unserved)
    if logged + most <= len(slicing.log_keys):
        return slicing
    keys, values = np.empty((2 * (logged + most), 2), np.int64), np.empty((2 * (logged + most), 2))
    keys[:logged], values[:logged] = slicing.log_keys[:logged], slicing.log_values[:logged]
    return slicing._replace(log_keys=keys, log_values=values)


@inlined
def rows_of(net: Network, sample: int) -> range:
    """Return a sample's rows."""
    return range(sample * len(net.capacity), (sample + 1) * len(net.capacity))


@inlined
def leased_slots(net: Network, slicing: Slicing, point: int) -> range:
    """Return where a point's leased links are in `slots`."""
    first = np.int64(net.first_slot[point])
    return range(first, first + slicing.slots_used[point])


@inlined
def cost_of(net: Network, slicing: Slicing, link: int) -> float:
    """Return what one bit/s over a link costs."""
    return slicing.price[net.row[link]] * slicing.spend[link]


@inlined
def most_rate(net: Network, slicing: Slicing, link: int) -> float:
    """Return the most that a link may carry.

    No optimum reaches twice the station's capacity. That limit keeps a very weak link from loading a station
    so far over its capacity that rounding would swallow the other loads.
    """
    row = net.row[link]
    most = 2 * slicing.capacity[row] / slicing.spend[link]
    if slicing.level[row] < 1:
        return min(most, slicing.level[row] * net.demand[net.point[link]])
    return most


@inlined
def has_room(net: Network, slicing: Slicing, link: int) -> bool:
    """Say whether a link may carry more."""
    return slicing.rate[link] == 0 or slicing.rate[link] < most_rate(net, slicing, link) * (1 - TOLERANCE)


@inlined
def log(slicing: Slicing, kind: int, index: int, first: float, second: float) -> None:
    """Append an entry to the log."""
    entry = slicing.counters[LOGGED]
    slicing.log_keys[entry, 0], slicing.log_keys[entry, 1] = kind, index
    slicing.log_values[entry, 0], slicing.log_values[entry, 1] = first, second
    slicing.counters[LOGGED] = entry + 1


@inlined
def is_first_change(slicing: Slicing, logged: Integers, index: int) -> bool:
    """Say whether a move is being logged that has not yet logged this index, and note that it now has."""
    move = slicing.counters[MOVE]
    if move == 0 or logged[index] == move:
        return False
    logged[index] = move
    return True


@inlined
def log_row(slicing: Slicing, row: int) -> None:
    """Call before a row's price or load changes."""
    if is_first_change(slicing, slicing.row_logged, row):
        log(slicing, ROW, row, slicing.price[row], slicing.load[row])


@inlined
def log_link(slicing: Slicing, link: int) -> None:
    """Call before a link's rate or spend changes."""
    if is_first_change(slicing, slicing.link_logged, link):
        log(slicing, LINK, link, slicing.rate[link], slicing.spend[link])


@inlined
def add_rate(net: Network, slicing: Slicing, link: int, amount: float) -> None:
    """Change a link's rate, and its station's load with it."""
    log_link(slicing, link)
    log_row(slicing, net.row[link])
    slicing.rate[link] += amount
    slicing.load[net.row[link]] += amount * slicing.spend[link]


@inlined
def set_unserved(slicing: Slicing, point: int, amount: float) -> None:
    """Set the demand that a point lacks."""
    if is_first_change(slicing, slicing.point_logged, point):
        log(slicing, POINT, point, slicing.unserved[point], 0.0)
    slicing.unserved[point] = amount


@inlined
def assign(net: Network, slicing: Slicing, point: int) -> None:
    """Serve a point anew from its cheapest links, whatever that does to the stations' loads."""
    for slot in leased_slots(net, slicing, point):
        link = slicing.slots[slot]
        if slicing.rate[link] > 0:
            add_rate(net, slicing, link, -slicing.rate[link])
    unserved = net.demand[point]
    for _ in range(slicing.slots_used[point]):
        cheapest, least_cost = -1, net.weight[point]
        for slot in leased_slots(net, slicing, point):
            link = slicing.slots[slot]
            cost = cost_of(net, slicing, link)
            if (cost < least_cost) & (slicing.rate[link] == 0):
                cheapest, least_cost = link, cost
        if cheapest < 0:
            break
        amount = min(unserved, most_rate(net, slicing, cheapest))
        add_rate(net, slicing, cheapest, amount)
        unserved -= amount
        if unserved == 0:
            break
    set_unserved(slicing, point, unserved)


@inlined
def list_links(net: Network, slicing: Slicing, row: int, level: float) -> None:
    """Lease a row: put its links into their points' slots."""
    slicing.level[row] = level
    slicing.capacity[row] = level * net.capacity[row % len(net.capacity)]
    for link in span(net.first_link, row):
        point = net.point[link]
        slicing.slots[net.first_slot[point] + slicing.slots_used[point]] = link
        slicing.slots_used[point] += 1


@inlined
def unlist_links(net: Network, slicing: Slicing, row: int) -> None:
    """Give up a row: take its links out of their points' slots."""
    slicing.level[row] = slicing.capacity[row] = 0.0
    for link in span(net.first_link, row):
        point = net.point[link]
        slicing.slots_used[point] -= 1
        slot = last = np.int64(net.first_slot[point] + slicing.slots_used[point])
        while slicing.slots[slot] != link:
            slot -= 1
        slicing.slots[slot] = slicing.slots[last]


@inner
def served_in(net: Network, slicing: Slicing, sample: int) -> float:
    """Return the weighted demand served in a sample."""
    served = 0.0
    for point in span(net.first_point, sample):
        arriving = net.demand[point]
        # Subtracting what is unserved would round away the little that arrives over a very weak link.
        if slicing.unserved[point] > 0:
            arriving = 0.0
            for slot in leased_slots(net, slicing, point):
                arriving += slicing.rate[slicing.slots[slot]]
        served += net.weight[point] * arriving
    return served


@outer
def rewind(net: Network, slicing: Slicing, mark: int) -> None:
    """Take back all changes from log entry `mark` on."""
    for entry in range(slicing.counters[LOGGED] - 1, mark - 1, -1):
        kind, index = slicing.log_keys[entry, 0], slicing.log_keys[entry, 1]
        first, second = slicing.log_values[entry, 0], slicing.log_values[entry, 1]
        if kind == ROW:
            slicing.price[index], slicing.load[index] = first, second
        elif kind == LINK:
            slicing.rate[index], slicing.spend[index] = first, second
        elif kind == POINT:
            slicing.unserved[index] = first
        elif kind == LISTED:
            unlist_links(net, slicing, index)
        else:
            list_links(net, slicing, index, 1.0)
    slicing.counters[LOGGED] = mark
