"""The graph on which paths are sought: for each station, its best hop to each neighbour.

In a *hop*, part of one point's demand passes between two stations. Its *ratio* is the spend of the link that
takes the demand over that of the link that gives it. A hop to or from unserved demand is an *exit*, and has
the point's weight in place of a spend. `near` is the station's own link, and `far` the neighbour's.

Which point is best to pass does not depend on the prices. So a station's hops are collected once, and hold
until one of its points changes hands.
"""

import math

import numpy as np

from vnbench.slicing.graded.state import HOPS_USED, HOPS_VERSION, Record, Slicing
from vnbench.slicing.graded.steps import has_room, links_of, slots_of
from vnbench.slicing.kernels import Integers, inlined


@inlined
def forget_hops(counters: Integers) -> None:
    """Mark all stations' hops as out of date."""
    counters[HOPS_VERSION] += 1
    counters[HOPS_USED] = 0


@inlined
def update_hops(slicing: Slicing, index: int, giver: int, shedding: bool) -> None:
    """Bring up to date the hops over a point that has changed hands, or else mark them as out of date."""
    point = slicing.points[index]
    for slot in slots_of(point):
        near = slicing.slots[slot]
        row = slicing.rows[slicing.links[near].row]
        if shedding and slicing.links[near].rate == 0 and near != giver:
            continue
        if row.hops_version == slicing.counters[HOPS_VERSION] and not _mend(slicing, row, near, shedding):
            row.hops_version = 0


@inlined
def _mend(slicing: Slicing, row: Record, near: int, shedding: bool) -> bool:
    """Update a station's hops over one link. Return False if a hop ends, or leads to a new neighbour."""
    links, own = slicing.links, slicing.links[near]
    point = slicing.points[own.point]
    is_open = own.rate > 0 if shedding else has_room(own, row, point)
    if is_open and (shedding or point.unserved > 0):
        ratio = point.weight / own.spend if shedding else own.spend / point.weight
        if ratio < row.exit_ratio:
            row.exit_link, row.exit_ratio = near, ratio
    elif row.exit_link == near:
        return False
    for slot in slots_of(point):
        far = slicing.slots[slot]
        link = links[far]
        if far == near:
            continue
        can_pass = is_open and (has_room(link, slicing.rows[link.row], point) if shedding else link.rate > 0)
        place = np.int64(row.first_hop)
        while place < row.end_hop and slicing.hops[place].to != link.row:
            place += 1
        if place == row.end_hop:
            if can_pass:
                return False
            continue
        hop = slicing.hops[place]
        ratio = link.spend / own.spend if shedding else own.spend / link.spend
        if can_pass and ratio < hop.ratio:
            hop.ratio, hop.near, hop.far = ratio, near, far
        elif hop.near == near and not can_pass:
            return False
    return True


@inlined
def collect_hops(slicing: Slicing, row: Record, shedding: bool) -> None:
    """Find the hops by which a station can shed load, or else those by which it can take load."""
    rows, links, hops = slicing.rows, slicing.links, slicing.hops
    if slicing.counters[HOPS_USED] + slicing.stations > len(hops):
        forget_hops(slicing.counters)
    # Listing the links first, without a branch, spares the processor many wrong guesses.
    count = 0
    for index in links_of(row):
        slicing.items[count].link = index
        count += (links[index].rate > 0) | (not shedding)
    first = end = slicing.counters[HOPS_USED]
    row.exit_ratio = math.inf
    for item in range(count):
        near = slicing.items[item].link
        own, point = links[near], slicing.points[links[near].point]
        if not shedding and (own.rate >= point.demand or not has_room(own, row, point)):
            continue
        if shedding or point.unserved > 0:
            ratio = point.weight / own.spend if shedding else own.spend / point.weight
            if ratio < row.exit_ratio:
                row.exit_link, row.exit_ratio = near, ratio
        for slot in slots_of(point):
            far = slicing.slots[slot]
            link, neighbour = links[far], rows[links[far].row]
            can_pass = has_room(link, neighbour, point) if shedding else link.rate > 0
            if far == near or not can_pass:
                continue
            ratio = link.spend / own.spend if shedding else own.spend / link.spend
            if not (first <= neighbour.hop < end and hops[neighbour.hop].to == link.row):
                neighbour.hop = end
                end += 1
            elif ratio >= hops[neighbour.hop].ratio:
                continue
            hop = hops[neighbour.hop]
            hop.ratio, hop.near, hop.far, hop.to = ratio, near, far, link.row
    slicing.counters[HOPS_USED] = end
    row.first_hop, row.end_hop, row.hops_version = first, end, slicing.counters[HOPS_VERSION]
