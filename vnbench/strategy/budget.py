"""One run's budget: its limits, its clock and its count of evaluations."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vnbench.errors import BudgetSpent
from vnbench.model import Problem, Selection
from vnbench.strategy.events import Candidate, Event, EventKind
from vnbench.strategy.outcome import SLACK_SECONDS
from vnbench.strategy.sharing import AccessGuard

# How often a run that finds nothing new still reports its count.
TICK_SECONDS = 0.25


@dataclass(frozen=True)
class Limits:
    """A run's budget. Without `evaluations`, only time limits it."""

    seconds: float
    evaluations: int | None = None


class BudgetTracker:
    """Counts a run's time and evaluations, and sends its events to the listener.

    Once threads may run, a caller holds `guard.lock` around `count`, `observe`, `offer` and `emit`.

    Attributes:
        ran_out: Whether the strategy was told that its budget is gone.
        closed: Whether the run is over. Nothing is then counted or sent.
        best: The best selection that was evaluated.
        best_objective: Its objective.
        offered: The last selection that was offered.
        alarm: For `Evaluator.restart`. It is set once no result can be in time any more.
    """

    def __init__(self, problem: Problem, limits: Limits, listener: Callable[[Event], None]) -> None:
        self.problem = problem
        self.guard = AccessGuard()
        self.evaluations = 0
        self.ran_out = False
        self.closed = False
        self.best: Candidate | None = None
        self.offered: Candidate | None = None
        self.best_objective = math.inf
        self.alarm = np.zeros(1, bool)
        self._max_evaluations = math.inf if limits.evaluations is None else limits.evaluations
        self._time_limit = limits.seconds
        self._listener = listener
        self._end_sent = False
        self._next_tick = TICK_SECONDS
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        left = max(0.0, self._time_limit - self.seconds)
        if left == 0:
            self.ran_out = True
        return left

    @property
    def evaluations_left(self) -> float:
        return self._max_evaluations - self.evaluations

    @property
    def done(self) -> bool:
        if self.evaluations >= self._max_evaluations or self.seconds >= self._time_limit:
            self.ran_out = True
            return True
        return False

    def count(self, evaluations: int = 1) -> None:
        """Count evaluations, or raise `BudgetSpent` if they do not all fit."""
        seconds = time.perf_counter() - self._started
        if seconds >= self._time_limit or self.evaluations + evaluations > self._max_evaluations:
            self.ran_out = True
            raise BudgetSpent
        self.evaluations += evaluations
        if seconds >= self._next_tick:
            self._next_tick = seconds + TICK_SECONDS
            self.emit("tick")

    def set_alarm_if_late(self) -> None:
        """Make an evaluation give up if its result would come too late. This needs no lock."""
        if self.seconds > self._time_limit + SLACK_SECONDS:
            self.alarm[0] = True

    def check_alarm(self) -> None:
        """Raise `BudgetSpent` if the evaluation that has just returned may have given up."""
        if self.alarm[0]:
            self.ran_out = True
            raise BudgetSpent

    def observe(self, selection: Selection, cost: float, satisfaction: float) -> float:
        """Return the objective of a selection just evaluated, and report it if it is the best so far."""
        self.check_alarm()
        objective = self.problem.objective(cost, satisfaction)
        if objective < self.best_objective:
            self.best_objective = objective
            self.best = Candidate.of(selection, satisfaction)
            self.emit("best", (self.best, objective))
        return objective

    def offer(self, candidate: Candidate) -> None:
        """Report the strategy's answer so far, unless it is the same as the last."""
        if candidate == self.offered:
            return
        self.offered = candidate
        if self.best and self.best.bits == candidate.bits:
            candidate = self.best
        self.emit("offer", candidate)

    def emit(self, kind: EventKind, content: object = None) -> None:
        """Send an event, unless the run is over."""
        if not self.closed:
            self._listener(Event(kind, self.seconds, self.evaluations, content))

    def end(self, ending: object) -> None:
        """Stop the run and send its "end" event. Only the first call sends one."""
        seconds = self.seconds  # a wait for another thread's evaluation must not make the answer late
        self._stop()
        if self.guard.forked:  # the strategy forked, and its copy came back as well
            self._listener(Event("end", seconds, self.evaluations, ending))
            return
        with self.guard.lock:
            if not self._end_sent:
                self._end_sent = True
                self._listener(Event("end", seconds, self.evaluations, ending))

    def close(self) -> None:
        """Stop the run, and wait until no thread uses its evaluator."""
        self._stop()
        if not self.guard.forked:
            with self.guard.lock:
                self.guard.remove_marker()

    def _stop(self) -> None:
        """Turn away the strategy's threads. This needs no lock, so they cannot delay it."""
        self.closed = True
        self._time_limit = -math.inf
