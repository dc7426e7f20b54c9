"""Upper bounds on the demand served, from the prices of an optimal slicing.

Give each point any cost c from 0 to its weight w. Then, for every selection z,

    served ≤ Σ demand · (w − c) + Σ z[s] · (the most that station s alone can earn at c per bit/s)

and each station's part is a fractional knapsack. The two sides are equal for the selection that was sliced,
if c is what the point pays there.
"""

from vnbench.model import Floats
from vnbench.slicing.graded.interference import Interferers, preview_spends
from vnbench.slicing.graded.state import FLOOR, Record, Records, Slicing
from vnbench.slicing.graded.steps import links_of, rows_of, served_in, slots_of
from vnbench.slicing.kernels import Integers, inlined, inner, outer, span


@inlined
def least_cost(slicing: Slicing, point: Record) -> float:
    """Return the cost of a point's cheapest option."""
    least = point.weight
    for slot in slots_of(point):
        link = slicing.links[slicing.slots[slot]]
        least = min(least, slicing.rows[link.row].price * link.spend)
    return least


@inlined
def dearest_cost(slicing: Slicing, point: Record) -> float:
    """Return the cost of the dearest option that a point uses.

    Only a link at its limit can be cheaper, and an optimal slicing among whole stations has none.
    """
    if point.unserved > 0:
        return point.weight
    dearest = 0.0
    for slot in slots_of(point):
        link = slicing.links[slicing.slots[slot]]
        if link.rate > 0:
            dearest = max(dearest, slicing.rows[link.row].price * link.spend)
    return min(dearest, point.weight)


@inner
def fill_knapsack(items: Records, count: int, room: float) -> tuple[float, float]:
    """Return the value of a fractional knapsack, and the value per size of the item that fills it, or 0.

    As in quickselect, each round settles the items on one side of a pivot, so none need be sorted.
    """
    total = 0.0
    while count:
        pivot = items[count // 2].value
        size_above = value_above = size_equal = 0.0
        for index in range(count):
            value, size = items[index].value, items[index].size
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
        for index in range(count):
            value = items[index].value
            items[kept].value, items[kept].size = value, items[index].size
            kept += value > pivot if overfull else value < pivot
        count = kept
    return total, 0.0


@inner
def best_offer(slicing: Slicing, row: Record) -> tuple[float, float]:
    """Return the most that leasing a row could add, and the price at which it would just fill up."""
    for count, index in enumerate(links_of(row)):
        link, item = slicing.links[index], slicing.items[count]
        point = slicing.points[link.point]
        item.value, item.size = least_cost(slicing, point) / link.spend, point.demand * link.spend
    gain, price = fill_knapsack(slicing.items, len(links_of(row)), row.whole_capacity)
    return gain, max(price, FLOOR)


@inlined
def most_change(slicing: Slicing, sample: int, changed: Integers, added: int) -> float:
    """Return the most that a move could add to a sample. The first `added` stations are added."""
    rows, first_row = slicing.rows, sample * slicing.stations
    # Meanwhile a dropped station has a price at which no point would use it, and `distance` keeps its own.
    for place in range(added, len(changed)):
        row = rows[first_row + changed[place]]
        row.distance, row.price = row.price, 1.0
    change = 0.0
    for place in range(added):
        change += best_offer(slicing, rows[first_row + changed[place]])[0]
    for place in range(added, len(changed)):
        for index in links_of(rows[first_row + changed[place]]):
            link = slicing.links[index]
            if link.rate > 0:
                change -= link.rate * least_cost(slicing, slicing.points[link.point])
    for place in range(added, len(changed)):
        row = rows[first_row + changed[place]]
        row.price = row.distance
    return change


@inlined
def dual_value(slicing: Slicing, sample: int) -> float:
    """Return the bound that the prices give while every point is on its cheapest options, balanced or not."""
    value = served_in(slicing, sample)
    for index in rows_of(slicing.stations, sample):
        row = slicing.rows[index]
        value += row.price * (row.capacity - row.load)
    return value


@outer
def read_gains(
    slicing: Slicing, interferers: Interferers | None, stations: Integers, room: Floats, gains: Floats
) -> None:
    """Add to `gains` the most that each station could bring, given the most `room` in each sample.

    The bound ignores the station's interference with others, which can only lower its gain.
    """
    for sample in range(len(room)):
        for place in range(len(stations)):
            row = slicing.rows[sample * slicing.stations + stations[place]]
            if row.level > 0:
                continue
            if interferers is not None:
                preview_spends(slicing, interferers, row)
            gains[place] += min(best_offer(slicing, row)[0], room[sample])


@outer
def read_cuts(slicing: Slicing, costs: Floats, constants: Floats, slopes: Floats) -> None:
    """Write each sample's bound. `costs` is working memory, by point."""
    for sample in range(len(constants)):
        constants[sample] = 0.0
        for index in span(slicing.first_point, sample):
            point = slicing.points[index]
            costs[index] = dearest_cost(slicing, point)
            constants[sample] += point.demand * (point.weight - costs[index])
        for station, row_index in enumerate(rows_of(slicing.stations, sample)):
            row = slicing.rows[row_index]
            for count, index in enumerate(links_of(row)):
                link, item = slicing.links[index], slicing.items[count]
                item.value = costs[link.point] / link.spend
                item.size = slicing.points[link.point].demand * link.spend
            slopes[sample, station], _ = fill_knapsack(slicing.items, len(links_of(row)), row.whole_capacity)
