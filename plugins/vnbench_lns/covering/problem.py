"""A problem in which a point is served exactly when a leased station reaches it.

By its goal, that is set covering, partial covering or maximum coverage.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, vstack

import vnbench
from vnbench_toolbox.points import point_worths
from vnbench_toolbox.rows import GOAL_ROUNDING, Floats


@dataclass(frozen=True)
class Covering:
    """Minimise the *value* `cost_weight · cost + price · missed`, with cost ≤ budget and missed ≤ slack.

    Here `cost` is that of the stations that are not given, and `missed` is the worth of the open points that
    none of them covers.

    Attributes:
        given: The stations that are always leased: the required ones, and useful ones that cost nothing.
        is_open: By point of all samples: whether it has worth, and only stations that are not given reach it.
        covers: Open points × stations: 1 where the station reaches the point.
        cost: By station.
        worth: By open point: the satisfaction that it brings.
    """

    given: vnbench.Selection
    is_open: NDArray[np.bool_]
    covers: csc_array
    cost: Floats
    worth: Floats
    cost_weight: float
    price: float
    budget: float
    slack: float

    @classmethod
    def of(cls, problem: vnbench.ProblemInstance) -> Self:
        """Return the covering problem of all train samples together."""
        stations, goal, worth = problem.stations, problem.goal, point_worths(problem)
        covers = vstack([sample.links for sample in problem.samples], format="csr", dtype=float)
        given = stations.required | ((stations.cost == 0) & (worth @ covers > 0))
        reached = (np.diff(covers.indptr) > 0) & (worth > 0)
        is_open = reached & (covers @ given == 0)
        cost_weight, price, budget, slack = 1.0, 0.0, math.inf, math.inf
        if goal.kind == "alpha":
            price = goal.value
        elif goal.kind == "target":
            slack = max(0.0, math.fsum(worth[reached].tolist()) - goal.value + GOAL_ROUNDING / 2)
        else:
            cost_weight, price = 0.0, 1.0
            budget = max(0.0, goal.value * (1 + GOAL_ROUNDING / 2) - stations.cost_of(given))
        cost = np.where(given, 0.0, stations.cost)
        return cls(
            given,
            is_open,
            csc_array(covers[is_open]),
            cost,
            worth[is_open],
            cost_weight,
            price,
            budget,
            slack,
        )

    def must_cover_all(self) -> bool:
        """Say whether some optimal selection misses no point."""
        if self.budget < math.inf:
            return False
        by_point = self.covers.tocsr()
        cheapest = np.minimum.reduceat(self.cost[by_point.indices], by_point.indptr[:-1])
        return bool(((self.worth > self.slack) | (self.price * self.worth >= cheapest)).all())

    def cost_and_missed(self, selection: vnbench.Selection) -> tuple[float, float]:
        """Return a selection's cost, and the worth that it misses."""
        return float(self.cost[selection].sum()), float(self.worth[self.covers @ selection == 0].sum())

    def value(self, cost: Floats | float, missed: Floats | float) -> Floats:
        """Return the value of selections with these figures, or infinity where they do not meet the goal."""
        is_feasible = (cost <= self.budget) & (missed <= self.slack)
        return np.where(is_feasible, self.cost_weight * cost + self.price * missed, math.inf)

    def value_of(self, selection: vnbench.Selection) -> float:
        """Return a selection's value."""
        return float(self.value(*self.cost_and_missed(selection)))
