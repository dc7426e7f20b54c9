"""The operators with which pymoo's genetic algorithms work on selections."""

from typing import Any

import numpy as np
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation

from vnbench_toolbox.blackbox import flip_chance


def binary_operators(crossover_probability: float, flips: float) -> dict[str, object]:
    """Return the keyword arguments that make `GA` or `NSGA2` breed selections."""
    return {
        "crossover": UniformCrossover(prob=crossover_probability),
        "mutation": _BalancedBitflip(flips),
        "eliminate_duplicates": _HashedDuplicateElimination(),
    }


class _BalancedBitflip(BitflipMutation):
    """pymoo's bit flip, at one rate for the leased stations and another for the rest."""

    def __init__(self, flips: float) -> None:
        super().__init__()
        self._flips = flips

    def _do(self, problem: Problem, genes: np.ndarray, **context: Any) -> np.ndarray:
        leased = genes.astype(bool)
        flipped = []
        for group in (leased, ~leased):
            self._chance = flip_chance(self._flips, group.sum(axis=1, keepdims=True))
            flipped.append(super()._do(problem, leased, **context))
        return np.where(leased, *flipped)

    def get_prob_var(self, problem: Problem, **context: Any) -> np.ndarray:
        """Return each individual's rate for the group in hand. The base class calls this from `_do`."""
        return self._chance


class _HashedDuplicateElimination(DuplicateElimination):
    """Finds duplicates by hashing the genes. pymoo's default takes the distance between every pair."""

    def _do(self, population: Population, other: Population | None, is_duplicate: np.ndarray) -> np.ndarray:
        seen = set()
        if other is not None:
            seen = {individual.X.tobytes() for individual in other}
        for row, individual in enumerate(population):
            key = individual.X.tobytes()
            is_duplicate[row] |= key in seen
            seen.add(key)
        return is_duplicate
