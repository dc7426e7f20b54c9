"""How good a run's answer was at each moment."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vnbench.analysis.standings import Contest
from vnbench.model import Floats

Effort = Literal["seconds", "evaluations"]


class Curve(NamedTuple):
    """A run's gap to the best known answer on train over time. It is infinite while the goal is not met."""

    seconds: Floats
    evaluations: Floats
    gaps: Floats

    @classmethod
    def of(cls, answers: ArrayLike, contest: Contest) -> "Curve":
        """Make the curve of a trace, whose rows are seconds, evaluations, cost and train satisfaction."""
        rows = np.asarray(answers, dtype=float).reshape(-1, 4)
        gaps = [_gap(contest, cost, satisfaction) for cost, satisfaction in rows[:, 2:].tolist()]
        return cls(rows[:, 0], rows[:, 1], np.array(gaps))

    def moments(self, effort: Effort) -> Floats:
        """Return the seconds or the evaluations at which the answer changed."""
        return self.seconds if effort == "seconds" else self.evaluations

    def at(self, effort: Effort, grid: Floats) -> Floats:
        """Return the gap at each moment of the grid. A run keeps its last answer once it has ended."""
        answers_so_far = np.searchsorted(self.moments(effort), grid, "right")
        return np.append(np.inf, self.gaps)[answers_so_far]


def anytime_score(answers: ArrayLike, contest: Contest) -> float:
    """Return the primal integral of a trace (Berthold, 2013), from 0 to 1. Lower is better.

    It is the mean, over the time limit, of the answer's distance from the best known one, as a share of the
    larger of the two. That is 1 while no answer meets the goal.
    """
    rows = np.asarray(answers, dtype=float).reshape(-1, 4)
    distances = [
        1.0,
        *(distance_to_best(contest, cost, satisfaction) for cost, satisfaction in rows[:, 2:].tolist()),
    ]
    moments = np.concatenate([[0.0], (rows[:, 0] / contest.time_limit).clip(0, 1), [1.0]])
    return float(np.diff(moments) @ distances)


def distance_to_best(contest: Contest, cost: float, satisfaction: float) -> float:
    """Return an answer's distance behind the best known, as a share of the larger. 1 if infeasible."""
    goal = contest.goal
    if contest.best_known is None or not goal.feasible(cost, satisfaction):
        return 1.0
    answer, best = goal.measure_of(cost, satisfaction), goal.magnitude(contest.best_known)
    behind = goal.sort_key(answer - best)
    return behind / max(answer, best) if behind > 0 and max(answer, best) > 0 else 0.0


def _gap(contest: Contest, cost: float, satisfaction: float) -> float:
    goal = contest.goal
    if contest.best_known is None or not goal.feasible(cost, satisfaction):
        return np.inf
    # The total cost only enters the objective of an infeasible selection.
    return goal.gap(goal.objective(cost, satisfaction, total_cost=1), contest.best_known)
