"""The time and memory that ten times a city takes to load and to evaluate."""

import multiprocessing
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from harness import FRESH_SEEDS, drawn, search_on, seconds_each

ALPHA = 400
TENFOLD = {
    "region.width": "63.25 km",
    "region.height": "63.25 km",
    "stations.1.count": 3000,
    "stations.2.count": 7000,
    "providers.1.demand": "2000 Gbps",
    "providers.1.train.points": 20_000,
    "providers.1.test.points": 20_000,
}


def load_and_evaluate(overrides: dict, traced: bool) -> tuple[float, float, float]:
    """The seconds to load, the mean of those of ten evaluations, and the peak of the bytes allocated."""
    links = {key: value for key, value in overrides.items() if key.startswith("links.")}
    search_on(drawn("demo", 0, links), ALPHA)
    if traced:
        tracemalloc.start()
    started = time.perf_counter()
    instance = drawn("city", FRESH_SEEDS[0], overrides)
    search, loaded = search_on(instance, ALPHA), time.perf_counter()
    useful = instance.samples[0].demand.sum() / instance.stations.capacity.sum()
    selections = np.random.default_rng(0).random((10, len(instance.stations))) < useful
    return loaded - started, seconds_each(search.evaluate, selections, 1), tracemalloc.get_traced_memory()[1]


def scale(links: dict | None = None) -> None:
    figures = []
    for overrides in ({}, TENFOLD):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
            timed, traced = pool.map(load_and_evaluate, [overrides | (links or {})] * 2, [False, True])
        figures.append([*timed[:2], traced[2] / 1e6])
    for name, (small, large) in zip(
        ("load, s", "evaluate, s", "peak MB"), np.transpose(figures), strict=True
    ):
        print(f"{name}: {small:.3g} → {large:.3g}, {large / small:.1f} ×")


if __name__ == "__main__":
    scale()
