"""Moves a raster's amounts onto the region's pixels, so that none is lost or made (conservative regridding).

On the frame's own plane the overlaps of cells and pixels are exact. In any other projection the raster is
first cut into pieces well under a pixel, which stay close to upright rectangles when they are projected.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from vnbench.model import Floats
from vnbench.scenario.geometry.frame import Frame
from vnbench.scenario.geometry.grid import Box, PixelGrid
from vnbench.scenario.geometry.projection import convert

_PIECES_PER_PIXEL = 3  # along each side
_MOST_PIECES_PER_PIXEL = 12  # for a fine raster within a boundary
_PIECES_AT_ONCE = 500_000


def resample(
    values: Floats, x_edges: Floats, y_edges: Floats, crs: str | None, frame: Frame, grid: PixelGrid
) -> Floats:
    """Spread each cell's amount evenly over its area, and drop what lies outside the region.

    `values` has its rows from the south, and the cells' edges are in `crs`.
    """
    # Cells that are finer than the pixels say which side of a boundary the demand in a pixel is on.
    finer = min(x_edges[1] - x_edges[0], y_edges[1] - y_edges[0]) < 0.999 * grid.pixel
    if frame.is_own_crs(crs) and not (frame.boundary and finer):
        return grid.within_boundary(
            _overlaps(y_edges, grid.y_edges) @ values @ _overlaps(x_edges, grid.x_edges).T
        )
    crs = crs or frame.assumed_crs
    window = frame.bounds(crs).intersection(Box(x_edges[0], y_edges[0], x_edges[-1], y_edges[-1]))
    x, y = convert(*window.outline(), crs, frame.crs)
    south, east, north, west = np.hypot(np.diff(x), np.diff(y)).reshape(4, -1).sum(axis=1)  # in metres
    per_pixel = _PIECES_PER_PIXEL
    if frame.boundary:
        cell = max(east, west) * (y_edges[1] - y_edges[0]) / window.height  # in metres
        per_pixel = min(max(per_pixel, round(grid.pixel / cell)), _MOST_PIECES_PER_PIXEL)
    columns = math.ceil(per_pixel * max(south, north) / grid.pixel)
    rows = math.ceil(per_pixel * max(east, west) / grid.pixel)
    x_cuts = np.linspace(window.west, window.east, columns + 1)
    y_cuts = np.linspace(window.south, window.north, rows + 1)
    to_columns = _overlaps(x_edges, x_cuts).T
    demand = np.zeros(grid.shape)
    rows_at_once = max(1, _PIECES_AT_ONCE // columns)
    for start in range(0, rows, rows_at_once):
        band = y_cuts[start : start + rows_at_once + 1]
        pieces = _overlaps(y_edges, band) @ values @ to_columns
        _add_pieces(demand, pieces, x_cuts, band, grid.pixel / per_pixel, crs, frame, grid)
    if frame.boundary:
        demand[grid.shares_within == 0] = 0
    return demand


def spread_squares(x: Floats, y: Floats, side: float, amounts: Floats, grid: PixelGrid) -> Floats:
    """Spread each amount evenly over an upright square about its position on the plane."""
    demand = np.zeros(grid.shape)
    at_once = max(1, _PIECES_AT_ONCE // min(math.ceil(side / grid.pixel) + 1, max(grid.shape)))
    for start in range(0, len(x), at_once):
        part = slice(start, start + at_once)
        across = _interval_shares(x[part], side, grid.x_edges)
        along = _interval_shares(y[part], side, grid.y_edges)
        sums = (along.multiply(amounts[part, None]).T @ across).tocoo()
        demand[sums.row, sums.col] += sums.data
    return demand


def _interval_shares(centres: Floats, length: float, edges: Floats) -> csr_array:
    """Return the share of each interval about a centre (a row) that lies between two edges (a column)."""
    low, high = centres - length / 2, centres + length / 2
    first = (np.searchsorted(edges, low, side="right") - 1).clip(0, len(edges) - 2)
    counts = (np.searchsorted(edges, high).clip(0, len(edges) - 1) - first).clip(0)
    row = np.repeat(np.arange(len(centres)), counts)
    column = first[row] + np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
    common = np.minimum(high[row], edges[column + 1]) - np.maximum(low[row], edges[column])
    return csr_array((common.clip(0) / length, (row, column)), shape=(len(centres), len(edges) - 1))


def _overlaps(source: Floats, target: Floats) -> csr_array:
    """Return the share of each source interval (a column) that lies in each target interval (a row)."""
    cuts = np.union1d(source, target)
    cuts = cuts[(cuts >= max(source[0], target[0])) & (cuts <= min(source[-1], target[-1]))]
    in_source = np.searchsorted(source, cuts[:-1], side="right") - 1
    in_target = np.searchsorted(target, cuts[:-1], side="right") - 1
    lengths, source_lengths = np.diff(cuts), np.diff(source)[in_source]
    shares = lengths / source_lengths
    # Edges that differ only by rounding are the same edge.
    shares[lengths < 1e-9 * np.minimum(source_lengths, np.diff(target)[in_target])] = 0
    shares[shares > 1 - 1e-9] = 1
    return csr_array((shares, (in_target, in_source)), shape=(len(target) - 1, len(source) - 1))


def _add_pieces(
    demand: Floats,
    pieces: Floats,
    x_cuts: Floats,
    y_cuts: Floats,
    side: float,
    crs: str | None,
    frame: Frame,
    grid: PixelGrid,
) -> None:
    """Share each piece, of about `side` metres, among the up to four pixels of `demand` that it overlaps."""
    centre_x, centre_y = np.meshgrid((x_cuts[1:] + x_cuts[:-1]) / 2, (y_cuts[1:] + y_cuts[:-1]) / 2)
    kept = pieces > 0
    kept[kept] = frame.contains(centre_x[kept], centre_y[kept], crs)
    x, y = convert(centre_x[kept], centre_y[kept], crs, frame.crs)
    half = side / 2
    # The share of each piece that lies in the pixel of its eastern, and of its northern, edge.
    eastern = (((x + half - grid.box.west) % grid.pixel) / (2 * half)).clip(0, 1)
    northern = (((y + half - grid.box.south) % grid.pixel) / (2 * half)).clip(0, 1)
    for dx, x_share in ((half, eastern), (-half, 1 - eastern)):
        for dy, y_share in ((half, northern), (-half, 1 - northern)):
            demand += grid.sum_by_pixel(x + dx, y + dy, pieces[kept] * x_share * y_share)
