"""Primal-dual steps on the linear relaxation, after Chambolle and Pock (2011), and the worth of stations.

A station is leased to a *level* from 0 to 1, and gives each point in its reach a *share* of that level,
within its capacity. A point's price rises while it gets less than 1 in all, and a station's level rises while
it earns more than its rent. Each variable's step is in proportion to its size, so no unit matters. Nothing
needs to converge for a bound to hold: `earnings` is exact for any prices.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import vnbench
from vnbench_toolbox.kernels import Integers, inlined, span
from vnbench_toolbox.relaxation.links import Links
from vnbench_toolbox.rows import Floats

STEPS = 20  # in a round, between two choices of the stations that take part
_LEAST_LEVEL = 0.1  # added to a level in sizing its step, so that it can leave 0
_SHARE_STEP = 0.3
_DAMPING = 0.1  # the weight in a Newton step of the variables that are at a limit
_MOST_DAMPED = 20.0  # their weight all together, as a number of variables

_compiled = partial(vnbench.kernel, error_model="numpy")


class State(NamedTuple):
    """Where the iteration stands."""

    level: Floats  # by station
    least_level: Floats  # by station: 1 where it must be leased
    cost: Floats  # by station
    share: Floats  # by link
    capacity_price: Floats  # by group
    price_is_fixed: NDArray[np.bool_]  # by group: its links pay the capacity's price, and have no limit
    price: Floats  # by point
    most_price: Floats  # by point: what leaving it unserved costs
    least_scale: Floats  # by point: added to its price in sizing steps
    cost_price: Floats  # one number: 1, or the multiplier of a budget
    share_step: Floats  # by link; working memory


@_compiled
def iterate(links: Links, state: State, stations: Integers, budget: float, count: int) -> Floats:
    """Make some steps in which only these stations take part, and return the mean of the prices.

    A negative `budget` stands for none.
    """
    price, scale = state.price, state.price + state.least_scale
    level_step, earned = np.zeros(len(stations)), np.zeros(len(stations))
    reach, given, given_before = np.zeros(len(price)), np.zeros(len(price)), np.zeros(len(price))
    for index, station in enumerate(stations):
        level, total = state.level[station] + _LEAST_LEVEL, 1e-300
        for group in span(links.first_group, station):
            for link in span(links.first_link, group):
                total += scale[links.point[link]]
                reach[links.point[link]] += level
                state.share_step[link] = _SHARE_STEP / scale[links.point[link]]
        level_step[index] = level / total
        _give(links, state, station, given_before)
    price_step, mean = scale / np.maximum(reach, 0.5), np.zeros(len(price))

    for _ in range(count):
        for index, station in enumerate(stations):
            earned[index] = _update_shares(links, state, station)
        if budget >= 0:
            for _ in range(3):
                _update_cost_price(state, stations, level_step, earned, budget)
        for index, station in enumerate(stations):
            profit = earned[index] - state.cost_price[0] * state.cost[station]
            level = state.level[station] + level_step[index] * profit
            state.level[station] = min(1.0, max(state.least_level[station], level))
            _give(links, state, station, given)
        for point in range(len(price)):
            lack = 1 + given_before[point] - 2 * given[point]
            price[point] = min(state.most_price[point], max(0.0, price[point] + price_step[point] * lack))
            mean[point] += price[point] / count
            given_before[point], given[point] = given[point], 0.0
    return mean


@inlined
def _give(links: Links, state: State, station: int, given: Floats) -> None:
    """Add what a station gives each point."""
    level = state.level[station]
    if level > 0:
        for group in span(links.first_group, station):
            for link in span(links.first_link, group):
                given[links.point[link]] += level * state.share[link]


@partial(_compiled, _nrt=False, fastmath=True)
def _update_shares(links: Links, state: State, station: int) -> float:
    """Move a station's shares towards the dearer points, within its capacity. Return about what it earns."""
    price, share, step, point, load = state.price, state.share, state.share_step, links.point, links.load
    earned = 0.0
    for group in span(links.first_group, station):
        if not links.binds[group]:
            for link in span(links.first_link, group):
                earned += price[point[link]]
            continue
        if not state.price_is_fixed[group]:
            earned += _update_capacity_price(links, state, group)
        capacity_price = state.capacity_price[group]
        for link in span(links.first_link, group):
            margin = price[point[link]] - capacity_price * load[link]
            share[link] = min(1.0, max(0.0, share[link] + step[link] * margin))
            earned += margin * share[link]
    return earned


@partial(inlined, fastmath=True)
def _update_capacity_price(links: Links, state: State, group: int) -> float:
    """Make one Newton step on the price at which the next shares just use a capacity, and return it."""
    capacity_price, used, slope = state.capacity_price[group], 0.0, 1e-300
    damping = min(_DAMPING, _MOST_DAMPED / (links.first_link[group + 1] - links.first_link[group]))
    for link in span(links.first_link, group):
        step, load = state.share_step[link], links.load[link]
        moved = state.share[link] + step * (state.price[links.point[link]] - capacity_price * load)
        used += min(1.0, max(0.0, moved)) * load
        slope += step * load**2 * (1.0 if (moved > 0) & (moved < 1) else damping)
    state.capacity_price[group] = max(0.0, capacity_price + (used - 1) / slope)
    return state.capacity_price[group]


@inlined
def _update_cost_price(
    state: State, stations: Integers, steps: Floats, earned: Floats, budget: float
) -> None:
    """Make one Newton step on the multiplier at which the next levels just spend the budget."""
    spent, slope = 0.0, 1e-300
    for index in range(len(stations)):
        cost, least = state.cost[stations[index]], state.least_level[stations[index]]
        moved = state.level[stations[index]] + steps[index] * (earned[index] - state.cost_price[0] * cost)
        spent += cost * min(1.0, max(least, moved))
        slope += steps[index] * cost**2 * (1.0 if least < moved < 1 else _DAMPING)
    state.cost_price[0] = max(0.0, state.cost_price[0] + (spent - budget) / slope)


@_compiled
def earnings(links: Links, state: State, price: Floats, restart: vnbench.Selection) -> Floats:
    """Return the most that each station can earn at these prices: a fractional knapsack in each group.

    The stations in `restart` take on the shares that earn it.
    """
    earned = np.zeros(len(state.level))
    margins, order = np.empty(len(price)), np.empty(len(price), np.int64)
    for station in range(len(earned)):
        for group in span(links.first_group, station):
            capacity_price = state.capacity_price[group]
            if links.binds[group] and not state.price_is_fixed[group]:
                # By duality, the sum is too high if this price is off, and never too low.
                capacity_price = _clearing_price(links, price, group, margins, order)
                earned[station] += capacity_price
            for link in span(links.first_link, group):
                earned[station] += max(0.0, price[links.point[link]] - capacity_price * links.load[link])
            if restart[station] and links.binds[group]:
                _restart(links, state, price, group, capacity_price)
    return earned


@inlined
def _clearing_price(links: Links, price: Floats, group: int, margins: Floats, order: Integers) -> float:
    """Return the price per load of the link that fills a group's capacity, best first, by quickselect."""
    count, room, pivot = 0, 1.0, 0.0
    for link in span(links.first_link, group):
        margins[count], order[count] = price[links.point[link]] / max(links.load[link], 1e-300), link
        count += 1
    while count:
        pivot, above, at = margins[count // 2], 0.0, 0.0
        for index in range(count):
            above += links.load[order[index]] * (margins[index] > pivot)
            at += links.load[order[index]] * (margins[index] == pivot)
        if above <= room <= above + at:
            return pivot
        keeps_higher, kept = above > room, 0
        if not keeps_higher:
            room -= above + at
        for index in range(count):
            margin = margins[index]
            margins[kept], order[kept] = margin, order[index]
            kept += margin > pivot if keeps_higher else margin < pivot
        count = kept
    return pivot  # rounding hid that this one fills it exactly


@inlined
def _restart(links: Links, state: State, price: Floats, group: int, capacity_price: float) -> None:
    """Share a group's capacity evenly among the links that pay its price."""
    used = 0.0
    for link in span(links.first_link, group):
        state.share[link] = price[links.point[link]] >= capacity_price * links.load[link] * (1 - 1e-9)
        used += state.share[link] * links.load[link]
    for link in span(links.first_link, group):
        state.share[link] /= max(1.0, used)
    state.capacity_price[group] = capacity_price


@_compiled
def best_stations(links: Links, rating: Floats, points: int) -> Integers:
    """Return for each point the station of the highest rating that reaches it, or -1 if none is above -1."""
    best, highest = np.full(points, -1), np.full(points, -1.0)
    for station in range(len(rating)):
        if rating[station] > -1:
            for group in span(links.first_group, station):
                for link in span(links.first_link, group):
                    point = links.point[link]
                    if rating[station] > highest[point]:
                        best[point], highest[point] = station, rating[station]
    return best
