"""A local search on a `Walk`, which scores a move much faster than `search.evaluate` would."""

from collections import deque
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge

import vnbench


@dataclass(frozen=True)
class TabuSearch:
    """Makes the best add or drop, even a bad one, and may not reverse it for a while."""

    name = "tabu"
    goals = ("alpha", "target", "budget")  # it only compares objectives, which works under any goal

    tenure: Annotated[int, Ge(0), "Steps for which a station that has changed must stay as it is."] = 3
    steps: Annotated[int, Ge(1), "Steps to take."] = 200

    def select(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
        stations = len(problem.stations)
        walk = search.walk(np.zeros(stations, dtype=bool))
        best, best_objective = walk.selection, walk.objective
        tabu: deque[int] = deque(maxlen=min(self.tenure, stations - 1))
        # If the budget ends first, a move raises BudgetSpent, and the best selection seen is the answer.
        for _ in range(self.steps):
            objectives = {}
            for station in search.rng.permutation(stations).tolist():
                if station not in tabu:
                    objectives[station] = flip(walk, station)
                    walk.undo()
            chosen = min(objectives, key=lambda station: objectives[station])
            flip(walk, chosen)
            walk.keep()
            tabu.append(chosen)
            if walk.objective < best_objective:
                best, best_objective = walk.selection, walk.objective
        return best


def flip(walk: vnbench.Walk, station: int) -> float:
    """Drop the station if it is leased, or else add it. Return the new objective."""
    if walk.selection[station]:
        return walk.move(drop=station)
    return walk.move(add=station)


@vnbench.hookimpl
def vnbench_strategies() -> list[type]:
    return [TabuSearch]
