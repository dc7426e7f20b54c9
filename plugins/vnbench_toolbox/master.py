"""The master problem of the exact solvers: any goal as one minimisation, with its best selection and bound.

A selection's *shortfall* is the satisfaction by which it misses the ceiling. Its *value* is
`cost_weight · cost + price · shortfall`, which is the objective plus a constant, and never negative.
"""

import math

import numpy as np

import vnbench
from vnbench_toolbox.ceiling import find_ceiling

_PROOF_GAP = 2e-7  # a fifth of the gap that counts as optimal; the rest is left for the solvers' errors


class Master:
    """The best selection and the bound of one run. Solvers only propose: the evaluator scores each selection.

    Attributes:
        cost_weight: 1 where cost counts towards the value, else 0.
        price: The value of a shortfall of 1.
        target: The satisfaction to reach, if there is one.
        budget: The cost to stay within, if there is one.
        ceiling: The most that the stations serve, less those that alone exceed a budget.
        best: The best selection so far.
        value: Its value, which is infinite if no selection meets the goal.
    """

    def __init__(
        self, problem: vnbench.ProblemInstance, search: vnbench.Search, start: vnbench.Selection
    ) -> None:
        self.problem = problem
        self.search = search
        goal = problem.goal
        self.target: float | None = None
        self.budget: float | None = None
        if goal.kind == "alpha":
            self.cost_weight, self.price = 1.0, goal.value
        elif goal.kind == "target":
            self.cost_weight, self.price, self.target = 1.0, 0.0, goal.value
        else:
            self.cost_weight, self.price, self.budget = 0.0, 1.0, goal.value

        affordable = np.array([goal.feasible(cost, 1.0) for cost in problem.stations.cost.tolist()], bool)
        self.ceiling = find_ceiling(search, affordable)
        self.best = self.ceiling.selection
        self.value = math.inf
        self._objective = math.inf
        self._bound = 0.0
        for selection in (start, np.zeros_like(affordable), self.ceiling.selection):
            self.consider(selection)

    @property
    def size(self) -> float:
        """What the gap of a proof is a share of: the best value, or under a budget the best satisfaction."""
        if self.budget is None:
            return self.value
        return self.ceiling.satisfaction - self.value

    @property
    def cutoff(self) -> float:
        """The value that a selection must stay under to be worth finding."""
        return self.value - _PROOF_GAP * self.size

    @property
    def settled(self) -> bool:
        """Whether the best selection is proved optimal, or the goal cannot be met."""
        return math.isinf(self.value) or self._bound >= self.cutoff

    def worth_leasing(self) -> vnbench.Selection:
        """Return the stations that can be part of a selection as good as the best."""
        return self.ceiling.selection & (self.cost_weight * self.problem.stations.cost <= self.value)

    def consider(self, selection: vnbench.Selection) -> None:
        """Score a selection, and keep and offer it if it is the best so far. Fewer stations win a tie."""
        cost = self.problem.stations.cost_of(selection)
        satisfaction = self.search.satisfaction(selection)
        value = math.inf
        if self.problem.goal.feasible(cost, satisfaction):
            value = self.cost_weight * cost + self._penalty(satisfaction)
        objective = self.problem.objective(cost, satisfaction)
        if (value, objective, selection.sum()) < (self.value, self._objective, self.best.sum()):
            self.best, self.value, self._objective = selection.copy(), value, objective
            self.search.offer(selection)

    def serves_too_little(self, selection: vnbench.Selection) -> bool:
        """Return whether a selection's satisfaction keeps it from beating the best, whatever it costs."""
        satisfaction = self.search.satisfaction(selection)
        return not self.problem.goal.feasible(0.0, satisfaction) or self._penalty(satisfaction) >= self.value

    def costs_too_much(self, selection: vnbench.Selection) -> bool:
        """Return whether a selection's cost keeps it from beating the best, whatever it serves."""
        cost = self.problem.stations.cost_of(selection)
        return not self.problem.goal.feasible(cost, 1.0) or self.cost_weight * cost >= self.value

    def prove(self, bound: float) -> None:
        """Report a bound on the value of every selection that has not been considered."""
        self._bound = max(self._bound, min(bound, self.value))
        if self._bound > 0 or self.settled:  # a bound of 0 would only show as a gap of 100%
            self.search.prove(self._objective - max(0.0, self.value - self._bound))

    def conclude(self) -> vnbench.Selection:
        """Return the answer, and state the bound once more now that the best is final."""
        if math.isfinite(self.value):
            self.prove(0.0)
        return self.best

    def _penalty(self, satisfaction: float) -> float:
        return self.price * max(0.0, self.ceiling.satisfaction - satisfaction)
