"""`hill-climb`."""

from dataclasses import dataclass
from importlib import import_module
from typing import NoReturn

import vnbench
from vnbench_local.moves import Moves, Neighbours, Start, first_walk
from vnbench_toolbox.blackbox import BlackBox
from vnbench_toolbox.starts import Starts


@dataclass(frozen=True)
class HillClimb(BlackBox):
    """Takes each add, drop or swap that helps, and restarts when none does."""

    name = "hill-climb"

    start: Start = "greedy"
    neighbours: Neighbours = 12

    def warm_up(self) -> None:
        import_module("vnbench_toolbox.neighbours")

    def explore(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> NoReturn:
        walk = first_walk(problem, search, self.start)
        moves, starts = Moves(problem, search.rng, self.neighbours), Starts(problem, search.rng)
        while True:
            if not _improve(problem, walk, moves):
                walk = search.walk(starts.draw())


def _improve(problem: vnbench.ProblemInstance, walk: vnbench.Walk, moves: Moves) -> bool:
    improved, standing = False, _standing(problem, walk)
    for add, drop in moves.sweep(walk):
        walk.move(add, drop, threshold=walk.objective)
        if (reached := _standing(problem, walk)) < standing:
            improved, standing = True, reached
            walk.keep()
        else:
            walk.undo()
    return improved


def _standing(problem: vnbench.ProblemInstance, walk: vnbench.Walk) -> tuple[float, float, float]:
    """A target or a budget ties many selections. The one with more slack leaves room for the next move."""
    satisfaction = round(walk.satisfaction, 12)  # rounding error is no progress
    return problem.objective(walk.cost, satisfaction), -satisfaction, walk.cost
