"""One call of a strategy's `select`, in this process."""

from __future__ import annotations

import os
import random
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from vnbench.errors import Unsupported
from vnbench.model import Problem, Selection
from vnbench.strategy.arrays import as_selection
from vnbench.strategy.budget import BudgetTracker, Limits
from vnbench.strategy.events import Candidate, Event
from vnbench.strategy.exchange import Exchange
from vnbench.strategy.outcome import Ending
from vnbench.strategy.protocol import Declarations, SelectionStrategy
from vnbench.strategy.search import Search
from vnbench.strategy.sharing import OTHER_PROCESS
from vnbench.strategy.watchdog import Interrupted, Watchdog, wraps_budget_spent

if TYPE_CHECKING:
    from vnbench.slicing.protocols import Evaluator

_CORE = str(Path(__file__).parents[1]) + os.sep
_LONGEST_MESSAGE = 2000


def attempt(
    strategy: SelectionStrategy,
    problem: Problem,
    evaluator: Evaluator,
    seed: int,
    limits: Limits,
    listener: Callable[[Event], None],
    *,
    start: Selection | None = None,
    exchange: Exchange | None = None,
    catch: bool = True,
    warm_up: Callable[[], None] | None = None,
) -> None:
    """Run a strategy, and tell the listener all that happens, from "start" to "end".

    The listener gets one event at a time, and none after "end". Without `catch`, the strategy's exceptions
    pass through, for a debugger. `warm_up` stands in for the strategy's own, if that has been called already.
    """
    run = _Attempt(BudgetTracker(problem, limits, listener), catch)
    try:
        declared = _prepare(strategy, problem, evaluator, seed, warm_up)
        if declared.exact:
            limits = Limits(limits.seconds)
        # A new tracker, so that the clock starts after the warm-up.
        run = _Attempt(BudgetTracker(problem, limits, listener), catch)
        evaluator.restart(run.tracker.alarm)
        run.tracker.emit("start")
        search = Search(
            run.tracker, evaluator, seed, start, declared.why_bounds_are_dropped(problem), exchange
        )
        run.returned(run.watchdog.call(lambda: strategy.select(problem, search)))
    except Interrupted:
        pass  # the watchdog has ended the run
    except (Exception, SystemExit) as error:
        run.raised(error)
    finally:
        run.tracker.close()
        evaluator.restart()  # without the run's alarm


def failure(error: BaseException) -> Ending:
    """Return an exception as an ending, with the author's frames and none of the framework's."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(_CORE)]
    message = f"{type(error).__name__}: {error}".removesuffix(": ")
    return Ending("error", message=message[:_LONGEST_MESSAGE], traceback="".join(report.format()))


def _prepare(
    strategy: SelectionStrategy,
    problem: Problem,
    evaluator: Evaluator,
    seed: int,
    warm_up: Callable[[], None] | None,
) -> Declarations:
    """Do all that comes before the clock starts."""
    declared = Declarations.of(strategy)
    if problem.goal.kind not in declared.goals:
        raise Unsupported(f"it takes the goal {' or '.join(declared.goals)}, not {problem.goal.kind}")
    if warm_up:
        warm_up()
    elif hasattr(strategy, "warm_up"):
        strategy.warm_up()
    evaluator.warm_up()
    # Some libraries draw from the global generators, which must not remember an earlier run.
    random.seed(seed)
    np.random.seed(seed % 2**32)
    return declared


class _Attempt:
    """Turns the way in which `select` stopped into the run's "end" event."""

    def __init__(self, tracker: BudgetTracker, catch: bool) -> None:
        self.tracker = tracker
        self.watchdog = Watchdog(tracker, lambda: self._end(Ending("budget")))
        self._catch = catch
        self._cpu_at_start = _cpu_seconds()

    def returned(self, value: object) -> None:
        try:
            answer = self._answer(value)
        except ValueError as error:
            if self.watchdog.thread_ran_out:
                self._end(Ending("budget"))
            else:
                self._end(Ending("error", message=f"select returned something invalid: {error}"))
        else:
            self._end(Ending("budget" if self.tracker.ran_out else "finished", answer))

    def raised(self, error: BaseException) -> None:
        if isinstance(error, Unsupported):
            self._end(Ending("unsupported", message=str(error) or "it gave no reason"))
        elif wraps_budget_spent(error):
            self._end(Ending("budget"))
        elif self.watchdog.thread_ran_out:
            # Most likely it missed that thread's results.
            message = f"its budget ran out in a thread, and select then raised {failure(error).message}"
            self._end(Ending("budget", message=message))
        elif self._catch:
            self._end(failure(error))
        else:
            raise error

    def _answer(self, value: object) -> Candidate | None:
        """Return what `select` returned, or None where an earlier selection is to stand."""
        if value is not None:
            return Candidate.of(as_selection(value, self.tracker.problem.stations))
        if self.tracker.offered is None and self.tracker.best is None:
            raise ValueError("None, with nothing offered or evaluated. Return a selection, or offer one.")
        return None

    def _end(self, ending: Ending) -> None:
        if self.tracker.guard.violated:
            ending = Ending("error", message=OTHER_PROCESS, traceback=ending.traceback)
        self.tracker.end(ending._replace(cpu_seconds=_cpu_seconds() - self._cpu_at_start))


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
