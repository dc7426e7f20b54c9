"""Cost against satisfaction: fronts, and answers set against the best selection of equal cost."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from vnbench.analysis.grouping import grouped
from vnbench.analysis.runs import best_on_train, executions
from vnbench.analysis.standings import SPLITS, Split, score_on
from vnbench.analysis.statistics import SampleStats
from vnbench.model.goal import ROUNDING
from vnbench.results.record import Run


class Match(NamedTuple):
    """A heuristic's answer beside the best selection of equal cost.

    `best` is a budget run, or None if no budget covers that cost. `at_ceiling` says that no selection serves
    more than `best`, so that spending more gains nothing.
    """

    answer: Run
    best: Run | None
    at_ceiling: bool


def pareto(points: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """Return the (cost, satisfaction) pairs that no other beats in both, cheapest first."""
    front: list[tuple[float, float]] = []
    for cost, satisfaction in sorted(points, key=lambda point: (point[0], -point[1])):
        if not front or satisfaction > front[-1][1]:
            front.append((cost, satisfaction))
    return front


def equal_cost(runs: Sequence[Run], ceiling_of: Callable[[str], float]) -> Iterator[Match]:
    """Match the answers of strategies that prove nothing, on instances that have budget runs.

    `ceiling_of` gives the `satisfaction_ceiling` of an instance, by its digest.
    """
    solvers = {run.label for run in runs if run.claimed_bound is not None}
    for own in grouped(runs, lambda run: run.instance).values():
        by_budget = grouped((run for run in own if run.goal.kind == "budget"), lambda run: run.goal)
        best = [run for group in by_budget.values() if (run := best_on_train(group))]
        answers = [run for run in own if run.goal.kind != "budget" and run.train and run.label not in solvers]
        if not (best and answers):
            continue
        ceiling = ceiling_of(own[0].instance)
        for answer in executions(answers):
            covering = [run for run in best if _covers(run, answer.cost or 0.0, ceiling)]
            match = min(covering, key=lambda run: run.goal.value, default=None)
            yield Match(answer, match, match is not None and _reaches(match, ceiling))


def match_figures(matches: Sequence[Match]) -> dict[str, float | None]:
    """Count the matches, and average the cost and satisfaction of the matched answers and of their bests."""
    pairs = [(match.answer, match.best) for match in matches if match.best]
    cost = SampleStats.of(answer.cost for answer, _ in pairs)
    best_cost = SampleStats.of(best.cost for _, best in pairs)
    figures: dict[str, float | None] = {
        "answers": len(matches),
        "matched": len(pairs),
        "proved": sum(best.status == "optimal" for _, best in pairs),
        "cost": cost.mean if cost else None,
        "best_cost": best_cost.mean if best_cost else None,
    }
    for split in SPLITS:
        own = _satisfaction((answer for answer, _ in pairs), split)
        other = _satisfaction((best for _, best in pairs), split)
        if own and other:
            figures[split] = own.mean
            figures[f"best_{split}"] = other.mean
            figures[f"{split}_behind"] = other.mean - own.mean
    return figures


def _satisfaction(runs: Iterable[Run], split: Split) -> SampleStats | None:
    scores = [score_on(run, split) for run in runs]
    return SampleStats.of(score.satisfaction for score in scores if score)


def _reaches(run: Run, ceiling: float) -> bool:
    return run.train is not None and run.train.satisfaction >= ceiling - ROUNDING


def _covers(best: Run, cost: float, ceiling: float) -> bool:
    """Say whether a budget run's answer is also the best at this cost.

    It is the best at any cost from its own to its budget, and beyond if no selection serves more.
    """
    assert best.cost is not None
    within = best.goal.feasible(cost, 0) or _reaches(best, ceiling)
    return within and best.cost <= cost * (1 + ROUNDING)
