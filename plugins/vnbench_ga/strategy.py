"""The strategy `ga`: its options, and its loop over generations."""

import itertools
import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Gt, Interval

import vnbench
from vnbench_ga import operators
from vnbench_ga.fitness import Fitness, SlicingFitness, VoronoiFitness, compile_kernels, selections_of
from vnbench_ga.halting import Halting, fitter_neighbour


@dataclass(frozen=True)
class GeneticAlgorithm:
    """The thesis's genetic algorithm, on the Voronoi cells of the demand field."""

    name = "ga"

    fitness: Annotated[
        Literal["voronoi", "slicing"], "The thesis's surrogate, or 1 ÷ loss on the train samples."
    ] = "voronoi"
    beta: Annotated[float, Gt(0), "Scales the demand that the cells must hold."] = 1.0
    provider_beta: Annotated[
        str | dict[str, float], "Replaces beta for the providers named, as in video:1.2+voice:0.8."
    ] = ""
    c_cov: Annotated[float, Ge(0), "Penalty for a cell with demand out of range."] = 3.0
    c_cap: Annotated[float, Ge(1), "Growth of the overload penalty in each generation."] = 1.015
    population: Annotated[int, Interval(ge=2, le=100_000), "Individuals in a generation."] = 80
    initial_density: Annotated[float, Interval(gt=0, lt=1), "Chance that a bit starts set."] = 0.5
    elitism: Annotated[bool, "Copy the elite into the next generation."] = True
    elite: Annotated[int, Ge(0), "Individuals in the elite."] = 4
    crossover_probability: Annotated[float, Interval(ge=0, le=1), "Chance that a pair is crossed."] = 0.7
    flips: Annotated[float, Ge(0), "Bits that mutation flips in a child, on average."] = 1.0
    uniqueness: Annotated[bool, "Drop a child that its generation already holds."] = True
    min_generations: Annotated[int, Ge(0), "Generations before a halting rule may fire."] = 300
    max_generations: Annotated[int, Ge(1), "Generations at most."] = 3000
    fitness_halt: Annotated[int, Ge(1), "Halt when the best fitness has stood this long."] = 150
    genome_halt: Annotated[int, Ge(1), "Halt when the best genome has stood this long."] = 400

    def __post_init__(self) -> None:
        if self.elitism and self.elite >= self.population:
            raise ValueError(
                f"an elite of {self.elite} leaves no room for children in a population of {self.population}. "
                "Lower elite, or raise population."
            )
        _parse_betas(self.provider_beta)

    @property
    def uses_alpha(self) -> bool:
        return self.fitness == "slicing"

    @property
    def goals(self) -> tuple[str, ...]:
        return ("alpha", "target", "budget") if self.fitness == "slicing" else ("alpha",)

    def warm_up(self) -> None:
        if self.fitness == "voronoi":
            compile_kernels()

    def select(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
        fitness = self._fitness(problem, search)
        required = problem.stations.required
        if required.all():
            return required
        halting = Halting(self.min_generations, self.fitness_halt, self.genome_halt)
        population = operators.first_generation(
            search.rng, self.population, int((~required).sum()), self.initial_density
        )
        # Until a generation is scored, the answer is the first individual that leases anything.
        search.offer(selections_of(population[population.any(axis=1).argmax()], required))
        for generation in itertools.count(1):
            if search.evaluations_left < len(population):
                # The last generation of an evaluation budget is scored as far as the budget goes.
                population = population[: max(1, int(search.evaluations_left))]
            costs = fitness.costs(population, generation)
            best = population[costs.argmin()]
            search.offer(selections_of(best, required))
            elite = operators.fittest(population, costs, self.elite if self.elitism else 0)
            rule = halting.rule(generation, best, costs.min())
            if rule:
                fitter = fitter_neighbour(best, costs.min(), fitness, generation)
                if fitter is not None:
                    best, rule = fitter, None
                    elite = self._add_to_elite(fitter, elite)
            if rule or generation == self.max_generations:
                search.note(halt=rule or "max_generations", generations=generation)
                break
            population = self._next_generation(search.rng, population, costs, elite)
        return selections_of(best, required)

    def _add_to_elite(self, individual: np.ndarray, elite: np.ndarray) -> np.ndarray:
        elite = np.vstack([individual, elite[: self.population - 1]])
        return operators.distinct(elite) if self.uniqueness else elite

    def _next_generation(
        self, rng: np.random.Generator, population: np.ndarray, costs: np.ndarray, elite: np.ndarray
    ) -> np.ndarray:
        """Return the elite, followed by children of the population."""

        def breed(count: int) -> np.ndarray:
            parents = population[operators.roulette(rng, costs, count + count % 2)]
            children = operators.crossover(rng, parents, self.crossover_probability)
            return operators.mutate(rng, children, self.flips)[:count]

        if self.uniqueness:
            return operators.fill_distinct(rng, elite, breed, self.population)
        return np.vstack([elite, breed(self.population - len(elite))])

    def _fitness(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> Fitness:
        if self.fitness == "slicing":
            return SlicingFitness(problem, search)
        names = [provider.name for provider in problem.providers]
        betas = _parse_betas(self.provider_beta)
        for name in betas:
            if name not in names:
                raise vnbench.Unsupported(
                    f"provider_beta names '{name}', but the providers are {', '.join(names)}"
                )
        provider_betas = [betas.get(name, self.beta) for name in names]
        return VoronoiFitness(problem, search, provider_betas, self.c_cov, self.c_cap)


def _parse_betas(given: str | dict[str, float]) -> dict[str, float]:
    """Return β by provider, from a table or from text such as "video:1.2+voice:0.8"."""
    if isinstance(given, str):
        parts = [part.rpartition(":") for part in given.split("+") if part.strip()]
        pairs = [(name.strip(), text) for name, _, text in parts]
    else:
        pairs = [(name.strip(), str(beta)) for name, beta in given.items()]
    betas: dict[str, float] = {}
    for name, text in pairs:
        try:
            beta = float(text)
        except ValueError:
            beta = math.nan
        if not name or name in betas or not 0 < beta < math.inf:
            raise ValueError(
                f"provider_beta is {given!r}. Name each provider once, with a number above 0, "
                "as in video:1.2+voice:0.8."
            )
        betas[name] = beta
    return betas
