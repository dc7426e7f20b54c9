"""pymoo's algorithms, driven by ask and tell so that the budget can end them within a generation."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.problems.static import StaticProblem

import vnbench
from vnbench_pymoo.front import ParetoArchive
from vnbench_pymoo.operators import binary_operators
from vnbench_toolbox.blackbox import ScoreCache, StallDetector, every_selection
from vnbench_toolbox.starts import StartSampler, first_answer

# Takes an individual's genes, and returns its objective or objectives.
_Score = Callable[[np.ndarray], float | tuple[float, float]]

_FRONT_POINTS = 100  # offered at most, unless the population is larger
# pymoo mates up to 100 times for children that are no duplicates, which on a small space takes all the time.
_MATING_ROUNDS = 4


class _ClockedGenerator(np.random.Generator):
    """An algorithm's random numbers, seeded from the run's. Drawing raises `BudgetSpent` once time is up.

    pymoo calls nothing else of ours while it breeds, which on many stations takes seconds.
    """

    def __init__(self, search: vnbench.Search) -> None:
        super().__init__(np.random.PCG64(int(search.rng.integers(2**32))))
        self._search = search

    def random(self, *arguments: Any, **options: Any) -> Any:
        self._search.spend(0)
        return super().random(*arguments, **options)


def run_ga(
    problem: vnbench.ProblemInstance,
    search: vnbench.Search,
    size: int,
    crossover_probability: float,
    flips: float,
    patience: float,
) -> NoReturn:
    """Run the genetic algorithm, and restart it whenever it stalls."""
    starts = StartSampler(problem, search.rng)
    score = ScoreCache(search.evaluate, search, starts.genome)
    while True:
        operators = binary_operators(crossover_probability, flips)
        algorithm = GA(pop_size=size, sampling=starts.population(size), **operators)
        _run_until_stalled(algorithm, len(starts.genome), score, search, patience)


def run_pso(
    problem: vnbench.ProblemInstance, search: vnbench.Search, size: int, patience: float, **settings: float
) -> NoReturn:
    """Run the particle swarm with pymoo's `settings`, and restart it whenever it stalls."""
    starts = StartSampler(problem, search.rng)
    score = ScoreCache(search.evaluate, search, starts.genome)
    stations = len(starts.genome)
    while True:
        # A random position in the part of the unit cube that stands for each start.
        positions = (starts.population(size) + search.rng.random((size, stations))) / 2
        algorithm = PSO(pop_size=size, sampling=positions, initial_velocity="zero", **settings)
        _run_until_stalled(algorithm, stations, lambda position: score(position > 0.5), search, patience)


def run_nsga2(
    problem: vnbench.ProblemInstance,
    search: vnbench.Search,
    size: int,
    crossover_probability: float,
    flips: float,
) -> vnbench.Selection:
    """Run NSGA-II until the budget is gone, and return the best point of its front under the goal."""
    starts = StartSampler(problem, search.rng)
    stations = len(starts.genome)
    archive = ParetoArchive(problem, search, max(size, _FRONT_POINTS))
    archive.score(first_answer(problem))
    try:
        if 2**stations <= size:
            for selection in every_selection(stations):
                archive.score(selection)
            search.note(exhausted=True)
            return archive.offer()
        while True:
            # Starts of many sizes spread the first generation along the front.
            population = np.array([starts.draw(scale) for scale in np.linspace(1.3, 0.3, size)])
            operators = binary_operators(crossover_probability, flips)
            algorithm = NSGA2(pop_size=size, sampling=population, **operators)
            rng = _ClockedGenerator(search)
            for _ in _generations(algorithm, stations, archive.score, rng, objectives=2):
                archive.offer()
    except vnbench.BudgetSpent:
        return archive.offer()


def warm_up() -> None:
    """Run two generations of a toy problem, since pymoo imports more of itself during the first ones."""
    algorithm = NSGA2(pop_size=4, sampling=np.eye(4, dtype=bool), **binary_operators(0.5, 2))
    rng = np.random.default_rng(0)
    generations = _generations(algorithm, 4, lambda z: (z.sum(), -float(z.argmax())), rng, objectives=2)
    list(itertools.islice(generations, 2))


def _run_until_stalled(
    algorithm: Algorithm, stations: int, score: _Score, search: vnbench.Search, patience: float
) -> None:
    detector = StallDetector(patience, stations)
    for scores in _generations(algorithm, stations, score, _ClockedGenerator(search), objectives=1):
        if detector.stalled(scores.min(), len(scores)):
            return


def _generations(
    algorithm: Algorithm, stations: int, score: _Score, rng: np.random.Generator, *, objectives: int
) -> Iterator[np.ndarray]:
    """Yield the scores of each generation, until mating finds nothing but duplicates."""
    space = Problem(n_var=stations, n_obj=objectives, xl=0.0, xu=1.0)
    algorithm.setup(space, termination=NoTermination(), verbose=False)
    algorithm.random_state = rng
    if hasattr(algorithm, "mating"):
        algorithm.mating.n_max_iterations = _MATING_ROUNDS
    while True:
        children = algorithm.ask()
        if children is None or len(children) == 0:
            return
        scores = np.array([score(genes) for genes in children.get("X")], dtype=float)
        Evaluator().eval(StaticProblem(space, F=scores.reshape(len(children), objectives)), children)
        algorithm.tell(infills=children)
        yield scores
