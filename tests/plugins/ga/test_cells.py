import numpy as np
import pytest

from vnbench_ga.ranked_cells import MOST_STATIONS, RankedCells
from vnbench_ga.tiled_cells import TiledCells


def by_argmin(x, y, demand, sx, sy, reach, z):
    leased = np.flatnonzero(z)
    px, py = (axis.reshape(-1, 1) for axis in np.meshgrid(x, y))
    squared = ((px - sx[leased]) ** 2 + (py - sy[leased]) ** 2) / reach[leased] ** 2
    holder, weights = leased[squared.argmin(axis=1)], demand.ravel()
    outside = np.bincount(holder, weights * (squared.min(axis=1) > 1), len(z))
    return np.bincount(holder, weights, len(z)), outside > 0


@pytest.mark.parametrize("on_a_lattice", [False, True])
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(("kind", "most"), [(TiledCells, 300), (RankedCells, MOST_STATIONS)])
def test_cells_equal_an_argmin_over_every_pixel(seed, on_a_lattice, kind, most):
    rng = np.random.default_rng(seed)
    rows, columns, stations = *rng.integers(1, 90, 2), rng.choice([1, 5, 40, most])
    origin = rng.choice([0, 5e6])
    x, y = origin + 10 * np.arange(columns) + 5.0, origin + 10 * np.arange(rows) + 5.0
    demand = rng.lognormal(size=(rows, columns)) * (rng.random((rows, columns)) < rng.choice([0.02, 0.5, 1]))
    sites = rng.uniform(-100, 1000, (2, stations))
    # A lattice brings ties, shared sites, and pixels exactly at a station's range.
    sx, sy = origin + (sites // 50 * 50 + 5 if on_a_lattice else sites)
    reach = rng.choice([50.0, 100.0, 400.0], stations)
    selections = rng.random((8, stations)) < np.geomspace(0.002, 1, 8)[:, None]
    selections[:, rng.integers(stations)] = True
    loads, beyond = kind(x, y, demand, sx, sy, reach).measure(selections)
    for z, load, flags in zip(selections, loads, beyond, strict=True):
        expected_load, expected_flags = by_argmin(x, y, demand, sx, sy, reach, z)
        assert load == pytest.approx(expected_load, rel=1e-10)
        assert flags.tolist() == expected_flags.tolist()


def test_a_pixel_whose_near_stations_are_all_unleased_goes_to_a_far_one():
    axis = np.arange(64) + 0.5
    sites = np.append(np.linspace(0, 64, 500), 1e4)
    cells = TiledCells(axis, axis, np.ones((64, 64)), sites, sites, np.full(501, 5.0))
    (load,), (beyond,) = cells.measure(np.arange(501)[None] == 500)
    assert load[500] == pytest.approx(64 * 64)
    assert np.flatnonzero(load).tolist() == np.flatnonzero(beyond).tolist() == [500]


@pytest.mark.parametrize(("demand", "leased"), [(0.0, True), (1.0, False)])
@pytest.mark.parametrize("kind", [TiledCells, RankedCells])
def test_no_demand_or_no_station_makes_no_load(demand, leased, kind):
    one = np.ones(1)
    load, beyond = kind(one, one, np.full((1, 1), demand), 9 * one, one, one).measure(np.array([[leased]]))
    assert not load.any() and not beyond.any()
