"""The master problem in numbers that a floating-point solver handles well.

Solvers' tolerances are absolute, near 1e-6, while costs and α may have any size. Three rules keep a solver's
errors out of the proofs:

1. The best value so far is scaled to 1,000. Once it has fallen far below that, the problem is scaled anew.
2. The model is a relaxation with room to spare: whatever is changed for the solver's sake admits more
   selections or charges them less. One that gains by this is found out by the evaluator, and excluded.
3. A solver's bound passes through `ScaledMaster.prove`, which allows for its error.
"""

import numpy as np

import vnbench
from vnbench_toolbox.master import Master
from vnbench_toolbox.rows import GOAL_ROUNDING, CutRows, Floats, negligible

_SIZE = 1000.0  # of the best value, and of a budget
_OUTDATED_SIZE = 250.0
_TARGET_SIZE = 10_000.0  # of the ceiling, under a target
_ROOM = 1e-6  # the share of a budget, or of the ceiling under a target, by which the goal's row is relaxed
_BOUND_ERROR = 1e-3  # what a solver's bound may be too high by, in scaled value


class ScaledMaster:
    """The model: minimise `costs @ z + shortfall_cost · Σ shortfall`, with one shortfall for each sample.

    Attributes:
        allowed: The optional stations that may be leased. The others have no coefficients, and are fixed:
            the required ones at 1, and the rest at 0.
        costs: Each station's scaled value.
        unit: The scaled shortfall that stands for a satisfaction of 1.
        ceilings: Each sample's part of the ceiling, in that unit.
        shortfall_cost: 1 where shortfall counts towards the value, else 0.
        shortfall_limit: Under a target, the most that the shortfalls may add up to.
        spending: Each station's scaled part of a budget, or 0.
        spending_limit: The most that `spending @ z` may be.
    """

    def __init__(self, master: Master) -> None:
        self.master = master
        self.allowed = master.worth_leasing()
        self._scale = _SIZE / self._size()
        self._slowest_cuts = 0.0
        cost = np.where(self.allowed, master.problem.stations.cost, 0.0)
        ceiling = master.ceiling.satisfaction

        self.costs = cost * master.cost_weight * self._scale
        self.shortfall_cost = float(master.price > 0)
        self.shortfall_limit: float | None = None
        if master.target is None:
            self.unit = min(master.price * self._scale, _largest_shortfall(master.problem) / ceiling)
        else:
            self.unit = _TARGET_SIZE / ceiling
            spare = ceiling - master.target + GOAL_ROUNDING
            self.shortfall_limit = spare * self.unit + _ROOM * _TARGET_SIZE
        self.ceilings = master.ceiling.by_sample * self.unit

        self.spending = np.zeros(len(cost))
        self.spending_limit = _SIZE * (1 + _ROOM)
        if master.budget:
            self.spending = _SIZE * (cost / master.budget)
            self.spending[negligible(self.spending, _SIZE)] = 0

    @property
    def cutoff(self) -> float:
        """The scaled value that a selection must stay under to be worth finding."""
        return self.master.cutoff * self._scale

    @property
    def outdated(self) -> bool:
        """Whether the best value has fallen so far that a solver's errors could hide a better one."""
        return self._size() * self._scale < _OUTDATED_SIZE

    def refutes(self, bound: float) -> bool:
        """Return whether the best selection lies below a solver's bound, by more than a solver's error."""
        return bound - _BOUND_ERROR > self.master.value * self._scale

    def prove(self, bound: float) -> None:
        """Take a solver's bound on the scaled value of every selection that has not been considered."""
        if bound >= self.cutoff and not self.outdated:
            self.master.prove(self.master.cutoff)
        else:
            self.master.prove((min(bound, self.cutoff) - _BOUND_ERROR) / self._scale)

    def cuts(self, levels: Floats) -> CutRows:
        """Return the evaluator's cuts at a selection or a fractional one, as a row for each sample."""
        search = self.master.search
        # On a large region one call takes seconds, and must not carry the run past its limit.
        seconds_left = search.seconds_left
        if seconds_left < 1.5 * self._slowest_cuts:
            raise vnbench.BudgetSpent
        constant, slope = search.cuts(levels * self.allowed)
        self._slowest_cuts = max(self._slowest_cuts, seconds_left - search.seconds_left)

        least = self.ceilings - constant * self.unit
        slope = slope * self.allowed * self.unit
        # A negligible slope counts as if its station were always leased.
        small = negligible(slope, least[:, None])
        least -= (slope * small).sum(axis=1)
        least[negligible(least, 0.0)] = 0
        # A slope need not exceed its row's right side: that one station meets the row already.
        least = least.clip(0)
        return CutRows(np.arange(len(least)), np.minimum(slope * ~small, least[:, None]), least)

    def _size(self) -> float:
        master = self.master
        if master.budget is None:
            return master.size
        # The best may still serve nothing, but some single station serves its share of the ceiling.
        on_offer = master.ceiling.selection & ~master.required
        return max(master.size, master.ceiling.satisfaction / max(1, int(on_offer.sum())))


def _largest_shortfall(problem: vnbench.ProblemInstance) -> float:
    """Return the cap on the scaled price of serving nothing: about the best value for each point unserved.

    A higher price would drown the costs, and a lower one only lowers the bounds.
    """
    points = sum(len(sample.demand) for sample in problem.samples)
    return _SIZE * max(len(problem.stations), min(max(points, 1e3), 1e5))
