"""Which claimed bounds stand, given all that any run reached."""

import logging
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from vnbench.model.goal import OPTIMAL_GAP, Goal
from vnbench.study.record import Run, Status

log = logging.getLogger("vnbench")


class Evidence:
    """The lowest train objective that has been reached on each instance and goal."""

    def __init__(self, runs: Iterable[Run] = ()) -> None:
        self._lowest: dict[tuple[str, Goal], float] = {}
        self._refuted: Counter[tuple[str, str]] = Counter()
        for run in runs:
            self.add(run)

    def add(self, run: Run) -> None:
        reached = [self._lowest.get((run.instance, run.goal), math.inf)]
        reached += [run.train.objective] if run.train else []
        if run.scored_by and run.best_seen is not None:
            reached.append(run.best_seen)
        if not run.scored_by:
            # Its `best_seen` came unchecked from the strategy's process, but the caller scored its front.
            figures = [(point["cost"], point["train"]) for point in run.front]
            reached += [run.goal.objective(*each, 1.0) for each in figures if run.goal.feasible(*each)]
        self._lowest[run.instance, run.goal] = min(reached)

    def settled(self, run: Run) -> Run:
        """The run with the `bound` and `status` that the evidence allows."""
        bound, lowest = run.claimed_bound, self._lowest[run.instance, run.goal]
        status: Status = run.ended
        if bound is not None and lowest < math.inf and run.goal.refutes(lowest, bound):
            self._refuted[run.label, run.scenario] += 1
            bound = None
        if bound is not None:
            bound = min(bound, lowest)
            answered = run.train is not None and run.train.feasible and not run.failed
            if run.train and answered and run.goal.gap(run.train.objective, bound) <= OPTIMAL_GAP:
                status = "optimal"
        return run if (bound, status) == (run.bound, run.status) else replace(run, bound=bound, status=status)

    def warn(self) -> None:
        for (label, scenario), count in self._refuted.items():
            log.warning(
                "%s claimed a false bound on %s in %d %s: a selection scores below it. The bound is dropped.",
                *(label, scenario, count, "run" if count == 1 else "runs"),
            )


def settle(runs: Iterable[Run]) -> list[Run]:
    runs = list(runs)
    evidence = Evidence(runs)
    settled = [evidence.settled(run) for run in runs]
    evidence.warn()
    return settled
