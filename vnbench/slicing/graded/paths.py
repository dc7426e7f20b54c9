"""Balancing the stations' loads by successive shortest paths.

A *root* is a station that is over capacity, or that has capacity to spare at a price above the floor. The
first kind sheds load and its price rises; the second takes load and its price falls. A hop's length is the
factor by which the price must change before its point is indifferent, and lengths multiply along a path.

Dijkstra's algorithm finds the nearest end of a path. The prices of all nearer stations then change just
enough for every point on the path to be indifferent, and load moves along it. Only the two ends' loads
change, and every point stays on its cheapest options.
"""

import math

import numpy as np

from vnbench.model import Floats
from vnbench.slicing.graded.auction import shed_in_bulk
from vnbench.slicing.graded.hops import collect_hops, forget_hops, update_hops
from vnbench.slicing.graded.state import FLOOR, HOPS_VERSION, SEARCHES, TOLERANCE, Record, Records, Slicing
from vnbench.slicing.graded.steps import (
    add_rate,
    assign,
    changing_point,
    changing_row,
    has_room,
    list_links,
    most_rate,
    rows_of,
    served_in,
    slots_of,
)
from vnbench.slicing.kernels import Indices, inlined, inner, outer, span

# How a path ends: by a station's exit; at a station whose load errs the other way; or, when taking load, at
# a station whose price falls to the floor.
_BY_EXIT, _OFFSETTING, _AT_FLOOR = range(3)
# In place of a link: the point's unserved demand.
_UNSERVED = -1
# A link that would keep less than this part of its rate gives up all of it.
_ROUNDING = 1e-14


@outer
def solve(slicing: Slicing, levels: Floats, keep_prices: bool, served: Floats) -> None:
    """Slice every sample among stations that are leased to these levels, and write what each is served.

    Any first prices will do. Without `keep_prices`, they are all at the floor.
    """
    for sample in range(len(served)):
        for index in span(slicing.first_point, sample):
            point = slicing.points[index]
            for slot in slots_of(point):
                slicing.links[slicing.slots[slot]].rate = 0.0
            point.end_slot = point.first_slot
        for station, index in enumerate(rows_of(slicing.stations, sample)):
            row = slicing.rows[index]
            row.level = row.capacity = row.load = 0.0
            if levels[station] > 0:
                list_links(slicing, row, levels[station])
            if not keep_prices:
                row.price = FLOOR
        for index in span(slicing.first_point, sample):
            if slicing.alarm[0]:
                return
            assign(slicing, index)
        balance(slicing, sample)
        served[sample] = served_in(slicing, sample)


@inner
def balance(slicing: Slicing, sample: int) -> None:
    """Make a sample's slicing optimal, given that every point is on its cheapest options."""
    shed_in_bulk(slicing, sample)
    for shedding in (True, False):
        forget_hops(slicing.counters)
        for root in rows_of(slicing.stations, sample):
            row = slicing.rows[root]
            while _is_overloaded(row) if shedding else _has_spare(row) and row.price > FLOOR:
                if slicing.alarm[0]:
                    return
                settled, length, end, ending = _search(slicing, root, shedding)
                _change_prices(slicing, settled, length, shedding)
                if ending == _AT_FLOOR:
                    changing_row(slicing, end).price = FLOOR  # exactly, so that it may keep capacity spare
                hops = _trace_path(slicing.rows, slicing.links, slicing.path, root, end, ending)
                at_end = _imbalance(slicing.rows[end]) if ending == _OFFSETTING else math.inf
                _augment(slicing, hops, _imbalance(row), at_end, shedding)


@inlined
def _is_overloaded(row: Record) -> bool:
    return row.load > row.capacity * (1 + TOLERANCE)


@inlined
def _has_spare(row: Record) -> bool:
    return row.load < row.capacity * (1 - TOLERANCE)


@inlined
def _imbalance(row: Record) -> float:
    return abs(row.capacity - row.load)


@inlined
def _search(slicing: Slicing, root: int, shedding: bool) -> tuple[int, float, int, int]:
    """Run Dijkstra's algorithm until the nearest end of a path is certain.

    Returns the number of rows settled, which open `queue`; and the path's length, last row and ending.
    """
    rows, queue = slicing.rows, slicing.queue
    search = slicing.counters[SEARCHES] = slicing.counters[SEARCHES] + 1
    queue[0], rows[root].distance, rows[root].search = root, 1.0, search
    settled, reached, here = 0, 1, 1.0
    length, end, ending = math.inf, root, _BY_EXIT
    while settled < reached:
        index = _pop_nearest(rows, queue, settled, reached, here)
        row = rows[index]
        here = row.distance
        if here >= length:
            break
        settled += 1
        if row.hops_version != slicing.counters[HOPS_VERSION]:
            collect_hops(slicing, row, shedding)
        scale = here / row.price if shedding else here * row.price
        if not shedding and _snapped(scale / FLOOR, here) < length:
            length, end, ending = _snapped(scale / FLOOR, here), index, _AT_FLOOR
        if _snapped(scale * row.exit_ratio, here) < length:
            length, end, ending = _snapped(scale * row.exit_ratio, here), index, _BY_EXIT
        for place in range(np.int64(row.first_hop), np.int64(row.end_hop)):
            hop = slicing.hops[place]
            other = rows[hop.to]
            there = scale * hop.ratio * other.price if shedding else scale * hop.ratio / other.price
            there = _snapped(there, here)
            is_new = other.search != search
            if (there < length) & (is_new | (there < other.distance)):
                other.distance, other.search, other.near, other.far = there, search, hop.near, hop.far
                if _has_spare(other) if shedding else _is_overloaded(other):
                    length, end, ending = there, hop.to, _OFFSETTING
                elif is_new:
                    queue[reached] = hop.to
                    reached += 1
    return settled, length, end, ending


@inlined
def _snapped(there: float, here: float) -> float:
    """Return a distance one hop further. Rounding must neither shorten a path nor hide a tie."""
    return here if there < here * (1 + TOLERANCE) else there


@inlined
def _pop_nearest(rows: Records, queue: Indices, settled: int, reached: int, least_possible: float) -> int:
    """Bring the nearest row that is not settled to the front of those, and return it.

    Ties go to the row reached first. As in the Edmonds-Karp algorithm, that keeps paths among ties few.
    """
    nearest, least = settled, math.inf
    for place in range(settled, reached):
        distance = rows[queue[place]].distance
        if distance < least:
            nearest, least = place, distance
        if distance == least_possible:
            break
    row = queue[nearest]
    for place in range(nearest, settled, -1):
        queue[place] = queue[place - 1]
    queue[settled] = row
    return row


@inlined
def _change_prices(slicing: Slicing, settled: int, length: float, shedding: bool) -> None:
    for place in range(settled):
        distance = slicing.rows[slicing.queue[place]].distance
        if distance < length:
            row = changing_row(slicing, slicing.queue[place])
            row.price = max(FLOOR, row.price * (length / distance if shedding else distance / length))


@inlined
def _trace_path(rows: Records, links: Records, path: Records, root: int, end: int, ending: int) -> int:
    """Write the hops into `path`, the last one first, and return their number."""
    hops = 0
    if ending == _BY_EXIT:
        path[0].near, path[0].far = rows[end].exit_link, _UNSERVED
        hops = 1
    while end != root:
        row = rows[end]
        # Two hops in a row over one point are one. Left apart, the link between them would limit the amount
        # and yet not change, so the same path would come back.
        if hops and path[hops - 1].near == row.far:
            path[hops - 1].near = row.near
        else:
            path[hops].near, path[hops].far = row.near, row.far
            hops += 1
        end = links[row.near].row
    return hops


@inlined
def _augment(slicing: Slicing, hops: int, at_root: float, at_end: float, shedding: bool) -> None:
    """Move as much load as the hops allow, up to `at_root` at the root and `at_end` at the other end."""
    links = slicing.links
    # Going back from the end, `load` is the most that the rest of the path can pass at the current station.
    load = at_end
    for place in range(hops):
        hop = slicing.path[place]
        giver, taker = (hop.near, hop.far) if shedding else (hop.far, hop.near)
        point = slicing.points[links[hop.near].point]
        amount = point.unserved if giver == _UNSERVED else links[giver].rate
        if taker != _UNSERVED:
            link = links[taker]
            amount = min(amount, most_rate(link, slicing.rows[link.row], point) - link.rate)
        if hop.far != _UNSERVED:
            amount = min(amount, load / links[hop.far].spend)
        load = amount * links[hop.near].spend
    load = min(load, at_root)
    for place in range(hops - 1, -1, -1):
        hop = slicing.path[place]
        giver, taker = (hop.near, hop.far) if shedding else (hop.far, hop.near)
        amount = _pass_on(
            slicing, links[hop.near].point, giver, taker, load / links[hop.near].spend, shedding
        )
        if hop.far != _UNSERVED:
            load = amount * links[hop.far].spend


@inlined
def _pass_on(slicing: Slicing, index: int, giver: int, taker: int, amount: float, shedding: bool) -> float:
    """Move an amount of a point's demand between two of its options, and return the amount moved."""
    point, links, rows = changing_point(slicing, index), slicing.links, slicing.rows
    held = point.unserved if giver == _UNSERVED else links[giver].rate
    if amount > held * (1 - _ROUNDING):
        amount = held
    # An option that comes into use or gets room opens hops. One that empties or fills up ends them.
    opens = giver != _UNSERVED and not has_room(links[giver], rows[links[giver].row], point)
    if giver == _UNSERVED:
        point.unserved -= amount
    else:
        add_rate(slicing, giver, -amount)
    ends = amount == held
    if taker == _UNSERVED:
        point.unserved += amount
    else:
        opens |= links[taker].rate == 0
        add_rate(slicing, taker, amount)
        ends |= not has_room(links[taker], rows[links[taker].row], point)
    if opens or ends:
        update_hops(slicing, index, giver, shedding)
    return amount
