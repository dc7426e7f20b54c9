"""The small, logged steps that change a slicing.

`assign` puts a point on its cheapest options: no link in use costs more than the point's weight or than a
link with room, and demand goes unserved only if no link with room costs less than the weight.
"""

import numpy as np

from vnbench.slicing.graded.state import LOGGED, MOVE, TOLERANCE, Record, Slicing
from vnbench.slicing.kernels import inlined, inner, span

# Kinds of log entry. The first three hold old values.
ROW, LINK, POINT, LISTED, UNLISTED = range(5)


@inlined
def rows_of(stations: int, sample: int) -> range:
    """Return a sample's rows."""
    return range(sample * stations, (sample + 1) * stations)


@inlined
def links_of(row: Record) -> range:
    """Return a row's links."""
    return range(np.int64(row.first_link), np.int64(row.end_link))


@inlined
def slots_of(point: Record) -> range:
    """Return the slots that hold a point's leased links."""
    return range(np.int64(point.first_slot), np.int64(point.end_slot))


@inlined
def most_rate(link: Record, row: Record, point: Record) -> float:
    """Return the most that a link may carry.

    No optimum reaches twice the station's capacity. That limit keeps a very weak link from loading a station
    so far over its capacity that rounding would swallow the other loads.
    """
    most = 2 * row.capacity / link.spend
    if row.level < 1:
        return min(most, row.level * point.demand)
    return most


@inlined
def has_room(link: Record, row: Record, point: Record) -> bool:
    """Say whether a link may carry more."""
    return link.rate == 0 or link.rate < most_rate(link, row, point) * (1 - TOLERANCE)


@inlined
def log(slicing: Slicing, kind: int, index: int, first: float, second: float) -> None:
    """Append an entry to the log."""
    entry = slicing.log[slicing.counters[LOGGED]]
    entry.kind, entry.index, entry.first, entry.second = kind, index, first, second
    slicing.counters[LOGGED] += 1


@inlined
def changing_row(slicing: Slicing, index: int) -> Record:
    """Return a row whose price or load may then be changed."""
    row = slicing.rows[index]
    if row.logged != slicing.counters[MOVE]:
        row.logged = slicing.counters[MOVE]
        log(slicing, ROW, index, row.price, row.load)
    return row


@inlined
def changing_link(slicing: Slicing, index: int) -> Record:
    """Return a link whose rate or spend may then be changed."""
    link = slicing.links[index]
    if link.logged != slicing.counters[MOVE]:
        link.logged = slicing.counters[MOVE]
        log(slicing, LINK, index, link.rate, link.spend)
    return link


@inlined
def changing_point(slicing: Slicing, index: int) -> Record:
    """Return a point whose unserved demand may then be changed."""
    point = slicing.points[index]
    if point.logged != slicing.counters[MOVE]:
        point.logged = slicing.counters[MOVE]
        log(slicing, POINT, index, point.unserved, 0.0)
    return point


@inlined
def add_rate(slicing: Slicing, index: int, amount: float) -> None:
    """Change a link's rate, and its station's load with it."""
    link = changing_link(slicing, index)
    link.rate += amount
    changing_row(slicing, link.row).load += amount * link.spend


@inlined
def assign(slicing: Slicing, index: int) -> None:
    """Serve a point anew from its cheapest links, whatever that does to the stations' loads."""
    point, links = changing_point(slicing, index), slicing.links
    for slot in slots_of(point):
        if links[slicing.slots[slot]].rate > 0:
            add_rate(slicing, slicing.slots[slot], -links[slicing.slots[slot]].rate)
    point.unserved = point.demand
    for _ in slots_of(point):
        cheapest, least_cost = -1, point.weight
        for slot in slots_of(point):
            link = links[slicing.slots[slot]]
            cost = slicing.rows[link.row].price * link.spend
            if (cost < least_cost) & (link.rate == 0):
                cheapest, least_cost = slicing.slots[slot], cost
        if cheapest < 0:
            return
        amount = min(point.unserved, most_rate(links[cheapest], slicing.rows[links[cheapest].row], point))
        add_rate(slicing, cheapest, amount)
        point.unserved -= amount
        if point.unserved == 0:
            return


@inlined
def list_links(slicing: Slicing, row: Record, level: float) -> None:
    """Lease a row: put its links into their points' slots."""
    row.level, row.capacity = level, level * row.whole_capacity
    for link in links_of(row):
        point = slicing.points[slicing.links[link].point]
        slicing.slots[point.end_slot] = link
        point.end_slot += 1


@inlined
def unlist_links(slicing: Slicing, row: Record) -> None:
    """Give up a row: take its links out of their points' slots."""
    row.level = row.capacity = 0.0
    for link in links_of(row):
        point = slicing.points[slicing.links[link].point]
        point.end_slot -= 1
        slot = np.int64(point.end_slot)
        while slicing.slots[slot] != link:
            slot -= 1
        slicing.slots[slot] = slicing.slots[point.end_slot]


@inner
def served_in(slicing: Slicing, sample: int) -> float:
    """Return the weighted demand served in a sample."""
    served = 0.0
    for index in span(slicing.first_point, sample):
        point = slicing.points[index]
        arriving = point.demand
        # Subtracting what is unserved would round away the little that arrives over a very weak link.
        if point.unserved > 0:
            arriving = 0.0
            for slot in slots_of(point):
                arriving += slicing.links[slicing.slots[slot]].rate
        served += point.weight * arriving
    return served
