"""Runs the user's strategy, or the default ones, on one problem after another under one clock."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from vnbench.execution.chain import Position, StrategyChain
from vnbench.execution.side_by_side import Workers
from vnbench.execution.supervisor import Job
from vnbench.model import Goal, Problem, Selection
from vnbench.slicing.protocols import Evaluator
from vnbench.strategy.budget import Limits
from vnbench.strategy.events import Candidate, Event
from vnbench.strategy.outcome import Ending, Outcome
from vnbench.strategy.protocol import Declarations

_LARGEST_HEURISTIC_SHARE = 0.6  # of the time for one problem
_LEAST_HEURISTIC_SHARE = 0.02
_ENOUGH_HEURISTIC_SECONDS = 0.3  # for a small region


class Solver:
    """Solves problems with the user's strategy, or by default with a heuristic and an exact solver.

    With one worker those two run in turn, and with more side by side. Further workers run the first strategy
    with other seeds. The clock is wall time from the solver's making, less the time that the workers take to
    start.

    Attributes:
        interrupted: Whether Ctrl-C was pressed, after which no more problems should be given.
        failure: How the first run that raised an error, or declined its problem, ended.
    """

    def __init__(self, workers: Workers, jobs: Sequence[Job], are_default: bool) -> None:
        self.interrupted = False
        self.failure: Ending | None = None
        self._workers = workers
        self._jobs = jobs
        self._are_default = are_default
        self._started = time.monotonic()
        self._worker_is_warm = False
        self._evaluations = 0
        self._cpu_seconds = 0.0

    @property
    def seconds(self) -> float:
        """The time on the clock."""
        return time.monotonic() - self._started

    @property
    def stopped(self) -> bool:
        """Whether the user or a failing strategy has ended the search."""
        return self.interrupted or self.failure is not None

    def takes(self, goal: Goal) -> bool:
        """Say whether the strategies accept this kind of goal."""
        return all(goal.kind in Declarations.of(job.strategy).goals for job in self._jobs)

    def solve(
        self,
        evaluator: Evaluator,
        goal: Goal,
        seconds: float,
        *,
        start: Selection | None = None,
        prove: bool = True,
        watcher: Callable[[Position], None] = lambda position: None,
    ) -> Outcome:
        """Solve for a goal on the evaluator's samples. Without `prove`, the default has no exact solver."""
        jobs = [replace(job, goal=goal, limits=Limits(seconds), start=start) for job in self._jobs]
        stages = self._stages(jobs, len(evaluator.instance.stations), prove)
        before = self.seconds
        chain = StrategyChain(Problem(evaluator.instance, goal), evaluator, watcher)
        outcome = chain.run(self._workers, stages, seconds)
        if not self._worker_is_warm:
            self._started += max(0.0, self.seconds - before - outcome.seconds)
            self._worker_is_warm = True
        self._add_to_totals(outcome)
        return outcome

    def conclude(
        self, selection: Selection | None, message: str | None = None, bound: float | None = None
    ) -> Outcome:
        """Return an outcome with this answer, and with the time and the evaluations of all runs so far."""
        outcome = Outcome(math.inf, Ending("finished", message=message))
        self.bring_up_to_date(outcome)
        if selection is not None:
            outcome.answers.append(
                Event("offer", outcome.seconds, self._evaluations, Candidate.of(selection))
            )
        if bound is not None:
            outcome.bounds.append(Event("bound", outcome.seconds, self._evaluations, bound))
        return outcome

    def bring_up_to_date(self, outcome: Outcome) -> None:
        """Give an outcome the totals of all runs so far, and any failure or interruption among them."""
        assert outcome.ending is not None
        ending = outcome.ending
        if self.interrupted:
            outcome.notes["interrupted"] = True
            ending = Ending("budget", message=ending.message or "interrupted: this is the best so far")
        outcome.ending = (self.failure or ending)._replace(cpu_seconds=self._cpu_seconds)
        outcome.seconds, outcome.evaluations = self.seconds, self._evaluations

    def _stages(self, jobs: list[Job], stations: int, prove: bool) -> list[list[Job]]:
        """Return the jobs in groups that run one after the other. Those of a group run side by side."""
        first, *others = jobs
        seconds = first.limits.seconds
        if self._are_default and not prove:
            # A small region is soon solved, and the time is better spent on validation.
            first, others = replace(first, limits=Limits(min(seconds, max(1.0, (stations / 25) ** 2)))), []
        if others and len(self._workers) == 1:
            return [[replace(first, limits=Limits(_heuristic_seconds(stations, seconds)))], others]
        seeds = range(first.seed, first.seed + len(self._workers) - len(others))
        return [[*(replace(first, seed=seed) for seed in seeds), *others]]

    def _add_to_totals(self, outcome: Outcome) -> None:
        assert outcome.ending is not None
        self._evaluations += outcome.evaluations
        self._cpu_seconds += outcome.ending.cpu_seconds
        if outcome.notes.get("interrupted"):
            self.interrupted = True
        declined = outcome.ending.status == "unsupported" and outcome.answer is None
        if self.failure is None and (outcome.ending.status == "error" or declined):
            self.failure = outcome.ending


def _heuristic_seconds(stations: int, seconds: float) -> float:
    """Return the heuristic's time. A small region is soon proved; a large one needs a good answer more."""
    least = min(_ENOUGH_HEURISTIC_SECONDS, _LEAST_HEURISTIC_SHARE * seconds)
    return min(_LARGEST_HEURISTIC_SHARE * seconds, max(least, (stations / 60) ** 2))
