"""The GA's halting rules, and the one-bit check that can overrule them."""

import numpy as np

from vnbench_ga.fitness import Fitness

_NEIGHBOURS_AT_ONCE = 256


class Halting:
    """Watches the best individual, and fires when its fitness or its genome has stood for long enough."""

    def __init__(self, min_generations: int, fitness_halt: int, genome_halt: int) -> None:
        self._min_generations = min_generations
        self._patience = {"fitness": fitness_halt, "genome": genome_halt}
        self._value: dict[str, object] = {}
        self._unchanged_since: dict[str, int] = {}

    def rule(self, generation: int, best: np.ndarray, cost: float) -> str | None:
        """Record a generation's best individual, and return the name of the rule that fires, if any."""
        for rule, value in (("fitness", cost), ("genome", best.tobytes())):
            if self._value.get(rule) != value:
                self._value[rule] = value
                self._unchanged_since[rule] = generation
        if generation < self._min_generations:
            return None
        for rule, patience in self._patience.items():
            if generation - self._unchanged_since[rule] >= patience:
                return rule
        return None


def fitter_neighbour(best: np.ndarray, cost: float, fitness: Fitness, generation: int) -> np.ndarray | None:
    """Return the fittest selection one bit from `best` if it costs less than `cost`, and otherwise None."""
    stations = len(best)
    fitter = None
    for first in range(0, stations, _NEIGHBOURS_AT_ONCE):
        count = min(_NEIGHBOURS_AT_ONCE, stations - first)
        neighbours = best ^ np.eye(count, stations, first, dtype=bool)
        costs = fitness.costs(neighbours, generation)
        if costs.min() < cost:
            fitter, cost = neighbours[costs.argmin()], costs.min()
    return fitter
