"""Published covering instances, read from the folder that `VNBENCH_TEST_DATA` names."""

import csv
import lzma
import re
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from cases import DATA
from harness import FRESH_SEEDS
from vnbench.model import Floats, Goal, Instance, Provider, Sample, Stations

_EARTH_RADIUS = 6_378_100  # as the makers of the instances have it


class Record(NamedTuple):
    """An instance with its best known value: a cost under a target, or the demand covered under a budget."""

    name: str
    instance: Instance
    goal: Goal
    best_known: float


def records(wanted: str = "") -> Iterator[Record]:
    """Yield the instances whose names match a regular expression."""
    if not DATA:
        sys.exit("Set VNBENCH_TEST_DATA to a folder with the published files in data/covering.")
    folder = DATA / "data" / "covering"
    for row in csv.DictReader((folder / "values.csv").read_text().splitlines()):
        name = row["instance"]
        if not re.search(wanted, name):
            continue
        text = lzma.decompress((folder / row["file"]).read_bytes()).decode()
        if row["radius_m"]:
            parts = _read_places(text, float(row["radius_m"]))
        elif row["budget"]:
            parts = _read_matrix(text)
        else:
            parts = _read_lists(text, by_station=name.startswith("rail"))
        goal = Goal("budget", float(row["budget"])) if row["budget"] else Goal("target", 1)
        yield Record(name, _instance(*parts), goal, float(row["best_known"]))


def _read_lists(text: str, *, by_station: bool) -> tuple[csr_array, Floats, Floats]:
    numbers = map(int, text.split())
    points, stations = next(numbers), next(numbers)
    costs, pairs = [], []
    if by_station:
        for station in range(stations):
            costs.append(next(numbers))
            pairs += [(next(numbers) - 1, station) for _ in range(next(numbers))]
    else:
        costs = [next(numbers) for _ in range(stations)]
        for point in range(points):
            pairs += [(point, next(numbers) - 1) for _ in range(next(numbers))]
    links = csr_array((np.ones(len(pairs), bool), np.transpose(pairs)), shape=(points, stations))
    return links, np.array(costs, float), np.ones(points)


def _read_matrix(text: str) -> tuple[csr_array, Floats, Floats]:
    lines = [line for line in text.splitlines() if re.match(r"\s*\d", line)]
    stations, points = map(int, re.findall(r"\d+", text)[:2])
    numbers = np.array(" ".join(lines).split(), float)
    costs, demands, matrix = np.split(numbers, [stations, stations + points])
    return csr_array(matrix.reshape(stations, points).T), costs, demands


def _read_places(text: str, radius: float) -> tuple[csr_array, Floats, Floats]:
    _, places, demands = re.split(r"NODE_COORD_SECTION|DEMAND_SECTION", text.replace("EOF", ""))
    demand = np.array(demands.split(), float)
    lat, lon = np.radians(np.array(places.split(), float).reshape(len(demand), 2)).T
    cosine = np.outer(np.cos(lat), np.cos(lat)) * np.cos(lon[:, None] - lon) + np.outer(
        np.sin(lat), np.sin(lat)
    )
    return csr_array(np.arccos(cosine.clip(-1, 1)) * _EARTH_RADIUS <= radius), np.ones(len(demand)), demand


def _instance(links: csr_array, cost: Floats, demand: Floats) -> Instance:
    ids, nowhere = np.arange(len(cost)).astype(str), np.full(len(cost), np.nan)
    stations = Stations(ids, nowhere, nowhere, cost, np.full(len(cost), demand.sum()), nowhere)
    unplaced = np.full(len(demand), np.nan)
    sample = Sample(demand, np.zeros(len(demand), np.int64), links.astype(float), unplaced, unplaced)
    return Instance(stations, (Provider("rows", 1.0, None),), (sample,), geometric=False)


def fresh_draws(wanted: str = "") -> Iterator[Record]:
    """Yield a drawn instance, which has no record, of each of three families."""
    rng = np.random.default_rng(FRESH_SEEDS[0])
    places = rng.normal(0, 0.1, (3000, 2)) + rng.random((20, 2))[rng.integers(20, size=3000)]
    drawn = {
        "fresh-weighted": (
            rng.random((1000, 10_000)) < 0.02,
            rng.integers(1, 101, 10_000),
            np.ones(1000),
            None,
        ),
        "fresh-budgeted": (
            rng.random((800, 800)) < 0.05,
            rng.integers(100, 200, 800),
            rng.integers(100, 200, 800),
            2000,
        ),
        "fresh-geometric": (cdist(places, places) <= 0.07, np.ones(3000), rng.integers(1, 1000, 3000), 60),
    }
    for name, (links, cost, demand, budget) in drawn.items():
        if re.search(wanted, name):
            goal = Goal("target", 1) if budget is None else Goal("budget", budget)
            yield Record(name, _instance(csr_array(links), cost * 1.0, demand * 1.0), goal, np.nan)
