"""One smooth number to anneal on, whatever the goal."""

import math

import vnbench

_STEP = 1.05


class Energy:
    """Cost above a floor, plus a price on satisfaction below a cap.

    A target is the cap and a budget the floor, so the search can cross the constraint and come back; the
    price adapts to keep it near. A huge α is a constraint in all but name, and is treated as one.
    """

    def __init__(self, problem: vnbench.ProblemInstance, start: vnbench.Walk, ceiling: float) -> None:
        self._goal = goal = problem.goal
        self.floor = goal.value if goal.kind == "budget" else 0.0
        self.cap = min(goal.value, ceiling) if goal.kind == "target" else ceiling
        typical = (start.cost or problem.stations.cost.mean() or 1.0) / max(start.satisfaction, 0.01)
        self._highest = goal.value if goal.kind == "alpha" else 1e6 * typical
        self._lowest = min(self._highest, 10 * typical if goal.kind == "alpha" else 1e-3 * typical)
        self.price = self._lowest if goal.kind == "alpha" else 2 * typical

    def of(self, cost: float, satisfaction: float) -> float:
        """Return the energy of a selection with these figures."""
        return max(cost, self.floor) + self.price * max(0.0, self.cap - satisfaction)

    def needed(self, cost: float, limit: float) -> float:
        """Return the least satisfaction that keeps a selection of this cost within `limit`."""
        room = limit - max(cost, self.floor)
        if room < 0:
            return math.inf
        return self.cap - room / self.price if self.price else 0.0

    def adapt(self, walk: vnbench.Walk) -> None:
        """Raise the price if the walk errs towards too little satisfaction, and else lower it."""
        if self._goal.kind == "budget":
            rise = self._goal.feasible(walk.cost, walk.satisfaction)
        else:
            rise = walk.satisfaction < self.cap - 1e-9
        self.price = min(self._highest, max(self._lowest, self.price * (_STEP if rise else 1 / _STEP)))
