"""The course of a search: which method a problem gets."""

import math
from functools import cache

import numpy as np

import vnbench
from vnbench_lns.annealing import screen
from vnbench_lns.annealing.rounds import Annealing
from vnbench_lns.covering import rounds as covering
from vnbench_lns.progress import Progress
from vnbench_toolbox.points import full_loads
from vnbench_toolbox.relaxation.pricing import Pricing
from vnbench_toolbox.relaxation.relaxation import Relaxation
from vnbench_toolbox.specimen import specimen


def improve(
    problem: vnbench.ProblemInstance,
    search: vnbench.Search,
    rng: np.random.Generator,
    tries: float = math.inf,
    share: float = 1.0,
    pricing: Pricing | None = None,
) -> vnbench.Selection:
    """Return the best selection found in about the time of so many moves, or in that share of the budget."""
    progress, pricing = Progress(search, tries, share), pricing or Pricing(problem, search)
    capacity_never_binds = not problem.graded and (full_loads(problem) <= problem.stations.capacity).all()
    method = covering.CoveringSearch if capacity_never_binds else Annealing
    method(problem, progress, pricing, rng).run()
    return progress.best


@cache
def warm_up() -> None:
    """Compile or load every kernel, by calling each on a tiny problem."""
    problem = specimen()
    Relaxation(problem).improve()
    screen.warm_up(problem)
    covering.warm_up(problem)
