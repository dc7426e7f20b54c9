"""Weighted Voronoi cells of a small region, from a table that ranks the stations at each pixel.

Each pair of station and pixel has a 16-bit code: the station's rank at that pixel by distance ÷ range in the
high byte, then the station's index in seven bits, then one bit for "out of range". The least code among the
leased stations therefore names a pixel's holder. Neighbouring pixels mostly share a holder, so demand is
added run by run, from a cumulative sum.

The kernels share these arrays. Only pixels that have demand are kept, row by row.

    codes       stations × pixels
    cumulative  pixels: the demand up to and including each, in whole units
    least       pixels: the least code among the leased stations
    run_ends    a byte for each pixel, 1 where a run ends, padded with zeros to a multiple of 64
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

import vnbench
from vnbench_ga.tiled_cells import DEMAND_UNITS, LEAST_SQUARED_RANGE

MOST_STATIONS = 128  # seven bits
MOST_PIXELS = 20_000  # past this, ruling stations out tile by tile is faster
_GATHER = np.uint64(0x0102040810204080)  # a product with it has the low bits of eight bytes in its top byte


class RankedCells:
    """Measures the Voronoi cells of selections, with the arguments and results of `TiledCells`."""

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
        self._unit = (demand.sum() or 1.0) / DEMAND_UNITS
        self._cumulative = np.cumsum(np.ceil(demand[row, column] / self._unit).astype(np.int64))
        ratio = (x[column] - station_x[:, None]) ** 2 + (y[row] - station_y[:, None]) ** 2
        ratio /= np.maximum(station_range**2, LEAST_SQUARED_RANGE)[:, None]
        rank = np.argsort(np.argsort(ratio, axis=0, kind="stable"), axis=0)
        station = np.arange(len(station_x))[:, None]
        self._codes = np.ascontiguousarray((rank << 8) | (station << 1) | (ratio > 1), np.int16)

    def measure(self, selections: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return for each selection and station its cell's demand, and whether any of it is out of range."""
        load, beyond = _measure(np.ascontiguousarray(selections), self._codes, self._cumulative)
        return load * self._unit, beyond


@vnbench.kernel
def _measure(
    selections: np.ndarray, codes: np.ndarray, cumulative: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each cell's load in units, and whether it has demand out of range: selections × stations."""
    load = np.zeros(selections.shape, np.int64)
    beyond = np.zeros(selections.shape, np.bool_)
    pixels = codes.shape[1]
    least = np.empty(pixels, np.int16)
    run_ends = np.zeros(pixels // 64 * 64 + 64, np.uint8)
    for k in range(len(selections)):
        leased = np.flatnonzero(selections[k])
        if pixels == 0 or len(leased) == 0:
            continue
        least[:] = 2**15 - 1
        for first in range(0, len(leased), 8):
            _lower_codes(least, codes, leased[first : first + 8])
        _mark_run_ends(least[:-1], least[1:], run_ends)
        _add_runs(least, run_ends.view(np.uint64), cumulative, load[k], beyond[k])
    return load, beyond


@vnbench.kernel
def _lower_codes(least: np.ndarray, codes: np.ndarray, stations: np.ndarray) -> None:
    """Lower `least` to the codes of up to eight stations in one pass. Fewer are repeated to make eight."""
    n = len(stations)
    a, b = codes[stations[0]], codes[stations[1 % n]]
    c, d = codes[stations[2 % n]], codes[stations[3 % n]]
    e, f = codes[stations[4 % n]], codes[stations[5 % n]]
    g, h = codes[stations[6 % n]], codes[stations[7 % n]]
    for p in range(len(least)):
        least[p] = min(least[p], a[p], b[p], c[p], d[p], e[p], f[p], g[p], h[p])


@vnbench.kernel
def _mark_run_ends(least: np.ndarray, following: np.ndarray, run_ends: np.ndarray) -> None:
    """Mark the last pixel of each run that shares a low byte, and so a holder and its range bit."""
    for pixel in range(len(least)):
        run_ends[pixel] = np.uint8(least[pixel]) != np.uint8(following[pixel])
    run_ends[len(least)] = 1


@vnbench.kernel
def _add_runs(
    least: np.ndarray, run_ends: np.ndarray, cumulative: np.ndarray, load: np.ndarray, beyond: np.ndarray
) -> None:
    """Add each run's demand to its holder's load. `run_ends` is viewed as words of eight pixels.

    The marks of 64 pixels are packed into one word, since most are 0 and a branch on each mispredicts.
    """
    counted = 0
    for group in range(len(run_ends) // 8):
        marks = np.uint64(0)
        for word in range(8):
            eight_marks = (run_ends[np.uint64(8 * group + word)] * _GATHER) >> np.uint64(56)
            marks |= eight_marks << np.uint64(8 * word)
        while marks:
            last = np.uint64(64 * group) + trailing_zeros(marks)  # type: ignore[call-arg]
            marks &= marks - np.uint64(1)  # clears the lowest mark
            code, reached = least[last], cumulative[last]
            holder = np.uint64((code >> 1) & 127)
            load[holder] += reached - counted
            beyond[holder] |= code & 1
            counted = reached
