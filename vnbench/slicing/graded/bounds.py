"""Upper bounds on the demand served, from the prices of an optimal slicing.

Give each point any cost c from 0 to its weight w. Then, for every selection z,

    served ≤ Σ demand · (w − c) + Σ z[s] · (the most that station s alone can earn at c per bit/s)

and each station's part is a fractional knapsack. The two sides are equal for the selection that was sliced,
if c is what the point pays there.
"""

from vnbench.model import Floats
from vnbench.slicing.graded.network import Network
from vnbench.slicing.graded.state import FLOOR, Slicing, cost_of, leased_slots, rows_of
from vnbench.slicing.kernels import Integers, inlined, inner, outer, span

# Columns of `Slicing.items`.
_VALUE, _SIZE = range(2)


@inlined
def least_cost(net: Network, slicing: Slicing, point: int) -> float:
    """Return the cost of a point's cheapest option."""
    least = net.weight[point]
    for slot in leased_slots(net, slicing, point):
        least = min(least, cost_of(net, slicing, slicing.slots[slot]))
    return least


@inlined
def dearest_cost(net: Network, slicing: Slicing, point: int) -> float:
    """Return the cost of the dearest option that a point uses. Among whole stations it is the cheapest."""
    if slicing.unserved[point] > 0:
        return net.weight[point]
    dearest = 0.0
    for slot in leased_slots(net, slicing, point):
        link = slicing.slots[slot]
        if slicing.rate[link] > 0:
            dearest = max(dearest, cost_of(net, slicing, link))
    return min(dearest, net.weight[point])


@inlined
def _put_item(net: Network, slicing: Slicing, item: int, link: int, cost: float) -> None:
    slicing.items[item, _VALUE] = cost / slicing.spend[link]
    slicing.items[item, _SIZE] = net.demand[net.point[link]] * slicing.spend[link]


@inner
def _fill_knapsack(items: Floats, count: int, room: float) -> tuple[float, float]:
    """Return the value of a fractional knapsack, and the value per size of the item that fills it, or 0.

    Like quickselect, each round settles the items on one side of a pivot, so none need be sorted.
    """
    total = 0.0
    while count:
        pivot = items[count // 2, _VALUE]
        size_above = value_above = size_equal = 0.0
        for item in range(count):
            value, size = items[item, _VALUE], items[item, _SIZE]
            size_above += size * (value > pivot)
            value_above += size * (value > pivot) * value
            size_equal += size * (value == pivot)
        overfull = size_above > room
        if not overfull:
            if size_above + size_equal >= room:
                return total + value_above + (room - size_above) * pivot, pivot
            total += value_above + size_equal * pivot
            room -= size_above + size_equal
        kept = 0
        for item in range(count):
            value = items[item, _VALUE]
            items[kept, _VALUE], items[kept, _SIZE] = value, items[item, _SIZE]
            kept += value > pivot if overfull else value < pivot
        count = kept
    return total, 0.0


@inner
def best_offer(net: Network, slicing: Slicing, row: int) -> tuple[float, float]:
    """Return the most that leasing a row could add, and the price at which it would just fill up."""
    count = 0
    for link in span(net.first_link, row):
        _put_item(net, slicing, count, link, least_cost(net, slicing, net.point[link]))
        count += 1
    gain, price = _fill_knapsack(slicing.items, count, net.capacity[row % len(net.capacity)])
    return gain, max(price, FLOOR)


@inner
def most_change(net: Network, slicing: Slicing, sample: int, changed: Integers, added: int) -> float:
    """Return the most that a move could add to a sample. The first `added` stations are added."""
    first_row = sample * len(net.capacity)
    # For the while, a dropped station is given a price at which no point would use it.
    for index in range(added, len(changed)):
        row = first_row + changed[index]
        slicing.distance[row], slicing.price[row] = slicing.price[row], 1.0
    change = 0.0
    for index in range(added):
        change += best_offer(net, slicing, first_row + changed[index])[0]
    for index in range(added, len(changed)):
        for link in span(net.first_link, first_row + changed[index]):
            if slicing.rate[link] > 0:
                change -= slicing.rate[link] * least_cost(net, slicing, net.point[link])
    for index in range(added, len(changed)):
        row = first_row + changed[index]
        slicing.price[row] = slicing.distance[row]
    return change


@outer
def read_gains(net: Network, slicing: Slicing, stations: Integers, room: Floats, gains: Floats) -> None:
    """Add to `gains` the most that each station could bring, given the most `room` in each sample."""
    for sample in range(len(room)):
        for index in range(len(stations)):
            gain, _ = best_offer(net, slicing, sample * len(net.capacity) + stations[index])
            gains[index] += min(gain, room[sample])


@outer
def read_cuts(net: Network, slicing: Slicing, costs: Floats, constants: Floats, slopes: Floats) -> None:
    """Write each sample's bound. `costs` is working memory, by point."""
    for sample in range(len(constants)):
        constants[sample] = 0.0
        for point in span(net.first_point, sample):
            costs[point] = dearest_cost(net, slicing, point)
            constants[sample] += net.demand[point] * (net.weight[point] - costs[point])
        for station, row in enumerate(rows_of(net, sample)):
            count = 0
            for link in span(net.first_link, row):
                _put_item(net, slicing, count, link, costs[net.point[link]])
                count += 1
            slopes[sample, station], _ = _fill_knapsack(slicing.items, count, net.capacity[station])
