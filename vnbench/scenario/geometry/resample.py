"""Amounts per cell, moved onto another grid so that none is lost or made."""

import math

import numpy as np
from scipy.sparse import csr_array

from vnbench.model import Floats
from vnbench.scenario.geometry import projection
from vnbench.scenario.geometry.frame import Frame
from vnbench.scenario.geometry.grid import Box, Grid

_PIECES_PER_PIXEL = 3  # along each side
_PIECES_AT_ONCE = 500_000


def resample(
    values: Floats, x_edges: Floats, y_edges: Floats, crs: str | None, frame: Frame, grid: Grid
) -> Floats:
    """Each cell's amount is spread evenly over its area. What lies outside the region is dropped."""
    crs = crs or frame.assumed
    if projection.same_system(crs, frame.crs):
        return _overlaps(y_edges, grid.y_edges) @ values @ _overlaps(x_edges, grid.x_edges).T
    # Cut into pieces well under a pixel, which stay close to upright rectangles when they are projected.
    window = region_in(frame, crs).cut_to(Box(x_edges[0], y_edges[0], x_edges[-1], y_edges[-1]))
    x, y = projection.convert(*window.outline(), crs, frame.crs)
    sides = np.hypot(np.diff(x), np.diff(y)).reshape(4, -1).sum(axis=1)
    columns, rows = (math.ceil(_PIECES_PER_PIXEL * sides[side::2].max() / grid.pixel) for side in (0, 1))
    across = np.linspace(window.west, window.east, columns + 1)
    along = np.linspace(window.south, window.north, rows + 1)
    to_columns = _overlaps(x_edges, across).T
    demand, step = np.zeros(grid.shape), max(1, _PIECES_AT_ONCE // columns)
    for start in range(0, rows, step):
        band = along[start : start + step + 1]
        _pour(_overlaps(y_edges, band) @ values @ to_columns, across, band, crs, frame, grid, demand)
    return demand


def region_in(frame: Frame, crs: str | None) -> Box:
    x, y = frame.outline(crs)
    return Box.around(x, y) if np.isfinite([x, y]).all() else Box(0, 0, -1, -1)


def _overlaps(source: Floats, target: Floats) -> csr_array:
    """For each target interval, the part of each source interval that lies in it."""
    cuts = np.union1d(source, target)
    cuts = cuts[(cuts >= max(source[0], target[0])) & (cuts <= min(source[-1], target[-1]))]
    old, new = (np.searchsorted(edges, cuts[:-1], side="right") - 1 for edges in (source, target))
    parts = np.diff(cuts) / np.diff(source)[old]
    parts[np.diff(cuts) < 1e-9 * np.minimum(np.diff(source)[old], np.diff(target)[new])] = 0  # rounding
    parts[parts > 1 - 1e-9] = 1
    return csr_array((parts, (new, old)), shape=(len(target) - 1, len(source) - 1))


def _pour(
    pieces: Floats, across: Floats, along: Floats, crs: str | None, frame: Frame, grid: Grid, demand: Floats
) -> None:
    """Shares each piece among the up to four pixels that it overlaps."""
    own_x, own_y = np.meshgrid((across[1:] + across[:-1]) / 2, (along[1:] + along[:-1]) / 2)
    filled = pieces > 0
    filled[filled] = frame.holds(own_x[filled], own_y[filled], crs)
    x, y = projection.convert(own_x[filled], own_y[filled], crs, frame.crs)
    half = grid.pixel / _PIECES_PER_PIXEL / 2
    eastern = (((x + half - grid.box.west) % grid.pixel) / (2 * half)).clip(0, 1)
    northern = (((y + half - grid.box.south) % grid.pixel) / (2 * half)).clip(0, 1)
    for dx, x_part in ((half, eastern), (-half, 1 - eastern)):
        for dy, y_part in ((half, northern), (-half, 1 - northern)):
            demand += grid.bin(x + dx, y + dy, pieces[filled] * x_part * y_part)
