"""Balancing the stations' loads by successive shortest paths.

A *root* is a station that is over capacity, or that has capacity to spare at a price above the floor. The
first kind sheds load and its price rises; the second takes load and its price falls. In a *hop*, part of one
point's demand passes between two stations, or between a station and being unserved. A hop's length is the
factor by which the price must change before the point is indifferent, and lengths multiply along a path.

Dijkstra's algorithm finds the nearest end of a path. The prices of all nearer stations then change just
enough for every point on the path to be indifferent, and load moves along it. Only the two ends' loads
change, and every point stays on its cheapest options.
"""

import math

from vnbench.model import Floats
from vnbench.slicing.graded.network import Network
from vnbench.slicing.graded.state import (
    FLOOR,
    SEARCHES,
    TOLERANCE,
    Slicing,
    add_rate,
    assign,
    cost_of,
    has_room,
    leased_slots,
    list_links,
    log_row,
    most_rate,
    rows_of,
    served_in,
    set_unserved,
)
from vnbench.slicing.kernels import inlined, inner, outer, span

# Columns of `Slicing.visits`, and of `Slicing.path`. NEAR is the link on the root's side of a hop.
NEAR, FAR, SEARCH = range(3)
# In place of a link: the point's unserved demand, or no hop at all.
UNSERVED = NONE = -1
# A link that would keep less than this part of its rate gives up all of it.
_ROUNDING = 1e-14


@outer
def solve(net: Network, slicing: Slicing, levels: Floats, keep_prices: bool, served: Floats) -> None:
    """Slice every sample among stations that are leased to these levels, and write what each is served.

    Any first prices will do. Without `keep_prices`, a sample starts from those of the sample before it.
    """
    stations = len(levels)
    for sample in range(len(served)):
        for point in span(net.first_point, sample):
            for slot in leased_slots(net, slicing, point):
                slicing.rate[slicing.slots[slot]] = 0.0
            slicing.slots_used[point] = 0
        for station, row in enumerate(rows_of(net, sample)):
            slicing.level[row] = slicing.capacity[row] = slicing.load[row] = 0.0
            if levels[station] > 0:
                list_links(net, slicing, row, levels[station])
            if not keep_prices:
                slicing.price[row] = slicing.price[row - stations] if sample else FLOOR
        for point in span(net.first_point, sample):
            assign(net, slicing, point)
        balance(net, slicing, sample)
        served[sample] = served_in(net, slicing, sample)


@inner
def balance(net: Network, slicing: Slicing, sample: int) -> None:
    """Make a sample's slicing optimal."""
    for row in rows_of(net, sample):
        while _is_overloaded(slicing, row):
            _move_load(net, slicing, row, True)
    for row in rows_of(net, sample):
        while _has_spare(slicing, row) and slicing.price[row] > FLOOR:
            _move_load(net, slicing, row, False)


@inlined
def _is_overloaded(slicing: Slicing, row: int) -> bool:
    return slicing.load[row] > slicing.capacity[row] * (1 + TOLERANCE)


@inlined
def _has_spare(slicing: Slicing, row: int) -> bool:
    return slicing.load[row] < slicing.capacity[row] * (1 - TOLERANCE)


@inner
def _move_load(net: Network, slicing: Slicing, root: int, shedding: bool) -> None:
    """Find one shortest path from a root, change the prices, and move load along the path."""
    queue, distance = slicing.queue, slicing.distance
    slicing.counters[SEARCHES] += 1
    slicing.visits[root, SEARCH] = slicing.counters[SEARCHES]
    queue[0], distance[root] = root, 1.0
    settled, reached = 0, 1  # `queue` holds the settled rows, then the others that were reached
    # The nearest end so far: a station, and maybe one more hop from it to a point's unserved demand.
    length, end, last_link, room_at_end = math.inf, root, NONE, math.inf
    while settled < reached:
        row = _pop_nearest(slicing, settled, reached)
        if distance[row] >= length:
            break
        if _has_spare(slicing, row) if shedding else _is_overloaded(slicing, row):
            length, end, last_link = distance[row], row, NONE
            room_at_end = abs(slicing.capacity[row] - slicing.load[row])
            break
        settled += 1
        if shedding:
            reached, nearest, link = _scan_served_points(net, slicing, row, reached, length)
        else:
            reached, nearest, link = _scan_reached_points(net, slicing, row, reached, length)
        if nearest < length:
            length, end, last_link = nearest, row, link
    for index in range(settled):
        row = queue[index]
        if distance[row] < length:
            log_row(slicing, row)
            factor = length / distance[row] if shedding else distance[row] / length
            slicing.price[row] = max(FLOOR, slicing.price[row] * factor)
    if not shedding and last_link == NONE and room_at_end == math.inf:
        log_row(slicing, end)
        slicing.price[end] = FLOOR  # exactly, so that it may keep capacity spare
    hops = _trace_path(net, slicing, root, end, last_link)
    _augment(net, slicing, hops, abs(slicing.capacity[root] - slicing.load[root]), room_at_end, shedding)


@inlined
def _pop_nearest(slicing: Slicing, settled: int, reached: int) -> int:
    """Bring the nearest row that is not settled to the front of those, and return it."""
    queue = slicing.queue
    nearest, least = settled, slicing.distance[queue[settled]]
    for index in range(settled + 1, reached):
        distance = slicing.distance[queue[index]]
        if distance < least:
            nearest, least = index, distance
    queue[settled], queue[nearest] = queue[nearest], queue[settled]
    return queue[settled]


@inlined
def _reach(net: Network, slicing: Slicing, near: int, far: int, distance: float, reached: int) -> int:
    """Note a hop to the station of link `far` if it is the shortest way there. Return the rows reached."""
    row = net.row[far]
    if slicing.visits[row, SEARCH] != slicing.counters[SEARCHES]:
        slicing.visits[row, SEARCH] = slicing.counters[SEARCHES]
        slicing.queue[reached] = row
        reached += 1
    elif distance >= slicing.distance[row]:
        return reached
    slicing.distance[row] = distance
    slicing.visits[row, NEAR], slicing.visits[row, FAR] = near, far
    return reached


@inlined
def _scan_served_points(
    net: Network, slicing: Slicing, row: int, reached: int, length: float
) -> tuple[int, float, int]:
    """Follow the hops by which a station can shed load.

    Returns the rows reached, and the length and last link of the shortest path that drops one of its points.
    """
    count = 0
    for link in span(net.first_link, row):
        slicing.chosen[count] = link
        count += slicing.rate[link] > 0
    here, last_link = slicing.distance[row], NONE
    for index in range(count):
        near = slicing.chosen[index]
        point = net.point[near]
        per_cost = here / (slicing.price[row] * slicing.spend[near])
        if per_cost * net.weight[point] < length:
            length, last_link = per_cost * net.weight[point], near
        for slot in leased_slots(net, slicing, point):
            far = slicing.slots[slot]
            distance = per_cost * cost_of(net, slicing, far)
            if (distance < length) & (far != near) and has_room(net, slicing, far):
                # Rounding must not shorten the way to a settled station.
                reached = _reach(net, slicing, near, far, max(here, distance), reached)
    return reached, length, last_link


@inlined
def _scan_reached_points(
    net: Network, slicing: Slicing, row: int, reached: int, length: float
) -> tuple[int, float, int]:
    """Follow the hops by which a station can take load.

    Returns the rows reached, and the length and last link of the shortest path that ends here: at one of its
    points with unserved demand, or with no link where its own price falls to the floor.
    """
    here, last_link = slicing.distance[row], NONE
    per_spend = here * slicing.price[row]
    length = min(length, per_spend / FLOOR)
    count = 0
    for link in span(net.first_link, row):
        slicing.chosen[count] = link
        point = net.point[link]
        count += (per_spend * slicing.spend[link] < length * net.weight[point]) & (
            slicing.rate[link] < net.demand[point]
        )
    for index in range(count):
        near = slicing.chosen[index]
        point, own_cost = net.point[near], per_spend * slicing.spend[near]
        if not has_room(net, slicing, near):
            continue
        if slicing.unserved[point] > 0 and own_cost / net.weight[point] < length:
            length, last_link = own_cost / net.weight[point], near
        for slot in leased_slots(net, slicing, point):
            far = slicing.slots[slot]
            distance = own_cost / cost_of(net, slicing, far)
            if (distance < length) & (slicing.rate[far] > 0) & (far != near):
                reached = _reach(net, slicing, near, far, max(here, distance), reached)
    return reached, length, last_link


@inlined
def _trace_path(net: Network, slicing: Slicing, root: int, end: int, last_link: int) -> int:
    """Write the hops into `path`, the last one first, and return their number."""
    hops = 0
    if last_link != NONE:
        slicing.path[0, NEAR], slicing.path[0, FAR] = last_link, UNSERVED
        hops = 1
    while end != root:
        slicing.path[hops, NEAR], slicing.path[hops, FAR] = (
            slicing.visits[end, NEAR],
            slicing.visits[end, FAR],
        )
        hops += 1
        end = net.row[slicing.visits[end, NEAR]]
    return hops


@inlined
def _augment(
    net: Network, slicing: Slicing, hops: int, at_root: float, at_end: float, shedding: bool
) -> None:
    """Move as much load as the hops allow, up to `at_root` at the root and `at_end` at the other end."""
    path, spend = slicing.path, slicing.spend
    giving, taking = (NEAR, FAR) if shedding else (FAR, NEAR)
    # Going back from the end, `load` is the most that the path so far can pass at the current station.
    load = at_end
    for hop in range(hops):
        giver, taker, point = path[hop, giving], path[hop, taking], net.point[path[hop, NEAR]]
        amount = slicing.unserved[point] if giver == UNSERVED else slicing.rate[giver]
        if taker != UNSERVED:
            amount = min(amount, most_rate(net, slicing, taker) - slicing.rate[taker])
        if path[hop, FAR] != UNSERVED:
            amount = min(amount, load / spend[path[hop, FAR]])
        load = amount * spend[path[hop, NEAR]]
    load = min(load, at_root)
    for hop in range(hops - 1, -1, -1):
        point = net.point[path[hop, NEAR]]
        amount = _pass_on(
            net, slicing, point, path[hop, giving], path[hop, taking], load / spend[path[hop, NEAR]]
        )
        if path[hop, FAR] != UNSERVED:
            load = amount * spend[path[hop, FAR]]


@inlined
def _pass_on(net: Network, slicing: Slicing, point: int, giver: int, taker: int, amount: float) -> float:
    """Move an amount of a point's demand between two of its options, and return the amount moved."""
    held = slicing.unserved[point] if giver == UNSERVED else slicing.rate[giver]
    if amount > held * (1 - _ROUNDING):
        amount = held
    if giver == UNSERVED:
        set_unserved(slicing, point, held - amount)
    else:
        add_rate(net, slicing, giver, -amount)
    if taker == UNSERVED:
        set_unserved(slicing, point, slicing.unserved[point] + amount)
    else:
        add_rate(net, slicing, taker, amount)
    return amount
