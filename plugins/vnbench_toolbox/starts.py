"""Selections for a search to start from, of a sensible size whatever the units and the number of stations."""

import numpy as np

import vnbench
from vnbench_toolbox.genome import Genome

# The range of a start's usable capacity, as a multiple of the demand to serve. Random stations overlap, so a
# target needs capacity to spare.
_CAPACITY_RANGE = {"alpha": (0.8, 1.4), "target": (1.0, 3.0)}


class StartSampler:
    """Draws random selections of about the size that the goal calls for, as a genome's bits.

    Attributes:
        genome: The stations that the bits stand for.
        usable: For each of them, the satisfaction that it could give alone if every link were perfect.
    """

    def __init__(self, problem: vnbench.ProblemInstance, rng: np.random.Generator) -> None:
        self._goal = problem.goal
        self._monotone = problem.monotone
        self._rng = rng
        self.genome = Genome(problem)
        served, offered = np.zeros(len(problem.stations)), 0.0
        for sample in problem.samples:
            demand_in_range = sample.demand @ sample.links.astype(bool)
            served += np.minimum(problem.stations.capacity, demand_in_range)
            offered += sample.demand.sum()
        usable = served / (offered or 1.0)
        self.usable = usable[self.genome.stations]
        self._useful_stations = np.flatnonzero(self.usable)
        self._share_to_serve = self._goal.value if self._goal.kind == "target" else 1.0
        required = problem.stations.required
        if required.any():
            given = min(usable[required].sum(), _share_in_range(problem, required))
            # They may serve less than that, so room stays for one more station.
            self._share_to_serve = max(self._share_to_serve - given, self.usable.max(initial=0.0))

    def draw(self, scale: float = 1.0) -> vnbench.Selection:
        """Lease stations in random order, up to `scale` times the size that the goal calls for."""
        goal, cost = self._goal, self.genome.cost
        order = self._rng.permutation(self._useful_stations)
        if goal.kind == "budget":
            selection = lease_in_order(order, cost, scale * self.genome.left_of(goal.value))
            if self._monotone or not selection.any():
                return selection
            # Under interference, the best selection may leave much of the budget unspent.
            return first_leased(selection, order, int(self._rng.integers(1, selection.sum() + 1)))

        wanted = scale * np.exp(self._rng.uniform(*np.log(_CAPACITY_RANGE[goal.kind]))) * self._share_to_serve
        # Whatever costs more than α is worse than leasing nothing.
        spending_limit = goal.value if goal.kind == "alpha" else np.inf
        usable = self.usable[order]
        # A station is taken if more than half of its capacity is still wanted.
        enough = order[np.cumsum(usable) - usable / 2 < wanted]
        return lease_in_order(enough, cost, spending_limit)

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


def first_leased(selection: vnbench.Selection, order: np.ndarray, count: int) -> vnbench.Selection:
    """Return the first `count` stations of a selection, in this order."""
    first = np.zeros_like(selection)
    first[order[selection[order]][:count]] = True
    return first


def first_answer(problem: vnbench.ProblemInstance) -> vnbench.Selection:
    """Return the bits of a genome to score first: every station under a target, and otherwise none.

    That is feasible if any selection is, except under interference: fewer stations may then meet a target
    that all together miss, so a search goes on whatever this one scores.
    """
    return np.full(len(Genome(problem)), problem.goal.kind == "target")


def _share_in_range(problem: vnbench.ProblemInstance, stations: vnbench.Selection) -> float:
    """Return the share of the demand that any of these stations has a link to."""
    reached = sum(sample.demand @ (sample.links @ stations > 0) for sample in problem.samples)
    return float(reached / (sum(sample.demand.sum() for sample in problem.samples) or 1.0))
