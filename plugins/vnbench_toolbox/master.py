"""The master problem of the exact solvers: any goal as one minimisation, with its best selection and bound.

A selection's *shortfall* is the satisfaction by which it misses the ceiling. Its *value* is
`cost_weight · cost + price · shortfall`, which is the objective plus a constant, and never negative. Costs
and budgets here leave out the required stations, whose cost is part of that constant.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

import vnbench
from vnbench_toolbox.ceiling import find_ceiling, most_served
from vnbench_toolbox.rows import GOAL_ROUNDING

if TYPE_CHECKING:
    from vnbench_toolbox.relaxation.relaxation import Relaxation

_PROOF_GAP = 2e-7  # a fifth of the gap that counts as optimal; the rest is left for the solvers' errors


class Master:
    """The best selection and the bound of one run. Solvers only propose: the evaluator scores each selection.

    Attributes:
        cost_weight: 1 where cost counts towards the value, else 0.
        price: The value of a shortfall of 1.
        target: The satisfaction to reach, if there is one.
        budget: The cost to stay within, if there is one.
        required: The stations that every selection has.
        ceiling: The most that the stations serve, less those that alone exceed a budget.
        best: The best selection so far.
        value: Its value, if it meets the goal. If not, it is infinite where the ceiling shows that none does,
            and otherwise above the cost of any selection, so that a solver looks for one.
    """

    def __init__(
        self, problem: vnbench.ProblemInstance, search: vnbench.Search, start: vnbench.Selection
    ) -> None:
        self.problem = problem
        self.search = search
        self.required = problem.stations.required
        goal, cost = problem.goal, problem.stations.cost
        required_cost = problem.stations.cost_of(self.required)
        self.target: float | None = None
        self.budget: float | None = None
        if goal.kind == "alpha":
            self.cost_weight, self.price = 1.0, goal.value
        elif goal.kind == "target":
            self.cost_weight, self.price, self.target = 1.0, 0.0, goal.value
        else:
            self.cost_weight, self.price, self.budget = 0.0, 1.0, goal.value
            if required_cost > 0:
                # The rounding that the goal allows is a share of the whole budget, and not of what is left.
                self.budget = goal.value * (1 + 2 * GOAL_ROUNDING) - required_cost

        affordable = np.array([goal.feasible(required_cost + each, 1.0) for each in cost.tolist()], bool)
        self.ceiling = find_ceiling(problem, search, affordable | self.required)
        self._value_if_unmet = math.inf
        if not problem.monotone and self.target is not None and goal.feasible(0.0, self.ceiling.satisfaction):
            self._value_if_unmet = 2 * self._optional_cost(self.ceiling.selection) or 1.0
        self.best = self.ceiling.selection
        self.value = math.inf
        self._objective = math.inf
        self._bound = 0.0
        self._value_if_leased = np.zeros(len(cost))
        self._heard: vnbench.Selection | None = None
        self._objective_at_zero = self.cost_weight * required_cost - self.price * self.ceiling.satisfaction
        for selection in (start, np.zeros_like(affordable), self.ceiling.selection):
            self.consider(selection)

    @property
    def size(self) -> float:
        """What the gap of a proof is a share of: the best value, or under a budget the best satisfaction."""
        if self.budget is None:
            return self.value
        return self.ceiling.satisfaction - self.value

    @property
    def objective(self) -> float:
        """The objective of the best selection."""
        return self._objective

    @property
    def cutoff(self) -> float:
        """The value that a selection must stay under to be worth finding."""
        return self.value - _PROOF_GAP * self.size

    @property
    def goal_is_met(self) -> bool:
        """Whether the best selection meets the goal."""
        return self.value < self._value_if_unmet

    @property
    def settled(self) -> bool:
        """Whether the best selection is proved optimal, or the goal cannot be met."""
        return math.isinf(self.value) or self._bound >= self.cutoff

    def worth_leasing(self) -> vnbench.Selection:
        """Return the optional stations that can be part of a selection as good as the best."""
        least_value = np.maximum(self.cost_weight * self.problem.stations.cost, self._value_if_leased)
        return self.ceiling.selection & (least_value <= self.value) & ~self.required

    def adopt(self, relaxation: "Relaxation") -> None:
        """Prove a relaxation's bound, and note the stations that it shows to be in no better selection."""
        self.prove_objective(relaxation.bound)
        self._value_if_leased = relaxation.bounds_if_leased() - self._objective_at_zero

    def listen(self) -> None:
        """Consider what a run beside this one has found since the last call."""
        heard = self.search.best
        if heard is not None and heard is not self._heard and not np.array_equal(heard, self.best):
            self._heard = heard
            self.consider(heard)

    def consider(self, selection: vnbench.Selection) -> None:
        """Score a selection, and keep and offer it if it is the best so far. Fewer stations win a tie."""
        selection = selection | self.required
        cost = self.problem.stations.cost_of(selection)
        satisfaction = self.search.satisfaction(selection)
        value = self._value_if_unmet
        if self.problem.goal.feasible(cost, satisfaction):
            value = self.cost_weight * self._optional_cost(selection) + self.penalty(satisfaction)
        objective = self.problem.objective(cost, satisfaction)
        if (value, objective, selection.sum()) < (self.value, self._objective, self.best.sum()):
            self.best, self.value, self._objective = selection, value, objective
            self.search.offer(selection)

    def serves_too_little(self, selection: vnbench.Selection) -> bool:
        """Return whether a selection and all its subsets serve too little to beat the best, at any cost."""
        satisfaction = most_served(self.problem, self.search, selection)
        return not self.problem.goal.feasible(0.0, satisfaction) or self.penalty(satisfaction) >= self.value

    def costs_too_much(self, selection: vnbench.Selection) -> bool:
        """Return whether a selection's cost keeps it from beating the best, whatever it serves."""
        cost = self.problem.stations.cost_of(selection)
        over_budget = not self.problem.goal.feasible(cost, 1.0)
        return over_budget or self.cost_weight * self._optional_cost(selection) >= self.value

    def prove(self, bound: float) -> None:
        """Report a bound on the value of every selection that has not been considered."""
        self._bound = max(self._bound, min(bound, self.value))
        # A bound of 0 would only show as a gap of 100%.
        if self.goal_is_met and (self._bound > 0 or self.settled):
            self.search.prove(self._objective - max(0.0, self.value - self._bound))

    def prove_objective(self, bound: float) -> None:
        """Report a bound on the objective of every selection."""
        self.prove(bound - self._objective_at_zero)

    def conclude(self) -> vnbench.Selection:
        """Return the answer, and state the bound once more now that the best is final."""
        if self.goal_is_met:
            self.prove(0.0)
        elif self.settled:
            self.search.note(unreachable=True)
        return self.best

    def penalty(self, satisfaction: float) -> float:
        """Return the part of a selection's value that comes of its shortfall."""
        return self.price * max(0.0, self.ceiling.satisfaction - satisfaction)

    def _optional_cost(self, selection: vnbench.Selection) -> float:
        return math.fsum(self.problem.stations.cost[selection & ~self.required].tolist())
