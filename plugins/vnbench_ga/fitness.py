"""The two fitness functions, each as a cost: 1 ÷ fitness."""

import math
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

import vnbench
from vnbench_ga.operators import keys

_CACHE_BYTES = 30e6
_BITS_BETWEEN_CLOCK_CHECKS = 20_000
# Past this, overload already decides every comparison, and its product with an overload stays finite.
_LOG_MOST_PRESSURE = math.log(1e200)
_MOST_OVERLOAD = 1e50


class Fitness(Protocol):
    def costs(self, population: np.ndarray, generation: int) -> np.ndarray: ...


def compile_kernels() -> None:
    from vnbench_ga.ranked_cells import RankedCells
    from vnbench_ga.tiled_cells import TiledCells

    one = np.ones(1)
    for kind in (TiledCells, RankedCells):
        kind(one, one, np.ones((1, 1)), one, one, one).measure(np.ones((1, 1), dtype=bool))


class VoronoiFitness:
    """Costs are in units of the dearest station. Every individual counts as an evaluation."""

    def __init__(
        self,
        problem: vnbench.ProblemInstance,
        search: vnbench.Search,
        betas: list[float],
        c_cov: float,
        c_cap: float,
    ) -> None:
        from vnbench_ga.ranked_cells import MOST_PIXELS, MOST_STATIONS, RankedCells
        from vnbench_ga.tiled_cells import TiledCells

        fields = [provider.field for provider in problem.providers if provider.field is not None]
        if not problem.geometric or len(fields) < len(betas):
            raise vnbench.Unsupported(
                "the Voronoi fitness needs a demand field and links that follow from ranges; "
                "use ga[fitness=slicing]"
            )
        if problem.graded:
            search.note(links="the Voronoi fitness rounds each link within range up to 1")
        stations = problem.stations
        demand = np.sum([beta * field.demand for beta, field in zip(betas, fields, strict=True)], axis=0)
        small = len(stations) <= MOST_STATIONS and np.count_nonzero(demand) <= MOST_PIXELS
        kind = RankedCells if small else TiledCells
        self._cells = kind(fields[0].x, fields[0].y, demand, stations.x, stations.y, stations.range)
        self._price = stations.cost / (stations.cost.max() or 1.0)
        self._capacity = stations.capacity
        self._search, self._c_cov, self._c_cap = search, c_cov, c_cap
        self._cache = _Cache(self._parts, search)

    def costs(self, population: np.ndarray, generation: int) -> np.ndarray:
        self._search.spend(len(population))
        fixed, overload = self._cache(population).T
        return fixed + self._pressure(generation) * overload

    def _pressure(self, generation: int) -> float:
        exponent = generation * math.log(self._c_cap)
        # It never stops growing, so the fitness of an overloaded selection never stands.
        return math.expm1(min(exponent, _LOG_MOST_PRESSURE)) * max(1.0, exponent / _LOG_MOST_PRESSURE)

    def _parts(self, population: np.ndarray) -> list[Any]:
        """What does not depend on the generation: the lease with the coverage penalty, and the overload."""
        load, beyond = self._cells.measure(population)
        fixed = (population * self._price).sum(axis=1) + self._c_cov * beyond.sum(axis=1)
        fixed[~population.any(axis=1)] = np.inf
        excess = np.maximum(load - self._capacity, 0)
        with np.errstate(divide="ignore", over="ignore"):
            np.divide(excess, self._capacity, out=excess, where=excess > 0)
        return np.column_stack([fixed, np.minimum(excess, _MOST_OVERLOAD).sum(axis=1)]).tolist()


class SlicingFitness:
    """The train loss; under a target the cost, and under a budget the share not served."""

    def __init__(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> None:
        self._ideal = problem.objective(0.0, 1.0)
        self._cache = _Cache(lambda population: search.evaluate(population).tolist(), search)

    def costs(self, population: np.ndarray, generation: int) -> np.ndarray:
        return np.maximum(self._cache(population) - self._ideal, 0)


class _Cache:
    def __init__(self, compute: Callable[[np.ndarray], list[Any]], search: vnbench.Search) -> None:
        self._compute, self._search = compute, search
        self._known: dict[bytes, Any] = {}

    def __call__(self, population: np.ndarray) -> np.ndarray:
        wanted, known = keys(population), self._known
        if len(known) * (len(wanted[0]) + 250) > _CACHE_BYTES:
            known.clear()
        new = list({key: row for row, key in enumerate(wanted) if key not in known}.values())
        batch = max(1, _BITS_BETWEEN_CLOCK_CHECKS // population.shape[1])
        for first in range(0, len(new) or 1, batch):
            self._search.spend(0)  # raises once the time is gone
            if rows := new[first : first + batch]:
                known.update(zip([wanted[row] for row in rows], self._compute(population[rows]), strict=True))
        return np.array([known[key] for key in wanted])
