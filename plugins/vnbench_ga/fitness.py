"""The GA's two fitness functions. Each gives a cost, which is 1 ÷ fitness."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

import vnbench
from vnbench_ga.operators import row_keys

_CACHE_BYTES = 30e6
_BYTES_PER_ENTRY = 250  # beside its key
_BITS_BETWEEN_CLOCK_CHECKS = 20_000
# Past this, overload already decides every comparison, and its product with an overload stays finite.
_LOG_MOST_PENALTY = math.log(1e200)
_MOST_OVERLOAD = 1e50


class Fitness(Protocol):
    """What the GA asks of a fitness function."""

    def costs(self, population: np.ndarray, generation: int) -> np.ndarray:
        """Return the cost of each row of the population, in this generation."""


def selections_of(genomes: np.ndarray, required: np.ndarray) -> np.ndarray:
    """Return the selection of one genome, or of each row. A genome has no bit for a required station."""
    if genomes.shape[-1] == len(required):
        return genomes
    selections = np.ones((*genomes.shape[:-1], len(required)), dtype=bool)
    selections[..., ~required] = genomes
    return selections


def compile_kernels() -> None:
    """Compile the Voronoi kernels, or load them from disk, by measuring one pixel."""
    from vnbench_ga.ranked_cells import RankedCells
    from vnbench_ga.tiled_cells import TiledCells

    one = np.ones(1)
    for kind in (TiledCells, RankedCells):
        kind(one, one, np.ones((1, 1)), one, one, one).measure(np.ones((1, 1), dtype=bool))


class VoronoiFitness:
    """The thesis's surrogate: the lease, plus penalties for cells that are overloaded or out of range.

    Costs are in units of the dearest station. Every individual counts as an evaluation. `betas` scale the
    providers' demand, `c_cov` is the penalty for a cell with demand out of range, and `c_cap` is the growth
    of the overload penalty in each generation.
    """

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
        if not problem.monotone:
            search.note(interference="the Voronoi fitness ignores it")
        if problem.graded:
            search.note(links="the Voronoi fitness rounds each link within range up to 1")
        stations = problem.stations
        demand = np.sum([beta * field.demand for beta, field in zip(betas, fields, strict=True)], axis=0)
        small = len(stations) <= MOST_STATIONS and np.count_nonzero(demand) <= MOST_PIXELS
        cells = RankedCells if small else TiledCells
        self._cells = cells(fields[0].x, fields[0].y, demand, stations.x, stations.y, stations.range)
        self._price = stations.cost / (stations.cost.max() or 1.0)
        self._capacity = stations.capacity
        self._required = stations.required
        self._search = search
        self._c_cov = c_cov
        self._c_cap = c_cap
        self._cache = _PopulationCache(self._fixed_cost_and_overload, search)

    def costs(self, population: np.ndarray, generation: int) -> np.ndarray:
        self._search.spend(len(population))
        fixed, overload = self._cache(population).T
        return fixed + self._overload_penalty(generation) * overload

    def _overload_penalty(self, generation: int) -> float:
        """Return c_cap ** generation − 1, growing only linearly once that nears overflow."""
        exponent = generation * math.log(self._c_cap)
        # It never stops growing, so the fitness of an overloaded selection never stands.
        return math.expm1(min(exponent, _LOG_MOST_PENALTY)) * max(1.0, exponent / _LOG_MOST_PENALTY)

    def _fixed_cost_and_overload(self, population: np.ndarray) -> np.ndarray:
        """Return the two columns that no generation changes: lease plus coverage penalty, and overload."""
        selections = selections_of(population, self._required)
        load, beyond = self._cells.measure(selections)
        fixed = (selections * self._price).sum(axis=1) + self._c_cov * beyond.sum(axis=1)
        fixed[~selections.any(axis=1)] = np.inf
        excess = np.maximum(load - self._capacity, 0)
        with np.errstate(divide="ignore", over="ignore"):
            np.divide(excess, self._capacity, out=excess, where=excess > 0)
        return np.column_stack([fixed, np.minimum(excess, _MOST_OVERLOAD).sum(axis=1)])


class SlicingFitness:
    """The true score: the train loss; under a target the cost, and under a budget the share not served."""

    def __init__(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> None:
        self._ideal_objective = problem.objective(0.0, 1.0)
        required = problem.stations.required
        self._cache = _PopulationCache(
            lambda rows: search.evaluate(list(selections_of(rows, required))), search
        )

    def costs(self, population: np.ndarray, generation: int) -> np.ndarray:
        return np.maximum(self._cache(population) - self._ideal_objective, 0)


class _PopulationCache:
    """Applies `compute` to the rows of a population that it has not seen, and remembers the results."""

    def __init__(self, compute: Callable[[np.ndarray], np.ndarray], search: vnbench.Search) -> None:
        self._compute = compute
        self._search = search
        self._results: dict[bytes, float | list[float]] = {}

    def __call__(self, population: np.ndarray) -> np.ndarray:
        keys, results = row_keys(population), self._results
        if len(results) * (len(keys[0]) + _BYTES_PER_ENTRY) > _CACHE_BYTES:
            results.clear()
        row_of_new_key = {key: row for row, key in enumerate(keys) if key not in results}
        new_rows = list(row_of_new_key.values())
        if not new_rows:
            self._check_clock()
        batch = max(1, _BITS_BETWEEN_CLOCK_CHECKS // population.shape[1])
        for first in range(0, len(new_rows), batch):
            self._check_clock()
            rows = new_rows[first : first + batch]
            computed = self._compute(population[rows]).tolist()
            results.update(zip([keys[row] for row in rows], computed, strict=True))
        return np.array([results[key] for key in keys])

    def _check_clock(self) -> None:
        self._search.spend(0)  # raises once the time is gone
