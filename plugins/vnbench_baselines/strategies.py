"""The strategies `greedy` and `random`."""

from dataclasses import dataclass
from typing import NoReturn

import vnbench
from vnbench_toolbox.blackbox import ALL_GOALS, BlackBoxSearch, ScoreCache
from vnbench_toolbox.greedy import greedy
from vnbench_toolbox.starts import StartSampler


@dataclass(frozen=True)
class Greedy:
    """Adds the station with the most gain per cost, while that pays."""

    name = "greedy"
    deterministic = True
    goals = ALL_GOALS

    def select(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
        return greedy(problem, search).selection


@dataclass(frozen=True)
class Random(BlackBoxSearch):
    """The best of random selections of about the size that capacity calls for."""

    name = "random"

    def explore(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> NoReturn:
        starts = StartSampler(problem, search.rng)
        score = ScoreCache(search.evaluate, search, starts.genome)
        while True:
            score(starts.draw())
