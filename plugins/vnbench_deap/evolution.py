"""DEAP's algorithms, run one generation at a time so that a stalled population can restart.

Individuals are lists, because DEAP's crossovers corrupt NumPy arrays, and plain classes, because those of
`deap.creator` are global.
"""

import random
from collections.abc import Callable
from functools import partial
from typing import NoReturn

from deap import algorithms, base, tools

import vnbench
from vnbench_toolbox.blackbox import ScoreCache, StallDetector, flip_chance
from vnbench_toolbox.starts import StartSampler

_CROSSOVERS = {
    "uniform": partial(tools.cxUniform, indpb=0.5),
    "one-point": tools.cxOnePoint,
    "two-point": tools.cxTwoPoint,
}


class Objective(base.Fitness):
    """A DEAP fitness with one value, to be minimised."""

    weights = (-1.0,)


class Individual(list[bool]):
    """A selection with its fitness."""

    def __init__(self, bits: list[bool]) -> None:
        super().__init__(bits)
        self.fitness = Objective()

    def clone(self) -> "Individual":
        """Return a copy, much faster than DEAP's default `deepcopy`."""
        copy = Individual(self)
        copy.fitness.wvalues = self.fitness.wvalues
        return copy


# Takes a generation and returns the next, with the best individual first.
Step = Callable[[list[Individual]], list[Individual]]
_Operator = Callable[..., tuple[Individual, ...]]


class Evolution:
    """One run of DEAP on a problem: its operators, the steps made of them, and the loop that repeats one."""

    def __init__(
        self, problem: vnbench.ProblemInstance, search: vnbench.Search, crossover: str, flips: float
    ) -> None:
        random.seed(int(search.rng.integers(2**63)))  # DEAP draws from the global generator
        self._search = search
        self._starts = StartSampler(problem, search.rng)
        self._stations = len(self._starts.genome)
        if self._stations <= 1:
            crossover = "uniform"  # the others need a place to cut
        score = ScoreCache(search.evaluate, search, self._starts.genome)
        self._toolbox = base.Toolbox()
        self._toolbox.register("clone", Individual.clone)
        self._toolbox.register("evaluate", lambda individual: (score(individual),))
        self._toolbox.register("mate", self._on_the_clock(_CROSSOVERS[crossover]))
        self._toolbox.register("mutate", self._on_the_clock(partial(_mutate, flips=flips)))

    def generational_step(
        self, tournament: int, crossover_probability: float, mutation_probability: float
    ) -> Step:
        """Return one generation of `eaSimple`, with the best individual carried over."""
        self._toolbox.register("select", tools.selTournament, tournsize=tournament)

        def step(population: list[Individual]) -> list[Individual]:
            (best,) = tools.selBest(population, 1)
            algorithms.eaSimple(
                population, self._toolbox, crossover_probability, mutation_probability, ngen=1, verbose=False
            )
            return tools.selBest([*population, best], len(population))

        return step

    def mu_plus_lambda_step(self, parents: int, children: int, crossover_probability: float) -> Step:
        """Return one generation of `eaMuPlusLambda`, in which the best distinct individuals survive."""
        self._toolbox.register("select", _best_distinct)

        def step(population: list[Individual]) -> list[Individual]:
            chance = crossover_probability if len(population) > 1 else 0.0
            survivors, _ = algorithms.eaMuPlusLambda(
                population, self._toolbox, parents, children, chance, 1 - chance, ngen=1, verbose=False
            )
            return survivors

        return step

    def run(self, step: Step, size: int, children: int, patience: float) -> NoReturn:
        """Repeat a step that makes `children` children, and restart from `size` new starts on a stall."""
        while True:
            population = [Individual(bits) for bits in self._starts.population(size).tolist()]
            for individual in population:
                individual.fitness.values = self._toolbox.evaluate(individual)
            detector = StallDetector(patience, self._stations)
            while not detector.stalled(population[0].fitness.values[0], children):
                self._search.spend(0)  # a generation of clones evaluates nothing, but takes time
                population = step(population)

    def _on_the_clock(self, operator: _Operator) -> _Operator:
        """Check the time before each use, since DEAP breeds a whole generation before it evaluates any."""

        def checked(*individuals: Individual) -> tuple[Individual, ...]:
            self._search.spend(0)
            return operator(*individuals)

        return checked


def _mutate(individual: Individual, flips: float) -> tuple[Individual]:
    """Flip bits in place, at one rate for the leased stations and another for the rest."""
    unleased = [station for station, bit in enumerate(individual) if not bit]
    leased = [station for station, bit in enumerate(individual) if bit]
    for group in (unleased, leased):
        chance = float(flip_chance(flips, len(group)))
        (bits,) = tools.mutFlipBit([individual[station] for station in group], chance)
        for station, bit in zip(group, bits, strict=True):
            individual[station] = bit
    return (individual,)


def _best_distinct(individuals: list[Individual], count: int) -> list[Individual]:
    """Return the `count` best distinct individuals.

    Children are put first and so win ties, which lets the search drift across a plateau.
    """
    distinct = {bytes(individual): individual for individual in reversed(individuals)}
    return tools.selBest(list(distinct.values()), count)
