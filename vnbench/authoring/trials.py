"""The supervised runs of `plugin check`, and the true optima to hold them against."""

import itertools
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vnbench.execution.supervisor import Job, Supervisor
from vnbench.model import Goal, Instance, Problem, Selection
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.budget import Limits
from vnbench.strategy.outcome import Ending, Outcome
from vnbench.strategy.protocol import Declarations
from vnbench.strategy.specs import StrategySpec
from vnbench.text import counted

EVALUATIONS = 120
SHORT_SECONDS = 0.5
_MOST_TO_ENUMERATE = 8


class Failed(Exception):
    """The strategy fails a check, for the reason given."""

    def __init__(self, reason: str, traceback: str | None = None) -> None:
        super().__init__(reason)
        self.traceback = traceback


class Inconclusive(Exception):
    """A check does not apply, or could not be made."""


@dataclass(frozen=True)
class Trial:
    """One run of the strategy under test."""

    problem: Problem
    outcome: Outcome
    ending: Ending

    def __str__(self) -> str:
        return f"with {counted(len(self.problem.stations), 'station')} and {self.problem.goal}"

    @property
    def out_of_time(self) -> bool:
        """Whether it was time that ended the run, or nearly so."""
        return self.outcome.seconds >= 0.9 * self.outcome.time_limit

    @property
    def answer(self) -> Selection:
        """The run's answer. Without one, this raises `Failed` or `Inconclusive`."""
        if self.ending.status == "unsupported":
            raise Inconclusive(f"it declines: {self.ending.message}")
        if self.ending.status == "killed":
            raise Failed(f"{self}, it had to be killed. Stop when search.done is true.")
        if self.ending.status == "error":
            raise Failed(f"{self}: {self.ending.message}", self.ending.traceback)
        if self.outcome.answer is None:
            raise Failed(f"{self}, the budget ended it with no answer. Call search.offer early.")
        return self.outcome.answer.selection(len(self.problem.stations))

    @property
    def figures(self) -> tuple[float, float]:
        """The answer's cost and satisfaction."""
        return self._figures(self.answer)

    @property
    def best_known(self) -> float:
        """The optimum, by brute force, or on a larger instance the best that the run saw."""
        if len(self.problem.stations) <= _MOST_TO_ENUMERATE:
            return min(itertools.starmap(self.problem.objective, _all_figures(self.problem.instance)))
        found = [candidate for candidate in (self.outcome.best, self.outcome.answer) if candidate]
        selections = [candidate.selection(len(self.problem.stations)) for candidate in found]
        return min((self.problem.objective(*self._figures(z)) for z in selections), default=np.inf)

    def _figures(self, z: Selection) -> tuple[float, float]:
        return self.problem.stations.cost_of(z), evaluator_for(self.problem.instance).satisfaction(z)


class Trials:
    """Runs one strategy, and remembers every run."""

    def __init__(self, spec: StrategySpec, supervisor: Supervisor, seconds: float) -> None:
        self._strategy = spec.build(spec.options)
        self._file = spec.offered.file
        self._supervisor = supervisor
        self._seconds = seconds
        self.declared = Declarations.of(self._strategy)
        self.made: list[Trial] = []

    def run(
        self,
        instance: Instance,
        goal: Goal,
        seed: int = 0,
        evaluations: int | None = EVALUATIONS,
        seconds: float | None = None,
    ) -> Trial:
        """Make one supervised run."""
        limits = Limits(seconds or self._seconds, evaluations)
        outcome = self._supervisor.run(Job(self._strategy, goal, seed, limits, file=self._file), instance)
        assert outcome.ending is not None
        trial = Trial(Problem(instance, goal), outcome, outcome.ending)
        self.made.append(trial)
        if trial.out_of_time and seconds is None:
            self._seconds = SHORT_SECONDS  # it would use up every later limit too
        return trial


@lru_cache(maxsize=16)
def _all_figures(instance: Instance) -> list[tuple[float, float]]:
    """Return the cost and satisfaction of every selection that has the required stations."""
    evaluator = evaluator_for(instance)
    selections = np.array(list(itertools.product([False, True], repeat=len(instance.stations))))
    selections = selections[selections[:, instance.stations.required].all(axis=1)]
    return [(instance.stations.cost_of(z), evaluator.satisfaction(z)) for z in selections]
