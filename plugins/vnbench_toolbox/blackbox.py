"""The parts that black-box searches share: a base class, common options, a score cache and a restart rule."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Annotated, NoReturn

import numpy as np
from annotated_types import Gt, Interval
from numpy.typing import ArrayLike

import vnbench
from vnbench_toolbox.genome import Genome
from vnbench_toolbox.starts import first_answer

ALL_GOALS = ("alpha", "target", "budget")

Population = Annotated[int, Interval(ge=2, le=10_000), "Individuals in a generation."]
CrossoverProbability = Annotated[float, Interval(ge=0, le=1), "Chance that parents are crossed."]
Flips = Annotated[float, Gt(0), "Bits that mutation flips, on average: half leased, half not."]
Patience = Annotated[float, Gt(0), "Restart after this many tries per station without progress."]

_MOST_STATIONS_TO_ENUMERATE = 6
_HITS_PER_EVALUATION = 10
_CACHE_BYTES = 50e6
_BYTES_PER_ENTRY = 120  # beside its key


class BlackBoxSearch(ABC):
    """A search that runs until its budget is gone. Its answer is the best selection that it evaluated."""

    goals = ALL_GOALS

    def select(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
        """Score every selection if there are few, and otherwise explore."""
        genome = Genome(problem)
        if len(genome) <= _MOST_STATIONS_TO_ENUMERATE and 2 ** len(genome) <= search.evaluations_left:
            search.note(exhausted=True)
            return min(map(genome.selection, every_selection(len(genome))), key=search.evaluate)
        search.evaluate(genome.selection(first_answer(problem)))
        return self.explore(problem, search)

    @abstractmethod
    def explore(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> NoReturn:
        """Evaluate selections until `search` raises `BudgetSpent`."""


class ScoreCache:
    """A scoring function that takes a genome's bits, and remembers its results.

    Every tenth hit in a row counts as an evaluation, so that a converged search still uses up its budget.
    """

    def __init__(
        self, score: Callable[[vnbench.Selection], float], search: vnbench.Search, genome: Genome
    ) -> None:
        self._genome = genome
        self._score = score
        self._search = search
        self._scores: dict[bytes, float] = {}
        self._hits_in_a_row = 0

    def __call__(self, bits: ArrayLike) -> float:
        bits = np.asarray(bits, dtype=bool)
        key = np.packbits(bits).tobytes()
        if key in self._scores:
            self._hits_in_a_row += 1
            charged = self._hits_in_a_row % _HITS_PER_EVALUATION == 0
            self._search.spend(1 if charged else 0)  # spending 0 still checks the clock
            return self._scores[key]
        if len(self._scores) * (len(key) + _BYTES_PER_ENTRY) > _CACHE_BYTES:
            self._scores.clear()
        self._hits_in_a_row = 0
        score = self._score(self._genome.selection(bits))
        self._scores[key] = score
        return score


class StallDetector:
    """The restart rule: a search has stalled after `patience` tries per station without a better score."""

    def __init__(self, patience: float, stations: int) -> None:
        self._allowed_tries = patience * stations
        self._idle_tries = 0
        self._best = math.inf

    def stalled(self, best: float, tries: int) -> bool:
        """Record the best score after a further number of tries, and return whether to restart."""
        if best < self._best:
            self._best = best
            self._idle_tries = 0
        else:
            self._idle_tries += tries
        return self._idle_tries >= self._allowed_tries


def every_selection(stations: int) -> np.ndarray:
    """Return all 2 ** stations selections, one a row."""
    return np.array(list(itertools.product([False, True], repeat=stations)), dtype=bool)


def flip_chance(flips: float, bits: ArrayLike) -> np.ndarray:
    """Return the mutation rate at which a group of `bits` bits gets half of the `flips`.

    The leased stations are one group and the rest another. One rate for all would add far more than it drops.
    """
    return np.minimum(flips / 2 / np.maximum(bits, 1), 0.5)
