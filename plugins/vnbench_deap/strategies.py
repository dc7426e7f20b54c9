"""The strategies `deap-ga` and `deap-es`, with their options."""

from dataclasses import dataclass
from importlib import import_module
from typing import Annotated, Literal, NoReturn

from annotated_types import Interval

import vnbench
from vnbench_toolbox.blackbox import BlackBoxSearch, CrossoverProbability, Flips, Patience, Population

_Count = Annotated[int, Interval(ge=1, le=10_000)]


class _Deap(BlackBoxSearch):
    """Imports DEAP before the clock starts."""

    def warm_up(self) -> None:
        import_module("vnbench_deap.evolution")


@dataclass(frozen=True)
class DeapGA(_Deap):
    """DEAP's generational GA, with tournament selection."""

    name = "deap-ga"

    population: Population = 40
    tournament: Annotated[_Count, "Individuals in a tournament."] = 4
    crossover: Annotated[Literal["uniform", "one-point", "two-point"], "How parents mix."] = "uniform"
    crossover_probability: CrossoverProbability = 0.7
    mutation_probability: Annotated[float, Interval(ge=0, le=1), "Chance that a child is mutated."] = 0.5
    flips: Flips = 2.0
    patience: Patience = 50.0

    def explore(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> NoReturn:
        from vnbench_deap.evolution import Evolution

        evolution = Evolution(problem, search, self.crossover, self.flips)
        step = evolution.generational_step(
            self.tournament, self.crossover_probability, self.mutation_probability
        )
        evolution.run(step, size=self.population, children=self.population, patience=self.patience)


@dataclass(frozen=True)
class DeapES(_Deap):
    """DEAP's (μ + λ) evolution strategy."""

    name = "deap-es"

    parents: Annotated[_Count, "μ: the best distinct individuals, which survive."] = 3
    children: Annotated[_Count, "λ: the children of each generation."] = 20
    crossover_probability: Annotated[
        float, Interval(ge=0, le=1), "Chance that a child comes of uniform crossover, not of mutation."
    ] = 0.3
    flips: Flips = 2.0
    patience: Patience = 50.0

    def explore(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> NoReturn:
        from vnbench_deap.evolution import Evolution

        evolution = Evolution(problem, search, "uniform", self.flips)
        step = evolution.mu_plus_lambda_step(self.parents, self.children, self.crossover_probability)
        evolution.run(step, size=self.parents, children=self.children, patience=self.patience)
