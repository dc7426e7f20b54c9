"""Checking the bounds that runs claim against the selections that any run found."""

import logging
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from vnbench.model.goal import OPTIMAL_GAP, Goal
from vnbench.results.record import Run, Status
from vnbench.text import counted

log = logging.getLogger("vnbench")


class BoundChecker:
    """Keeps the lowest train objective reached on each instance and goal, and drops bounds above it.

    Only figures that the caller worked out count. Add every run before checking any.
    """

    def __init__(self, runs: Iterable[Run] = ()) -> None:
        self._lowest: dict[tuple[str, Goal], float] = {}
        self._refuted: Counter[tuple[str, str]] = Counter()
        for run in runs:
            self.add(run)

    def add(self, run: Run) -> None:
        """Take the objectives that a run reached into account."""
        self.add_objective(run.instance, run.goal, min(_objectives_reached(run), default=math.inf))

    def add_objective(self, instance: str, goal: Goal, objective: float) -> None:
        """Take into account that some selection has this train objective."""
        self._lowest[instance, goal] = min(self._lowest.get((instance, goal), math.inf), objective)

    def checked(self, run: Run) -> Run:
        """Return the run with the `bound` and `status` that all runs together allow."""
        bound = self._standing_bound(run)
        status: Status = "optimal" if _proves_optimal(run, bound) else run.ended
        if (bound, status) == (run.bound, run.status):
            return run
        return replace(run, bound=bound, status=status)

    def warn(self) -> None:
        """Log a warning for each strategy and scenario whose bounds `checked` has dropped."""
        for (label, scenario), count in self._refuted.items():
            log.warning(
                "%s claimed a false bound on %s in %s: a selection scores below it. The bound is dropped.",
                label,
                scenario,
                counted(count, "run"),
            )

    def _standing_bound(self, run: Run) -> float | None:
        if run.claimed_bound is None:
            return None
        lowest = self._lowest[run.instance, run.goal]
        if lowest < math.inf and run.goal.refutes(lowest, run.claimed_bound):
            self._refuted[run.label, run.scenario] += 1
            return None
        return min(run.claimed_bound, lowest)  # it may lie above by rounding


def check_bounds(runs: Iterable[Run]) -> list[Run]:
    """Return the runs without the bounds that any of them refutes, and warn of those."""
    runs = list(runs)
    checker = BoundChecker(runs)
    checked = [checker.checked(run) for run in runs]
    checker.warn()
    return checked


def _objectives_reached(run: Run) -> list[float]:
    reached = [run.train.objective] if run.train else []
    if not run.scored_by:
        # Its `best_seen` came unchecked from the strategy's process, but the caller scored its front.
        for point in run.front:
            if run.goal.feasible(point["cost"], point["train"]):  # and so the total cost plays no part
                reached.append(run.goal.objective(point["cost"], point["train"], total_cost=1.0))
    elif run.best_seen is not None:
        reached.append(run.best_seen)
    return reached


def _proves_optimal(run: Run, bound: float | None) -> bool:
    if bound is None or run.failed or run.train is None or not run.train.feasible:
        return False
    return run.goal.gap(run.train.objective, bound) <= OPTIMAL_GAP
