"""The small instances that `plugin check` runs a strategy on."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from vnbench.model import Field, Instance, Interference, Provider, Sample, Stations
from vnbench.model.instance import LEAST_HEARD_SNR

_SIDE = 1000.0  # metres
_PIXELS = 10  # along a side
_DEMAND = 1e9  # bit/s in all
_EDGE_SNR = 10.0  # at a station's range, under interference


def specimen(
    seed: int,
    stations: int = 8,
    *,
    weights: tuple[float, ...] = (1.0,),
    reach: float = 1.0,
    free: bool = False,
    graded: bool = False,
) -> Instance:
    """Draw an instance of mixed stations on a square kilometre.

    There is a provider for each of `weights`. `reach` scales the ranges, `free` makes the first station cost
    nothing, and `graded` lets a link's quality fall with distance.
    """
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, _SIDE, (2, stations))
    size = rng.choice([0.5, 0.75, 1.0], stations)
    cost = (size * rng.uniform(0.8, 1.2, stations)).round(2)
    if free:
        cost[0] = 0
    capacity = size * _DEMAND * 3 / max(stations, 6)
    ranges = reach * size * _SIDE * 2 / np.sqrt(max(stations, 8))
    ids = np.array([f"s{number + 1}" for number in range(stations)])
    sites = Stations(ids, x, y, cost, capacity, ranges)
    samples = tuple(_sample(rng, sites, len(weights), graded) for _ in range(3))
    field = Field(np.full((_PIXELS, _PIXELS), _DEMAND / _PIXELS**2 / len(weights)), 0.0, 0.0, _SIDE / _PIXELS)
    providers = tuple(Provider(f"p{p + 1}", weight, field) for p, weight in enumerate(weights))
    return Instance(sites, providers, samples)


def as_link_table(instance: Instance) -> Instance:
    """Return the same links, without positions, ranges or fields."""
    unknown = np.full(len(instance.stations), np.nan)
    nowhere = np.full(len(instance.samples[0].demand), np.nan)
    return Instance(
        replace(instance.stations, x=unknown, y=unknown, range=unknown),
        tuple(replace(provider, field=None) for provider in instance.providers),
        tuple(replace(sample, x=nowhere, y=nowhere) for sample in instance.samples),
        geometric=False,
    )


def with_required(instance: Instance, stations: list[int]) -> Instance:
    """Return the instance with the stations at these indices required."""
    required = np.isin(np.arange(len(instance.stations)), stations)
    return replace(instance, stations=replace(instance.stations, required=required))


def with_interference(instance: Instance) -> Instance:
    """Put all stations on one channel. A link within range stays perfect while no other station is heard."""
    sites, samples = instance.stations, []
    for sample in instance.samples:
        distance = np.hypot(sample.x[:, None] - sites.x, sample.y[:, None] - sites.y)
        snr = _EDGE_SNR * (sites.range / distance) ** 3
        samples.append(replace(sample, snr=csr_array(snr * (snr >= LEAST_HEARD_SNR))))
    interference = Interference(activity=1.0, channel=np.zeros(len(sites), np.int64), full_rate_snr=_EDGE_SNR)
    return replace(instance, samples=tuple(samples), interference=interference)


def _sample(rng: np.random.Generator, sites: Stations, providers: int, graded: bool) -> Sample:
    points = max(20, 2 * len(sites))
    x, y = rng.uniform(0, _SIDE, (2, points))
    nearness = 1 - np.hypot(x[:, None] - sites.x, y[:, None] - sites.y) / sites.range
    links = csr_array(nearness.clip(0) if graded else (nearness >= 0).astype(float))
    return Sample(np.full(points, _DEMAND / points), np.arange(points) % providers, links, x, y)
