"""Runs strategies in turn or side by side under one time limit, and keeps their best answer, for `solve`."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from vnbench.execution.side_by_side import Workers
from vnbench.execution.supervisor import Job
from vnbench.model import Problem
from vnbench.model.goal import OPTIMAL_GAP
from vnbench.slicing.protocols import Evaluator
from vnbench.strategy.budget import Limits
from vnbench.strategy.events import Candidate, Event
from vnbench.strategy.exchange import Exchange
from vnbench.strategy.outcome import Ending, Outcome

# Scoring takes a core from the runs. While they go on, it may take this long, and this share of their time.
_SCORING_SECONDS = 0.3
_SCORING_SHARE = 0.04


class Position(NamedTuple):
    """Where a chain stands: its best answer's objective and feasibility, and the best bound."""

    seconds: float
    objective: float
    bound: float | None
    feasible: bool


class StrategyChain:
    """Folds several runs into one outcome, whose answer is the best selection that any of them saw.

    A selection counts only once it is scored here. Where scoring cannot keep up with a run, only that run's
    latest best and latest offer are scored. `watcher` is told the position after each event, once there is
    an answer.
    """

    def __init__(self, problem: Problem, evaluator: Evaluator, watcher: Callable[[Position], None]) -> None:
        self._problem = problem
        self._evaluator = evaluator
        self._watcher = watcher
        self._outcome = Outcome(math.inf)
        self._feasible = False
        self._exchange: Exchange | None = None
        self._unscored: dict[tuple[int, str], Candidate] = {}  # by run and kind of event
        self._scoring_seconds = 0.0
        self._stage_began = 0.0
        self._counted: list[int] = []  # the evaluations of each run of this stage

    def run(self, workers: Workers, stages: Sequence[Sequence[Job]], time_limit: float) -> Outcome:
        """Run each stage's jobs side by side, from the best answer so far, and within their own limits too.

        Ctrl-C ends the chain with the best so far.
        """
        outcome = self._outcome
        endings: list[Ending] = []
        try:
            with self._sharing(sum(map(len, stages))):
                for jobs in stages:
                    if outcome.seconds >= time_limit or self._is_settled():
                        break
                    endings += self._run_stage(workers, jobs, time_limit - outcome.seconds)
            errors = [ending for ending in endings if ending.status == "error"]
            ending = errors[0] if errors else endings[-1]
        except KeyboardInterrupt:
            self._score_unscored()
            ending = Ending("budget", message="interrupted: this is the best so far")
            outcome.notes["interrupted"] = True
        # Set directly: a failure of the last strategy must not take an earlier one's answer with it.
        outcome.ending = ending._replace(cpu_seconds=sum(each.cpu_seconds for each in endings))
        return outcome

    @contextlib.contextmanager
    def _sharing(self, runs: int) -> Iterator[None]:
        """Open the exchange, unless a run is alone or no file can be made."""
        with contextlib.ExitStack() as stack:
            if runs > 1:
                with contextlib.suppress(OSError):
                    folder = stack.enter_context(TemporaryDirectory(prefix="vnbench-"))
                    self._exchange = Exchange(Path(folder, "best"))
            yield

    def _run_stage(self, workers: Workers, jobs: Sequence[Job], seconds_left: float) -> list[Ending]:
        best = self._outcome.answer
        jobs = [
            replace(
                job,
                limits=Limits(min(seconds_left, job.limits.seconds)),
                start=best.selection(len(self._problem.stations)) if best else job.start,
                exchange=self._exchange,
            )
            for job in jobs
        ]
        self._stage_began, self._counted = self._outcome.seconds, [0] * len(jobs)
        return workers.run(jobs, self._problem.instance, self._handle_event, self._is_settled)

    def _is_settled(self) -> bool:
        """Say whether the answer is proved optimal, or a solver has shown that none meets the goal."""
        if not self._feasible:
            return bool(self._outcome.notes.get("unreachable"))
        goal, objective, bound = self._problem.goal, self._outcome.best_seen, self._outcome.bound
        if bound is None or goal.refutes(objective, bound):
            return False
        return goal.gap(objective, bound) <= OPTIMAL_GAP

    def _handle_event(self, run: int, event: Event) -> None:
        """Take in what one run's event adds to the chain, on the chain's clock."""
        outcome = self._outcome
        outcome.seconds = max(outcome.seconds, self._stage_began + event.seconds)
        outcome.evaluations += max(0, event.evaluations - self._counted[run])
        self._counted[run] = event.evaluations
        if event.kind == "best":
            self._unscored[run, "best"] = event.content[0]
        elif event.kind == "offer":
            self._unscored[run, "offer"] = event.content
        elif event.kind == "end" and event.content.returned:
            self._unscored[run, "end"] = event.content.returned
        elif event.kind == "note" or self._raises_bound(event):
            outcome.handle_event(event._replace(seconds=outcome.seconds, evaluations=outcome.evaluations))
        has_time = self._scoring_seconds < _SCORING_SECONDS + _SCORING_SHARE * outcome.seconds
        if has_time or event.kind == "end":
            self._score_unscored()
        if outcome.answer:
            self._watcher(Position(outcome.seconds, outcome.best_seen, outcome.bound, self._feasible))

    def _raises_bound(self, event: Event) -> bool:
        if event.kind != "bound":
            return False
        return self._outcome.bound is None or event.content > self._outcome.bound

    def _score_unscored(self) -> None:
        """Score the selections that wait. What a run claims for one serves only to pass over it."""
        started = time.perf_counter()
        for candidate in sorted(set(self._unscored.values()), key=self._objective_at_best):
            answer = self._outcome.answer
            is_new = answer is None or answer.bits != candidate.bits
            if is_new and self._objective_at_best(candidate) < self._outcome.best_seen:
                self._keep_if_better(candidate)
        self._unscored.clear()
        self._scoring_seconds += time.perf_counter() - started

    def _objective_at_best(self, candidate: Candidate) -> float:
        stations = self._problem.stations
        satisfaction = 1.0 if candidate.satisfaction is None else candidate.satisfaction
        return self._problem.objective(stations.cost_of(candidate.selection(len(stations))), satisfaction)

    def _keep_if_better(self, candidate: Candidate) -> None:
        outcome, stations = self._outcome, self._problem.stations
        selection = candidate.selection(len(stations)) | stations.required
        cost, satisfaction = stations.cost_of(selection), self._evaluator.satisfaction(selection)
        objective = self._problem.objective(cost, satisfaction)
        if objective < outcome.best_seen:
            self._feasible = self._problem.goal.feasible(cost, satisfaction)
            scored = Candidate.of(selection, satisfaction)
            outcome.handle_event(Event("best", outcome.seconds, outcome.evaluations, (scored, objective)))
            if self._exchange:
                self._exchange.write(scored, objective)
