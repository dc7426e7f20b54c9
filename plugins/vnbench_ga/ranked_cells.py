"""Voronoi cells of a small region, from a table that ranks the stations at each pixel.

Rank, station and "out of range" share one 16-bit code, so the cells are a minimum over the leased rows.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

import vnbench
from vnbench_ga.tiled_cells import UNITS

MOST_STATIONS = 128  # seven bits
MOST_PIXELS = 20_000  # past this, ruling stations out tile by tile is faster
_GATHER = np.uint64(0x0102040810204080)  # a product with it has the low bits of eight bytes in its top byte


class RankedCells:
    """Takes and gives what `TiledCells` does."""

    def __init__(
        self,
        x: np.ndarray,
        y: np.ndarray,
        demand: np.ndarray,
        station_x: np.ndarray,
        station_y: np.ndarray,
        station_range: np.ndarray,
    ) -> None:
        row, column = np.nonzero(demand)
        self._unit = (demand.sum() or 1.0) / UNITS
        self._through = np.cumsum(np.ceil(demand[row, column] / self._unit).astype(np.int64))
        squared = (x[column] - station_x[:, None]) ** 2 + (y[row] - station_y[:, None]) ** 2
        squared /= np.maximum(station_range**2, 1e-200)[:, None]
        rank = np.argsort(np.argsort(squared, axis=0, kind="stable"), axis=0)
        codes = rank << 8 | np.arange(len(station_x))[:, None] << 1 | (squared > 1)
        self._codes = np.ascontiguousarray(codes, np.int16)

    def measure(self, selections: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        load, beyond = _measure(np.ascontiguousarray(selections), self._codes, self._through)
        return load * self._unit, beyond


@vnbench.kernel
def _measure(selections: np.ndarray, codes: np.ndarray, through: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    load, beyond = np.zeros(selections.shape, np.int64), np.zeros(selections.shape, np.bool_)
    pixels = codes.shape[1]
    least, ends = np.empty(pixels, np.int16), np.zeros(pixels // 64 * 64 + 64, np.uint8)
    for k in range(len(selections)):
        leased = np.flatnonzero(selections[k])
        if pixels and len(leased):
            least[:] = 2**15 - 1
            for first in range(0, len(leased), 8):
                _lower(least, codes, leased[first : first + 8])
            _mark_ends(least[:-1], least[1:], ends)
            _add_runs(least, ends.view(np.uint64), through, load[k], beyond[k])
    return load, beyond


@vnbench.kernel
def _lower(least: np.ndarray, codes: np.ndarray, some: np.ndarray) -> None:
    """Up to eight stations in one pass."""
    n = len(some)
    a, b, c, d = codes[some[0]], codes[some[1 % n]], codes[some[2 % n]], codes[some[3 % n]]
    e, f, g, h = codes[some[4 % n]], codes[some[5 % n]], codes[some[6 % n]], codes[some[7 % n]]
    for p in range(len(least)):
        least[p] = min(least[p], a[p], b[p], c[p], d[p], e[p], f[p], g[p], h[p])


@vnbench.kernel
def _mark_ends(least: np.ndarray, following: np.ndarray, ends: np.ndarray) -> None:
    """Marks the last pixel of each run of one holder."""
    for pixel in range(len(least)):
        ends[pixel] = np.uint8(least[pixel]) != np.uint8(following[pixel])
    ends[len(least)] = 1


@vnbench.kernel
def _add_runs(
    least: np.ndarray, ends: np.ndarray, through: np.ndarray, load: np.ndarray, beyond: np.ndarray
) -> None:
    """Packs the marks of 64 pixels into a word, since most are empty and a branch on each mispredicts."""
    counted = 0
    for word in range(len(ends) // 8):
        marks = np.uint64(0)
        for byte in range(8):
            marks |= ends[np.uint64(8 * word + byte)] * _GATHER >> np.uint64(56) << np.uint64(8 * byte)
        while marks:
            last = np.uint64(64 * word) + trailing_zeros(marks)  # type: ignore[call-arg]
            marks &= marks - np.uint64(1)
            code, reached = least[last], through[last]
            holder = np.uint64(code >> 1 & 127)
            load[holder] += reached - counted
            beyond[holder] |= code & 1
            counted = reached
