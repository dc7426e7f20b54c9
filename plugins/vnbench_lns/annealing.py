"""Rounds of annealing, each from hot to cold."""

import math
import random

import numpy as np

import vnbench
from vnbench_lns.energy import Energy
from vnbench_lns.moves import Moves
from vnbench_toolbox.greedy import greedy

# Starting temperatures, in units of a leased station's mean cost, and the part of one at which a round ends.
_FIRST, _COOLEST, _HOTTEST = 0.08, 0.05, 0.5
_FIRST_IF_GRADED = 0.02  # moves are slow, so a large region has no time to recover from heat
_COOLING = 0.06
# A round has this many tries times the square of the number leased: small regions get many, a city one.
_TRIES = 15
_PATIENCE = 100  # rounds without a better answer
_BATCH = 25


def improve(
    problem: vnbench.ProblemInstance,
    search: vnbench.Search,
    rng: np.random.Generator,
    tries: float = math.inf,
    share: float = 1.0,
) -> vnbench.Selection:
    """Return the best selection found in so many tries, or in that share of the run's budget."""
    annealer = _Annealer(problem, search, random.Random(int(rng.integers(2**63))), share)
    stalled, hot = 0, _FIRST_IF_GRADED if problem.graded else _FIRST
    while tries > 0 and stalled < _PATIENCE and annealer.budget_left() > 0:
        length, before = min(tries, _TRIES * max(10, len(annealer.moves.leased)) ** 2), annealer.least
        annealer.cool(hot, length)
        tries -= length
        stalled = 0 if annealer.least < before else stalled + 1
        hot = _COOLEST * (_HOTTEST / _COOLEST) ** rng.random()
    return annealer.best


class _Annealer:
    """A walk under annealing, with the best selection so far and its objective, `least`."""

    def __init__(
        self, problem: vnbench.ProblemInstance, search: vnbench.Search, py_random: random.Random, share: float
    ) -> None:
        self._search, self._py_random, self._reserve = search, py_random, 0.0
        self._reserve = (1 - share) * self.budget_left()
        if search.start is None:
            walk = greedy(problem, search, rough=problem.graded and problem.monotone)
        else:
            walk = search.walk(search.start)
        self.best, self.least = walk.selection, walk.objective
        ceiling = search.satisfaction(np.ones(len(self.best), bool)) if problem.monotone else 1.0
        self._energy = Energy(problem, walk, ceiling)
        self.moves = Moves(problem, walk, self._energy, py_random)
        stations = problem.stations
        optional_cost = walk.cost - stations.cost_of(stations.required)
        self._unit = optional_cost / max(1, len(self.moves.leased)) or float(stations.cost.mean())

    def budget_left(self) -> float:
        """Return what is left: in evaluations where they are limited, so that the clock plays no part."""
        search = self._search
        if search.done:
            return 0.0
        if search.evaluations_left < math.inf:
            return search.evaluations_left - self._reserve
        return search.seconds_left - self._reserve

    def cool(self, hot: float, length: float) -> None:
        """Anneal for one round. It cools faster if that is needed to end with the budget."""
        walk, energy, py_random, budget = self.moves.walk, self._energy, self._py_random, self.budget_left()
        self.moves.forget()
        for tried in range(0, int(length), _BATCH):
            if (left := self.budget_left()) <= 0:
                return
            temperature = self._unit * hot * _COOLING ** max(tried / length, 1 - left / budget)
            for _ in range(_BATCH):
                limit = self.moves.energy + temperature * py_random.expovariate(1)
                if self.moves.try_one(limit) and walk.objective < self.least:
                    self.best, self.least = walk.selection, walk.objective
            energy.adapt(walk)
