"""The Pareto front of cost against satisfaction, over all that NSGA-II has evaluated."""

import math
from typing import NamedTuple

import numpy as np

import vnbench
from vnbench_toolbox.blackbox import ScoreCache
from vnbench_toolbox.genome import Genome


class _Point(NamedTuple):
    cost: float
    satisfaction: float
    selection: vnbench.Selection


class ParetoArchive:
    """Scores selections by cost and satisfaction, and keeps those that no other beats on both."""

    def __init__(self, problem: vnbench.ProblemInstance, search: vnbench.Search, most_offered: int) -> None:
        self._problem = problem
        self._search = search
        self._most_offered = most_offered
        self._genome = Genome(problem)
        self._satisfaction = ScoreCache(search.satisfaction, search, self._genome)
        self._points: list[_Point] = []

    def score(self, bits: vnbench.Selection) -> tuple[float, float]:
        """Record a genome's selection, and return its cost and negated satisfaction, both to be minimised."""
        selection = self._genome.selection(bits)
        cost = self._problem.stations.cost_of(selection)
        satisfaction = self._satisfaction(bits)
        self._points.append(_Point(cost, satisfaction, selection))
        return cost, -satisfaction

    def offer(self) -> vnbench.Selection:
        """Offer the front and its best point under the goal, and return that point's selection."""
        front = _non_dominated(self._points)
        self._points = front
        objectives = [self._problem.objective(point.cost, point.satisfaction) for point in front]
        best = objectives.index(min(objectives))
        # Each point is scored again on the test samples, so a front of thousands is thinned.
        evenly_spaced = np.linspace(0, len(front) - 1, self._most_offered).round().astype(int).tolist()
        self._search.offer(front[best].selection)
        self._search.offer_front([front[index].selection for index in sorted({best, *evenly_spaced})])
        return front[best].selection


def _non_dominated(points: list[_Point]) -> list[_Point]:
    """Return the points that serve more than every cheaper one, cheapest first."""
    front = []
    most_served = -math.inf
    for point in sorted(points, key=lambda point: (point.cost, -point.satisfaction)):
        if point.satisfaction > most_served + 1e-12:
            front.append(point)
            most_served = point.satisfaction
    return front
