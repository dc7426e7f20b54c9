"""The strategies `pymoo-ga`, `pymoo-nsga2` and `pymoo-pso`, with their options."""

from dataclasses import dataclass
from importlib import import_module
from typing import Annotated, NoReturn

from annotated_types import Ge, Interval

import vnbench
from vnbench_toolbox.blackbox import (
    ALL_GOALS,
    BlackBoxSearch,
    CrossoverProbability,
    Flips,
    Patience,
    Population,
)


class _Pymoo:
    """Imports pymoo before the clock starts."""

    def warm_up(self) -> None:
        import_module("vnbench_pymoo.algorithms").warm_up()


@dataclass(frozen=True)
class PymooGA(_Pymoo, BlackBoxSearch):
    """pymoo's GA, with binary operators and duplicate elimination."""

    name = "pymoo-ga"

    population: Population = 30
    crossover_probability: CrossoverProbability = 0.7
    flips: Flips = 1.0
    patience: Patience = 50.0

    def explore(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> NoReturn:
        from vnbench_pymoo.algorithms import run_ga

        run_ga(problem, search, self.population, self.crossover_probability, self.flips, self.patience)


@dataclass(frozen=True)
class PymooNSGA2(_Pymoo):
    """pymoo's NSGA-II on cost against satisfaction. It also gives the front."""

    name = "pymoo-nsga2"
    goals = ALL_GOALS

    population: Population = 40
    crossover_probability: CrossoverProbability = 0.7
    flips: Flips = 1.0

    def select(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
        from vnbench_pymoo.algorithms import run_nsga2

        return run_nsga2(problem, search, self.population, self.crossover_probability, self.flips)


@dataclass(frozen=True)
class PymooPSO(_Pymoo, BlackBoxSearch):
    """pymoo's particle swarm. A station is leased where its coordinate is above one half."""

    name = "pymoo-pso"

    particles: Annotated[int, Interval(ge=3, le=10_000), "Particles in the swarm."] = 25
    inertia: Annotated[float, Interval(ge=0, le=1), "Share of its velocity that a particle keeps."] = 0.4
    pull: Annotated[float, Ge(0), "Towards a particle's own best place, and the swarm's."] = 2.0
    max_velocity: Annotated[float, Interval(gt=0, le=1), "The longest step along one coordinate."] = 0.6
    adaptive: Annotated[bool, "Let pymoo adjust inertia and pull as the swarm contracts."] = False
    patience: Patience = 20.0

    def explore(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> NoReturn:
        from vnbench_pymoo.algorithms import run_pso

        run_pso(
            problem,
            search,
            self.particles,
            self.patience,
            w=self.inertia,
            c1=self.pull,
            c2=self.pull,
            max_velocity_rate=self.max_velocity,
            adaptive=self.adaptive,
        )
