"""An optimiser from another library, wrapped as a strategy: SciPy's differential evolution."""

from dataclasses import dataclass
from importlib import import_module
from typing import Annotated

import numpy as np
from annotated_types import Ge

import vnbench


@dataclass(frozen=True)
class DifferentialEvolution:
    """SciPy's differential evolution. A station is leased where its coordinate is above one half."""

    name = "scipy-de"
    goals = ("alpha", "target", "budget")

    population: Annotated[int, Ge(5), "Individuals in a generation."] = 30
    generations: Annotated[int, Ge(1), "Generations at most."] = 300

    def warm_up(self) -> None:
        import_module("scipy.optimize")  # before the clock starts

    def select(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
        from scipy.optimize import differential_evolution

        stations = len(problem.stations)
        # BudgetSpent passes from `evaluate` through SciPy, so SciPy need not know of the budget.
        result = differential_evolution(
            lambda position: search.evaluate(position > 0.5),
            bounds=[(0, 1)] * stations,
            init=search.rng.random((self.population, stations)),
            maxiter=self.generations,
            tol=0,
            polish=False,  # a step function has no gradient to follow
            rng=search.rng,  # so that a seed repeats its run
        )
        return np.asarray(result.x > 0.5)


@vnbench.hookimpl
def vnbench_strategies() -> list[type]:
    return [DifferentialEvolution]
