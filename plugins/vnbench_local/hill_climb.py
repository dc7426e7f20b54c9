"""The strategy `hill-climb`: first-improvement local search with random restarts."""

from dataclasses import dataclass
from typing import NoReturn

import vnbench
from vnbench_local.moves import LocalSearch, Neighbourhood, Neighbours, Start, first_walk
from vnbench_toolbox.starts import StartSampler


@dataclass(frozen=True)
class HillClimb(LocalSearch):
    """Takes each add, drop or swap that helps, and restarts when none does."""

    name = "hill-climb"

    start: Start = "greedy"
    neighbours: Neighbours = 12

    def explore(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> NoReturn:
        walk = first_walk(problem, search, self.start)
        moves = Neighbourhood(problem, search.rng, self.neighbours)
        starts = StartSampler(problem, search.rng)
        while True:
            if not _improve(problem, search, walk, moves):
                walk = search.walk(starts.genome.selection(starts.draw()))


def _improve(
    problem: vnbench.ProblemInstance, search: vnbench.Search, walk: vnbench.Walk, moves: Neighbourhood
) -> bool:
    """Make one pass over the moves, keep each that helps, and return whether any did."""
    improved = False
    best = _sort_key(problem, walk)
    for add, drop in moves.sweep(walk, search):
        walk.move(add, drop, threshold=walk.objective)
        reached = _sort_key(problem, walk)
        if reached < best:
            improved = True
            best = reached
            walk.keep()
        else:
            walk.undo()
    return improved


def _sort_key(problem: vnbench.ProblemInstance, walk: vnbench.Walk) -> tuple[float, float, float]:
    """Return the objective, with ties broken by higher satisfaction and then by lower cost.

    A target or a budget ties many selections. The one with more slack leaves room for the next move.
    """
    satisfaction = round(walk.satisfaction, 12)  # rounding error is no progress
    return problem.objective(walk.cost, satisfaction), -satisfaction, walk.cost
