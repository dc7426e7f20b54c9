"""Weighted Voronoi cells of a large region, found by pruning stations box by box.

A pixel belongs to the leased station with the least distance ÷ range, and the lowest index wins a tie. The
code compares the squares of these, which it calls ratios. Nothing is stored for a pair of pixel and station.

Pixels are grouped into tiles, and tiles into blocks. A station is ruled out of such a box if it loses
everywhere in it to the station that holds the centre, which leaves very few for each tile. A tile with one
station left is added whole. The rest are settled pixel by pixel, in loops that vectorise.

The kernels share these arrays. Only tiles that have demand are kept, sorted by block.

    sites         4 × stations: x, y, range² and 1 ÷ range²
    block_boxes   blocks × 4: the west, east, south and north pixel centres
    block_starts  blocks + 1: block b has the tiles from block_starts[b] to before block_starts[b + 1]
    tile_boxes    tiles × 4, as block_boxes
    tile_places   tiles × 2: a tile's column and row in the grid of tiles
    xs, ys        columns (or rows) × TILE_AREA: the coordinate of each pixel of a tile there
    demand        tiles × TILE_AREA, in whole units
    tile_demand   tiles: the sums of demand's rows
    shortlists    3 × stations: those leased, those left for a block, and those left for a tile, each rising
    holder, ratio TILE_AREA: for the tile in hand, each pixel's station so far, and its ratio
"""

from functools import partial

import numpy as np

import vnbench

# Demand is counted in integers that add up to this, so a load is the same in any order of summing.
DEMAND_UNITS = 2.0**61
LEAST_SQUARED_RANGE = 1e-200  # stands in for a range of 0

TILE_SIDE = 8
TILE_AREA = TILE_SIDE * TILE_SIDE
# A station is ruled out only by more than rounding could explain.
_ROUNDING = 1e-6

_X, _Y, _SQUARED_RANGE, _WEIGHT = range(4)  # the rows of `sites`
_WEST, _EAST, _SOUTH, _NORTH = range(4)  # the columns of a box
_LEASED, _IN_BLOCK, _IN_TILE = range(3)  # the rows of `shortlists`

_kernel = partial(vnbench.kernel, error_model="numpy")
_inlined = partial(vnbench.kernel, error_model="numpy", inline="always")


class TiledCells:
    """Measures the Voronoi cells of selections on one demand field.

    `x` and `y` are the pixel centres, and `demand` is `len(y)` × `len(x)`.
    """

    def __init__(
        self,
        x: np.ndarray,
        y: np.ndarray,
        demand: np.ndarray,
        station_x: np.ndarray,
        station_y: np.ndarray,
        station_range: np.ndarray,
    ) -> None:
        self._unit = (demand.sum() or 1.0) / DEMAND_UNITS
        self._grid = _tile(x, y, np.ceil(demand / self._unit).astype(np.int64))
        squared_range = np.maximum(station_range**2, LEAST_SQUARED_RANGE)
        self._sites = np.array([station_x, station_y, squared_range, 1 / squared_range], dtype=float)

    def measure(self, selections: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return for each selection and station its cell's demand, and whether any of it is out of range."""
        load, beyond = _measure(np.ascontiguousarray(selections), self._sites, *self._grid)
        return load * self._unit, beyond


def _tile(x: np.ndarray, y: np.ndarray, units: np.ndarray) -> tuple[np.ndarray, ...]:
    """Group the pixels into tiles and blocks. Return `_measure`'s arguments from `block_boxes` on."""
    pad_y, pad_x = (0, -len(y) % TILE_SIDE), (0, -len(x) % TILE_SIDE)
    ys = np.pad(np.asarray(y, float), pad_y, mode="edge").reshape(-1, TILE_SIDE)
    xs = np.pad(np.asarray(x, float), pad_x, mode="edge").reshape(-1, TILE_SIDE)
    tiles = np.pad(units, (pad_y, pad_x)).reshape(len(ys), TILE_SIDE, len(xs), TILE_SIDE).swapaxes(1, 2)
    row, column = np.nonzero(tiles.any(axis=(2, 3)))

    # About as many blocks as tiles in a block, which balances the two rounds of ruling out.
    block_side = max(1, round((len(xs) * len(ys)) ** 0.25))
    block = row // block_side * len(xs) + column // block_side
    order = np.argsort(block, kind="stable")
    row, column = row[order], column[order]
    _, first_tiles = np.unique(block[order], return_index=True)

    tile_boxes = np.column_stack([xs[column, 0], xs[column, -1], ys[row, 0], ys[row, -1]])
    block_boxes = np.empty((len(first_tiles), 4))
    block_boxes[:, [_WEST, _SOUTH]] = np.minimum.reduceat(tile_boxes[:, [_WEST, _SOUTH]], first_tiles)
    block_boxes[:, [_EAST, _NORTH]] = np.maximum.reduceat(tile_boxes[:, [_EAST, _NORTH]], first_tiles)
    demand = np.ascontiguousarray(tiles[row, column].reshape(-1, TILE_AREA))
    return (
        block_boxes,
        np.append(first_tiles, len(order)),
        tile_boxes,
        np.column_stack([column, row]),
        np.tile(xs, TILE_SIDE),
        np.repeat(ys, TILE_SIDE, axis=1),
        demand,
        demand.sum(axis=1),
    )


@_kernel
def _measure(
    selections: np.ndarray,
    sites: np.ndarray,
    block_boxes: np.ndarray,
    block_starts: np.ndarray,
    tile_boxes: np.ndarray,
    tile_places: np.ndarray,
    xs: np.ndarray,
    ys: np.ndarray,
    demand: np.ndarray,
    tile_demand: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Return each cell's load in units, and whether it has demand out of range: selections × stations."""
    load = np.zeros(selections.shape, np.int64)
    beyond = np.zeros(selections.shape, np.bool_)
    shortlists = np.empty((3, selections.shape[1]), np.int64)
    ratio, holder = np.empty(TILE_AREA), np.empty(TILE_AREA, np.int64)
    for k in range(len(selections)):
        leased = 0
        for station in range(selections.shape[1]):
            shortlists[_LEASED, leased] = station
            leased += selections[k, station]
        if leased == 0:
            continue
        for block in range(len(block_boxes)):
            in_block, _ = _prune(sites, block_boxes, block, shortlists, _LEASED, leased)
            for tile in range(block_starts[block], block_starts[block + 1]):
                in_tile, most_ratio = _prune(sites, tile_boxes, tile, shortlists, _IN_BLOCK, in_block)
                first = shortlists[_IN_TILE, 0]
                if in_tile == 1 and (most_ratio <= 1 or beyond[k, first]):
                    load[k, first] += tile_demand[tile]
                    continue

                column, row = tile_places[tile, 0], tile_places[tile, 1]
                for place in range(in_tile):
                    _claim(sites, shortlists[_IN_TILE, place], place == 0, xs, ys, column, row, ratio, holder)

                # The first station holds whatever the others do not.
                rest = tile_demand[tile]
                for place in range(1, in_tile):
                    station = shortlists[_IN_TILE, place]
                    held = _demand_held(station, demand, tile, holder)
                    load[k, station] += held
                    rest -= held
                load[k, first] += rest

                if most_ratio > 1:
                    for place in range(in_tile):
                        station = shortlists[_IN_TILE, place]
                        if not beyond[k, station]:
                            beyond[k, station] = _holds_demand_beyond(station, demand, tile, ratio, holder)
    return load, beyond


@_inlined
def _prune(
    sites: np.ndarray, boxes: np.ndarray, box: int, shortlists: np.ndarray, level: int, count: int
) -> tuple[int, float]:
    """Copy to the next shortlist those of the `count` stations at `level` that may hold a pixel of the box.

    No station that holds a pixel is dropped. Return how many are kept, and an upper bound on the ratio of
    any pixel of the box to its holder.
    """
    x = (boxes[box, _WEST] + boxes[box, _EAST]) / 2
    y = (boxes[box, _SOUTH] + boxes[box, _NORTH]) / 2
    half_width, half_height = boxes[box, _EAST] - x, boxes[box, _NORTH] - y

    # The leader holds the centre. Unsigned indices spare Numba its check for negative ones.
    leader, least = np.uint64(0), np.inf
    for place in range(count):
        station = np.uint64(shortlists[level, place])
        at_centre = ((x - sites[_X, station]) ** 2 + (y - sites[_Y, station]) ** 2) * sites[_WEIGHT, station]
        if at_centre < least:
            leader, least = station, at_centre
    lead_dx, lead_dy, lead_weight = x - sites[_X, leader], y - sites[_Y, leader], sites[_WEIGHT, leader]
    to_far_corner = (abs(lead_dx) + half_width) ** 2 + (abs(lead_dy) + half_height) ** 2
    most_ratio = to_far_corner * lead_weight * (1 + _ROUNDING)

    kept = 0
    for place in range(count):
        station = np.uint64(shortlists[level, place])
        dx, dy, weight = x - sites[_X, station], y - sites[_Y, station], sites[_WEIGHT, station]
        # Its ratio less the leader's is a quadratic. This is the most that it falls from the centre.
        slope_x, slope_y = abs(weight * dx - lead_weight * lead_dx), abs(weight * dy - lead_weight * lead_dy)
        fall = 2 * (slope_x * half_width + slope_y * half_height)
        fall += max(lead_weight - weight, 0.0) * (half_width**2 + half_height**2)
        # Always written, and counted only if it is kept: a branch here would mispredict.
        shortlists[level + 1, kept] = station
        kept += (dx**2 + dy**2) * weight <= (least + fall) * (1 + _ROUNDING)
    return kept, most_ratio


@_inlined
def _claim(
    sites: np.ndarray,
    station: int,
    is_first: bool,
    xs: np.ndarray,
    ys: np.ndarray,
    column: int,
    row: int,
    ratio: np.ndarray,
    holder: np.ndarray,
) -> None:
    """Give the station each pixel of the tile where its ratio is the least so far.

    Stations claim in rising order, so the lowest index keeps a tie.
    """
    x, y, squared_range = sites[_X, station], sites[_Y, station], sites[_SQUARED_RANGE, station]
    for pixel in range(TILE_AREA):
        own = ((xs[column, pixel] - x) ** 2 + (ys[row, pixel] - y) ** 2) / squared_range
        before, held_by = ratio[pixel], holder[pixel]
        wins = is_first | (own < before)
        holder[pixel] = station if wins else held_by
        ratio[pixel] = own if wins else before


@_inlined
def _demand_held(station: int, demand: np.ndarray, tile: int, holder: np.ndarray) -> int:
    """Return the demand of the tile's pixels that the station holds."""
    held = 0
    for pixel in range(TILE_AREA):
        held += demand[tile, pixel] * (holder[pixel] == station)
    return held


@_inlined
def _holds_demand_beyond(
    station: int, demand: np.ndarray, tile: int, ratio: np.ndarray, holder: np.ndarray
) -> bool:
    """Return whether the station holds a pixel of the tile that has demand and is out of its range."""
    found = 0
    for pixel in range(TILE_AREA):
        found |= demand[tile, pixel] * ((holder[pixel] == station) & (ratio[pixel] > 1))
    return found > 0
