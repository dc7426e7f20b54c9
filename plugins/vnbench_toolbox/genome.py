"""The stations that a search is free to choose, which are all but the required ones."""

import numpy as np
from numpy.typing import ArrayLike

import vnbench


class Genome:
    """One bit for each optional station, so that no operator or evaluation is spent on a required one.

    Attributes:
        stations: The index of the station that each bit stands for.
        cost: That station's cost.
        required_cost: What the required stations cost together.
    """

    def __init__(self, problem: vnbench.ProblemInstance) -> None:
        self._required = problem.stations.required
        self.stations = np.flatnonzero(~self._required)
        self.cost = problem.stations.cost[self.stations]
        self.required_cost = problem.stations.cost_of(self._required)

    def __len__(self) -> int:
        return len(self.stations)

    def selection(self, bits: ArrayLike) -> vnbench.Selection:
        """Return the selection that the bits stand for, with the required stations."""
        selection = self._required.copy()
        selection[self.stations] = bits
        return selection

    def left_of(self, budget: float) -> float:
        """Return the part of a budget that the optional stations may use."""
        # The subtraction must not leave a rounding error less than some station's cost.
        return max(0.0, budget - self.required_cost * (1 - 1e-12))
