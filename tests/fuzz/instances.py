"""Random instances, varied in all that a user can vary. Each table lists the ways to draw one thing."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from vnbench.model import Instance, Provider, Sample, Stations


def three_digits(values):
    return np.array([float(f"{value:.3g}") for value in values])


COSTS = {
    "equal": lambda rng, n: np.ones(n),
    "few levels": lambda rng, n: rng.choice([0.2, 0.5, 1, 1.37], n),
    "all different": lambda rng, n: rng.uniform(0.5, 2, n),
    "nearly equal": lambda rng, n: 1 + 10 ** rng.uniform(-6, -2) * rng.random(n),
    "whole": lambda rng, n: rng.integers(1, 10, n).astype(float),
    "money": lambda rng, n: 100.0 * rng.integers(100, 600, n),
    "money with cents": lambda rng, n: rng.uniform(500, 5000, n).round(2),
    "spread": lambda rng, n: 10 ** rng.uniform(-4, 4, n),
    "spread and rounded": lambda rng, n: three_digits(10 ** rng.uniform(-3, 5, n)),
    "tiny": lambda rng, n: 1e-10 * rng.uniform(1, 9, n),
}

# As multiples of a sample's demand ÷ the number of stations.
CAPACITIES = {
    "always bind": lambda rng, n: rng.uniform(0.05, 0.5, n),
    "tight": lambda rng, n: rng.uniform(0.5, 2.5, n),
    "loose": lambda rng, n: rng.uniform(1, 8, n),
    "equal": lambda rng, n: np.full(n, rng.uniform(1, 4)),
    "never bind": lambda rng, n: np.full(n, n * 10.0 ** rng.choice([1, 4, 9])),
    "spread": lambda rng, n: 10 ** rng.uniform(-3, 3, n),
}

DEMANDS = {
    "equal": lambda rng, n: np.full(n, 5.0),
    "whole": lambda rng, n: rng.integers(1, 17, n).astype(float),
    "all different": lambda rng, n: rng.uniform(0.5, 10, n),
    "spread": lambda rng, n: 10 ** rng.uniform(-3, 3, n),
}

QUALITIES = {
    "even": lambda rng, n: rng.uniform(0.05, 1, n),
    "steps": lambda rng, n: rng.choice([0.2, 0.4, 0.8, 1], n),
    "some tiny": lambda rng, n: np.where(
        rng.random(n) < 0.3, 10.0 ** -rng.integers(6, 13), rng.choice([0.2, 0.4, 0.8, 1], n)
    ),
    "spread": lambda rng, n: 10 ** (-12 * rng.random(n) ** 2),
}

WEIGHTS = [(1.0,), (1.0,), (1.0,), (2.5,), (3.0, 1.0), (1.0, 0.1, 1.0), (1000.0, 1.0), (0.37, 1.9, 5.2)]
RATE_UNITS = [1.0, 1e6, 1e6, 1e9]


class Shape(NamedTuple):
    """The least and most stations, samples and points in a sample, and the share with graded links."""

    stations: tuple[int, int]
    samples: tuple[int, int]
    points: tuple[int, int]
    graded: float


SHAPES = {
    "small": Shape(stations=(1, 8), samples=(1, 4), points=(1, 8), graded=0),
    "graded": Shape(stations=(1, 7), samples=(1, 3), points=(1, 7), graded=1),
    "medium": Shape(stations=(9, 15), samples=(2, 5), points=(4, 12), graded=0),
    "large": Shape(stations=(20, 40), samples=(2, 4), points=(10, 24), graded=0.3),
}


def pick(rng, options):
    options = list(options)
    return options[rng.integers(len(options))]


def make_instance(cost, capacity, samples, weights=(1.0,)):
    """Return a tabled instance. A sample is (demands, providers, qualities as points × stations)."""
    count = len(cost)
    stations = Stations(
        id=np.array([f"s{station + 1}" for station in range(count)]),
        x=np.full(count, np.nan),
        y=np.full(count, np.nan),
        cost=np.array(cost, float),
        capacity=np.array(capacity, float),
        range=np.full(count, np.nan),
    )
    drawn = []
    for demand, provider, quality in samples:
        nowhere = np.full(len(demand), np.nan)
        links = csr_array(np.array(quality, float))
        drawn.append(Sample(np.array(demand, float), np.array(provider, np.int64), links, nowhere, nowhere))
    providers = tuple(Provider(f"p{index + 1}", weight, None) for index, weight in enumerate(weights))
    return Instance(stations, providers, tuple(drawn), geometric=False)


def draw_instance(rng, shape):
    """Return an instance, and words that say how it was drawn."""
    count = rng.integers(*shape.stations, endpoint=True)
    costs, capacities, demands = (pick(rng, table) for table in (COSTS, CAPACITIES, DEMANDS))
    qualities = pick(rng, QUALITIES) if rng.random() < shape.graded else None
    weights, unit = pick(rng, WEIGHTS), pick(rng, RATE_UNITS)
    # Each station copies the links and capacity of its original, which is itself unless it is a twin.
    original = np.arange(count)
    if rng.random() < 0.25:
        original[rng.integers(count, size=1 + count // 5)] = rng.integers(count)

    draw_reach = _reach_drawer(rng, count)
    samples = []
    for _ in range(rng.integers(*shape.samples, endpoint=True)):
        points = rng.integers(*shape.points, endpoint=True)
        quality = draw_reach(points).astype(float)
        if qualities:
            quality *= QUALITIES[qualities](rng, quality.size).reshape(quality.shape)
        provider = rng.integers(len(weights), size=points)
        samples.append((unit * DEMANDS[demands](rng, points), provider, quality[:, original]))

    cost = COSTS[costs](rng, count)
    if rng.random() < 0.5:
        cost = cost[original]
    if rng.random() < 0.25:
        cost[rng.random(count) < 0.25] = 0
    mean_demand = np.mean([demand.sum() for demand, _, _ in samples])
    capacity = CAPACITIES[capacities](rng, count) * mean_demand / count
    if rng.random() < 0.5:
        capacity = unit * np.ceil(capacity / unit)
    words = (
        f"{count} stations, {len(samples)} samples, costs {costs}, capacities {capacities}, "
        f"demands {demands}, qualities {qualities or '0/1'}, weights {weights}"
    )
    return make_instance(cost, capacity[original], samples, weights), words


def _reach_drawer(rng, count):
    """Return a function that draws which stations reach so many points: by distance, or at random."""
    density = min(0.8, rng.uniform(1.5, 5) / count)
    if rng.random() < 0.5:
        return lambda points: rng.random((points, count)) < density
    sites = rng.random((count, 2))
    ranges = np.sqrt(density / 2) * rng.uniform(0.7, 1.4, count)
    return lambda points: np.linalg.norm(rng.random((points, 1, 2)) - sites, axis=2) <= ranges
