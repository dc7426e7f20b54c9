"""Picking and counting among the records of runs."""

from collections import Counter
from collections.abc import Iterable

from vnbench.results.record import Run

LEAST_CPU_SHARE = 0.75
_LEAST_SECONDS_JUDGED = 0.5  # in a shorter run, one wait for the disk can be most of the time


def executions(runs: Iterable[Run]) -> list[Run]:
    """Keep one record for each run that was made, though it may have been scored at several α."""
    return list({(run.label, run.execution): run for run in runs}.values())


def best_on_train(runs: Iterable[Run]) -> Run | None:
    """Return the best answer that meets its goal, preferring a proved one. The test samples have no say."""
    met = [(run, run.train.objective) for run in runs if run.train and run.train.feasible]
    if not met:
        return None
    proved = [(run, objective) for run, objective in met if run.status == "optimal"]
    best, _ = min(proved or met, key=lambda pair: pair[1])
    return best


def capped_gap(run: Run, bound: float) -> float:
    """Return a run's train gap to a bound, at most 1. That is also the gap of a run with no valid answer."""
    if run.train is None or not run.train.feasible:
        return 1.0
    return min(1.0, run.goal.gap(run.train.objective, bound))


def short_of_cpu(runs: Iterable[Run]) -> list[Run]:
    """Return the runs that got much less processor time than their clocks show."""
    timed = [run for run in runs if not run.failed and run.seconds >= _LEAST_SECONDS_JUDGED]
    return [run for run in timed if run.cpu_seconds < LEAST_CPU_SHARE * run.seconds]


def status_counts(runs: Iterable[Run]) -> dict[str, int]:
    """Count the runs by status, in alphabetical order."""
    return dict(sorted(Counter(run.status for run in runs).items()))


def halting_rules(runs: Iterable[Run]) -> dict[str, int]:
    """Count the runs by their note `halt`, which names the rule that stopped them."""
    rules = Counter(str(run.notes["halt"]) for run in runs if "halt" in run.notes)
    return dict(sorted(rules.items()))
