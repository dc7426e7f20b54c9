"""Runs strategies in turn under one time limit, each starting from the best answer so far, for `solve`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from vnbench.execution.supervisor import Job, Supervisor
from vnbench.model import Problem
from vnbench.slicing.protocols import Evaluator
from vnbench.strategy.budget import Limits
from vnbench.strategy.events import Candidate, Event
from vnbench.strategy.outcome import Ending, Outcome


class Position(NamedTuple):
    """Where a chain stands: its best answer's objective and feasibility, and the best bound."""

    seconds: float
    objective: float
    bound: float | None
    feasible: bool


class StrategyChain:
    """Folds several runs into one outcome, whose answer is the best selection that any of them saw.

    `watcher` is told the position after each event, once there is an answer.
    """

    def __init__(self, problem: Problem, evaluator: Evaluator, watcher: Callable[[Position], None]) -> None:
        self._problem = problem
        self._evaluator = evaluator
        self._watcher = watcher
        self._outcome = Outcome(math.inf)
        self._feasible = False
        # The totals of the runs that are over.
        self._seconds = 0.0
        self._evaluations = 0
        self._cpu_seconds = 0.0

    def run(self, supervisor: Supervisor, jobs: Sequence[Job], time_limit: float) -> Outcome:
        """Run the jobs, each within its own limit too. Ctrl-C ends the chain with the best so far."""
        outcome, ending = self._outcome, Ending("budget")
        try:
            for job in jobs:
                seconds_left = time_limit - outcome.seconds
                if seconds_left <= 0:
                    break
                latest = self._run_job(supervisor, job, min(seconds_left, job.limits.seconds))
                if ending.status != "error":  # the first error is the one to report
                    ending = latest
        except KeyboardInterrupt:
            ending = Ending("budget", message="interrupted: this is the best so far")
            outcome.notes["interrupted"] = True
        # Set directly: a failure of the last strategy must not take an earlier one's answer with it.
        outcome.ending = ending._replace(cpu_seconds=self._cpu_seconds)
        return outcome

    def _run_job(self, supervisor: Supervisor, job: Job, seconds: float) -> Ending:
        best = self._outcome.answer
        start = best.selection(len(self._problem.stations)) if best else job.start
        job = replace(job, limits=Limits(seconds), start=start)
        ending = supervisor.run(job, self._problem.instance, self._handle_event).ending
        assert ending is not None
        self._seconds, self._evaluations = self._outcome.seconds, self._outcome.evaluations
        self._cpu_seconds += ending.cpu_seconds
        return ending

    def _handle_event(self, event: Event) -> None:
        """Pass on what one run's event adds to the chain, on the chain's clock."""
        outcome = self._outcome
        event = event._replace(
            seconds=event.seconds + self._seconds, evaluations=event.evaluations + self._evaluations
        )
        if event.kind == "best":
            candidate, _ = event.content
            self._keep_if_better(event, candidate)
        elif event.kind == "offer":
            self._keep_if_better(event, event.content)
        elif event.kind == "end" and event.content.returned:
            self._keep_if_better(event, event.content.returned)
        elif event.kind == "note" or self._raises_bound(event):
            outcome.handle_event(event)
        outcome.handle_event(event._replace(kind="tick"))
        if outcome.answer:
            self._watcher(Position(outcome.seconds, outcome.best_seen, outcome.bound, self._feasible))

    def _raises_bound(self, event: Event) -> bool:
        if event.kind != "bound":
            return False
        return self._outcome.bound is None or event.content > self._outcome.bound

    def _keep_if_better(self, event: Event, candidate: Candidate) -> None:
        selection = candidate.selection(len(self._problem.stations))
        satisfaction = candidate.satisfaction
        if satisfaction is None:
            satisfaction = self._evaluator.satisfaction(selection)
        cost = self._problem.stations.cost_of(selection)
        objective = self._problem.objective(cost, satisfaction)
        if objective < self._outcome.best_seen:
            self._feasible = self._problem.goal.feasible(cost, satisfaction)
            scored = candidate._replace(satisfaction=satisfaction)
            self._outcome.handle_event(event._replace(kind="best", content=(scored, objective)))
