"""Strategies in turn under one time limit, each starting from the best answer so far."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from vnbench.execution.supervisor import Job, Supervisor
from vnbench.model import Problem
from vnbench.slicing.evaluator import Evaluator
from vnbench.strategy.meter import Candidate, Event, Limits
from vnbench.strategy.outcome import Ending, Outcome


class Position(NamedTuple):
    seconds: float
    objective: float
    bound: float | None
    feasible: bool


class StrategyChain:
    """Folds all runs into one outcome, whose answer is the best selection that any of them saw."""

    def __init__(self, problem: Problem, evaluator: Evaluator, watcher: Callable[[Position], None]) -> None:
        self._problem, self._evaluator, self._watcher = problem, evaluator, watcher
        self._outcome = Outcome(math.inf)
        self._before = (0.0, 0)  # the seconds and evaluations of the runs that are over
        self._cpu_seconds, self._feasible = 0.0, False

    def run(self, jobs: Sequence[Job], time_limit: float) -> Outcome:
        """A job's own limit caps its part of `time_limit`. Ctrl-C ends the relay with the best so far."""
        outcome, ending = self._outcome, Ending("budget")
        try:
            with Supervisor() as supervisor:
                for job in jobs:
                    if (left := time_limit - outcome.seconds) > 0:
                        ending = self._leg(supervisor, job, min(left, job.limits.seconds), ending)
        except KeyboardInterrupt:
            ending = Ending("budget", message="interrupted: this is the best so far")
            outcome.notes["interrupted"] = True
        # Set directly: a failure of the last strategy must not take an earlier one's answer with it.
        outcome.ending = ending._replace(cpu_seconds=self._cpu_seconds)
        return outcome

    def _leg(self, supervisor: Supervisor, job: Job, seconds: float, earlier: Ending) -> Ending:
        best = self._outcome.answer
        start = best.selection(len(self._problem.stations)) if best else None
        job = Job(job.strategy, job.goal, job.seed, Limits(seconds), start, job.file)
        own = supervisor.run(job, self._problem.instance, self._hear)
        self._before = (self._outcome.seconds, self._outcome.evaluations)
        assert own.ending is not None
        self._cpu_seconds += own.ending.cpu_seconds
        return earlier if earlier.status == "error" else own.ending

    def _hear(self, event: Event) -> None:
        outcome = self._outcome
        event = event._replace(
            seconds=event.seconds + self._before[0], evaluations=event.evaluations + self._before[1]
        )
        if event.kind == "best":
            self._consider(event, event.content[0])
        elif event.kind == "offer":
            self._consider(event, event.content)
        elif event.kind == "end" and event.content.returned:
            self._consider(event, event.content.returned)
        elif event.kind == "note" or (
            event.kind == "bound" and (outcome.bound is None or event.content > outcome.bound)
        ):
            outcome.hear(event)
        outcome.hear(event._replace(kind="tick"))
        if outcome.answer:
            self._watcher(Position(outcome.seconds, outcome.best_seen, outcome.bound, self._feasible))

    def _consider(self, event: Event, candidate: Candidate) -> None:
        selection = candidate.selection(len(self._problem.stations))
        if candidate.satisfaction is None:
            candidate = candidate._replace(satisfaction=self._evaluator.satisfaction(selection))
        assert candidate.satisfaction is not None
        figures = self._problem.stations.cost_of(selection), candidate.satisfaction
        if (objective := self._problem.objective(*figures)) < self._outcome.best_seen:
            self._feasible = self._problem.goal.feasible(*figures)
            self._outcome.hear(event._replace(kind="best", content=(candidate, objective)))
