"""Selections for a search to start from, of a sensible size whatever the units and the number of stations."""

import numpy as np

import vnbench

# The range of a start's usable capacity, as a multiple of the demand to serve. Random stations overlap, so a
# target needs capacity to spare.
_CAPACITY_RANGE = {"alpha": (0.8, 1.4), "target": (1.0, 3.0)}


class StartSampler:
    """Draws random selections of about the size that the goal calls for.

    Attributes:
        usable: For each station, the satisfaction that it could give alone if every link were perfect.
    """

    def __init__(self, problem: vnbench.ProblemInstance, rng: np.random.Generator) -> None:
        self._goal = problem.goal
        self._cost = problem.stations.cost
        self._rng = rng
        served, offered = np.zeros(len(self._cost)), 0.0
        for sample in problem.samples:
            demand_in_range = sample.demand @ sample.links.astype(bool)
            served += np.minimum(problem.stations.capacity, demand_in_range)
            offered += sample.demand.sum()
        self.usable = served / (offered or 1.0)
        self._useful_stations = np.flatnonzero(self.usable)

    def draw(self, scale: float = 1.0) -> vnbench.Selection:
        """Lease stations in random order, up to `scale` times the size that the goal calls for."""
        goal = self._goal
        order = self._rng.permutation(self._useful_stations)
        if goal.kind == "budget":
            return lease_in_order(order, self._cost, scale * goal.value)

        wanted = scale * np.exp(self._rng.uniform(*np.log(_CAPACITY_RANGE[goal.kind])))
        if goal.kind == "target":
            wanted *= goal.value
            spending_limit = np.inf
        else:
            spending_limit = goal.value  # whatever costs more than α is worse than leasing nothing
        usable = self.usable[order]
        # A station is taken if more than half of its capacity is still wanted.
        enough = order[np.cumsum(usable) - usable / 2 < wanted]
        return lease_in_order(enough, self._cost, spending_limit)

    def population(self, size: int) -> np.ndarray:
        """Draw `size` selections, one a row."""
        return np.array([self.draw() for _ in range(size)])


def lease_in_order(order: np.ndarray, cost: np.ndarray, spending_limit: float) -> vnbench.Selection:
    """Go through the stations in `order`, and lease each that still fits within the limit."""
    selection = np.zeros(len(cost), dtype=bool)
    left = spending_limit * (1 + 1e-12)  # five stations at 0.2 fit a limit of 1
    while True:
        order = order[cost[order] <= left]
        if len(order) == 0:
            return selection
        spent = np.cumsum(cost[order])
        count = np.searchsorted(spent, left, side="right")
        selection[order[:count]] = True
        order = order[count:]
        left = max(0.0, left - spent[count - 1])


def safe_answer(problem: vnbench.ProblemInstance) -> vnbench.Selection:
    """Return a selection that is feasible if any is: every station under a target, and otherwise none.

    This assumes that leasing everything serves the most.
    """
    return np.full(len(problem.stations), problem.goal.kind == "target")
