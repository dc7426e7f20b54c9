"""Voronoi cells under distance ÷ range, with nothing stored for a pair of pixel and station.

Pixels are grouped into tiles, and tiles into blocks. A station is ruled out of a box if it loses everywhere
in it to the station that holds the centre, which leaves very few for each tile. A tile with one station left
is added whole. The rest are settled pixel by pixel, in loops that vectorise.
"""

from functools import partial

import numpy as np

import vnbench

SIDE = 8
AREA = SIDE * SIDE
# Demand is counted in integers that add up to this, so a load is the same in any order of summing.
UNITS = 2.0**61
# A station is ruled out only by more than rounding could explain.
ROUNDING = 1e-6

_kernel = partial(vnbench.kernel, error_model="numpy")
_inlined = partial(vnbench.kernel, error_model="numpy", inline="always")


class TiledCells:
    """`x` and `y` are the pixel centres, and `demand` is `len(y)` × `len(x)`."""

    def __init__(
        self,
        x: np.ndarray,
        y: np.ndarray,
        demand: np.ndarray,
        station_x: np.ndarray,
        station_y: np.ndarray,
        station_range: np.ndarray,
    ) -> None:
        self._unit = (demand.sum() or 1.0) / UNITS
        padding = (0, -len(y) % SIDE), (0, -len(x) % SIDE)
        units = np.pad(np.ceil(demand / self._unit).astype(np.int64), padding)
        ys = np.pad(np.asarray(y, float), padding[0], mode="edge").reshape(-1, SIDE)
        xs = np.pad(np.asarray(x, float), padding[1], mode="edge").reshape(-1, SIDE)
        tiles = units.reshape(len(ys), SIDE, len(xs), SIDE).swapaxes(1, 2)
        row, column = np.nonzero(tiles.any(axis=(2, 3)))
        # About as many blocks as tiles in a block, which balances the two rounds of ruling out.
        block_side = max(1, round((len(xs) * len(ys)) ** 0.25))
        block = row // block_side * len(xs) + column // block_side
        order = np.argsort(block, kind="stable")
        row, column = row[order], column[order]
        starts = np.append(np.unique(block[order], return_index=True)[1], len(order))
        boxes = np.column_stack([xs[column, 0], xs[column, -1], ys[row, 0], ys[row, -1]])
        blocks = np.empty((len(starts) - 1, 4))
        blocks[:, ::2] = np.minimum.reduceat(boxes[:, ::2], starts[:-1])
        blocks[:, 1::2] = np.maximum.reduceat(boxes[:, 1::2], starts[:-1])
        tiled = np.ascontiguousarray(tiles[row, column].reshape(-1, AREA))
        centres = np.tile(xs, SIDE), np.repeat(ys, SIDE, axis=1)
        self._grid = blocks, starts, boxes, np.column_stack([column, row]), *centres, tiled, tiled.sum(axis=1)
        squared = np.maximum(station_range**2, 1e-200)
        self._sites = np.array([station_x, station_y, squared, 1 / squared], dtype=float)

    def measure(self, selections: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each selection and station: its cell's demand, and whether some of that is out of range."""
        load, beyond = _measure(np.ascontiguousarray(selections), self._sites, *self._grid)
        return load * self._unit, beyond


@_kernel
def _measure(
    selections: np.ndarray,
    sites: np.ndarray,
    blocks: np.ndarray,
    starts: np.ndarray,
    boxes: np.ndarray,
    places: np.ndarray,
    xs: np.ndarray,
    ys: np.ndarray,
    demand: np.ndarray,
    totals: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    load, beyond = np.zeros(selections.shape, np.int64), np.zeros(selections.shape, np.bool_)
    # Three ever shorter lists of stations: those leased, those for a block, and those for a tile.
    lists = np.empty((3, selections.shape[1]), np.int64)
    ratio, holder = np.empty(AREA), np.empty(AREA, np.int64)
    for k in range(len(selections)):
        leased = 0
        for station in range(selections.shape[1]):
            lists[0, leased] = station
            leased += selections[k, station]
        for block in range(len(blocks) if leased else 0):
            near, _ = _shortlist(sites, blocks, block, lists, 0, leased)
            for tile in range(starts[block], starts[block + 1]):
                left, farthest = _shortlist(sites, boxes, tile, lists, 1, near)
                if left == 1 and (farthest <= 1 or beyond[k, lists[2, 0]]):
                    load[k, lists[2, 0]] += totals[tile]
                    continue
                for place in range(left):
                    _claim(
                        sites,
                        lists[2, place],
                        place == 0,
                        xs,
                        ys,
                        places[tile, 0],
                        places[tile, 1],
                        ratio,
                        holder,
                    )
                rest = totals[tile]
                for place in range(1, left):
                    held = _held(lists[2, place], demand, tile, holder)
                    load[k, lists[2, place]] += held
                    rest -= held
                load[k, lists[2, 0]] += rest
                for place in range(left if farthest > 1 else 0):
                    station = lists[2, place]
                    if not beyond[k, station]:
                        beyond[k, station] = _outside(station, demand, tile, ratio, holder)
    return load, beyond


@_inlined
def _shortlist(
    sites: np.ndarray, boxes: np.ndarray, box: int, lists: np.ndarray, level: int, count: int
) -> tuple[int, float]:
    """Copies to the next list those that can hold a pixel of the box. Also bounds its squared ratios."""
    x, y = (boxes[box, 0] + boxes[box, 1]) / 2, (boxes[box, 2] + boxes[box, 3]) / 2
    wide, high = boxes[box, 1] - x, boxes[box, 3] - y
    leader, least = np.uint64(0), np.inf
    for place in range(count):
        station = np.uint64(lists[level, place])
        central = ((x - sites[0, station]) ** 2 + (y - sites[1, station]) ** 2) * sites[3, station]
        if central < least:
            leader, least = station, central
    lead_x, lead_y, lead = x - sites[0, leader], y - sites[1, leader], sites[3, leader]
    farthest = ((abs(lead_x) + wide) ** 2 + (abs(lead_y) + high) ** 2) * lead * (1 + ROUNDING)
    kept = 0
    for place in range(count):
        station = np.uint64(lists[level, place])
        own_x, own_y, own = x - sites[0, station], y - sites[1, station], sites[3, station]
        # Its squared ratio less the leader's is a quadratic. This is the most that it falls from the centre.
        fall = 2 * (abs(own * own_x - lead * lead_x) * wide + abs(own * own_y - lead * lead_y) * high)
        fall += max(lead - own, 0.0) * (wide**2 + high**2)
        lists[level + 1, kept] = station
        kept += (own_x**2 + own_y**2) * own <= (least + fall) * (1 + ROUNDING)
    return kept, farthest


@_inlined
def _claim(
    sites: np.ndarray,
    station: int,
    first: bool,
    xs: np.ndarray,
    ys: np.ndarray,
    column: int,
    row: int,
    ratio: np.ndarray,
    holder: np.ndarray,
) -> None:
    """Stations claim in rising order, so the lowest index keeps a tie."""
    own_x, own_y, reach = sites[0, station], sites[1, station], sites[2, station]
    for pixel in range(AREA):
        own = ((xs[column, pixel] - own_x) ** 2 + (ys[row, pixel] - own_y) ** 2) / reach
        before, held_by = ratio[pixel], holder[pixel]
        wins = first | (own < before)
        holder[pixel] = station if wins else held_by
        ratio[pixel] = own if wins else before


@_inlined
def _held(station: int, demand: np.ndarray, tile: int, holder: np.ndarray) -> int:
    held = 0
    for pixel in range(AREA):
        held += demand[tile, pixel] * (holder[pixel] == station)
    return held


@_inlined
def _outside(station: int, demand: np.ndarray, tile: int, ratio: np.ndarray, holder: np.ndarray) -> bool:
    outside = 0
    for pixel in range(AREA):
        outside |= demand[tile, pixel] * ((holder[pixel] == station) & (ratio[pixel] > 1))
    return outside > 0
