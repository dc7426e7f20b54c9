"""A quick first answer to overload: each station raises its price until nearly enough points leave.

One such step moves many points, where a path moves one. It may overload the neighbours in turn, and it
cannot split a point, so `paths` has to finish the work.
"""

from vnbench.slicing.graded.bounds import fill_knapsack
from vnbench.slicing.graded.state import TOLERANCE, Record, Slicing
from vnbench.slicing.graded.steps import assign, changing_row, has_room, links_of, rows_of, slots_of
from vnbench.slicing.kernels import inlined, inner

_ROUNDS = 4
# Less overload than this is seldom a whole point.
_LEAST_OVERLOAD = 1.1


@inner
def shed_in_bulk(slicing: Slicing, sample: int) -> None:
    """Go round a sample's overloaded stations a few times."""
    for _ in range(_ROUNDS):
        moved = 0
        for index in rows_of(slicing.stations, sample):
            if slicing.rows[index].load > slicing.rows[index].capacity * _LEAST_OVERLOAD:
                if slicing.alarm[0]:
                    return
                moved += _raise_price(slicing, changing_row(slicing, index))
        if moved == 0:
            return


@inlined
def _raise_price(slicing: Slicing, row: Record) -> int:
    """Set the highest price at which a station is still full. Return the number of points that leave."""
    # The second half of `items` keeps what the knapsack would overwrite.
    links, items, kept = slicing.links, slicing.items, slicing.items[len(slicing.items) // 2 :]
    count = 0
    for index in links_of(row):
        kept[count].link = index
        count += links[index].rate > 0
    for item in range(count):
        link = links[kept[item].link]
        items[item].value = kept[item].value = _next_cost(slicing, kept[item].link) / link.spend
        items[item].size = link.rate * link.spend
    row.price = max(row.price, fill_knapsack(items, count, row.capacity)[1])
    moved = 0
    for item in range(count):
        if kept[item].value < row.price * (1 - TOLERANCE):
            assign(slicing, links[kept[item].link].point)
            moved += 1
    return moved


@inlined
def _next_cost(slicing: Slicing, index: int) -> float:
    """Return the cost of the cheapest option to which a link's point could turn."""
    point = slicing.points[slicing.links[index].point]
    least = point.weight
    for slot in slots_of(point):
        link = slicing.links[slicing.slots[slot]]
        row = slicing.rows[link.row]
        if slicing.slots[slot] != index and has_room(link, row, point):
            least = min(least, row.price * link.spend)
    return least
