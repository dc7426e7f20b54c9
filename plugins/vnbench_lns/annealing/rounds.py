"""Rounds of annealing, each from hot to cold, on a core of stations or on all."""

import itertools
import math
import random

import numpy as np

import vnbench
from vnbench_lns.annealing.energy import Energy
from vnbench_lns.annealing.moves import Moves
from vnbench_lns.cores import core_of, price
from vnbench_lns.progress import Progress
from vnbench_toolbox.greedy import greedy
from vnbench_toolbox.neighbours import neighbours
from vnbench_toolbox.relaxation.pricing import Pricing

# Starting temperatures, in units of a leased station's mean cost, and the part of one at which a round ends.
_FIRST, _COOLEST, _HOTTEST = 0.05, 0.08, 0.4
_FIRST_IF_GRADED = 0.02  # moves are slow, so a large region has no time to recover from heat
_COOLING = 0.05
# A round has so many tries times the square of the number leased: small regions get many, a city one.
_FIRST_TRIES, _MOST_TRIES, _GROWTH = 8, 30, 1.15
_BATCH = 25
_NEAR = 100  # neighbours of each station
_CORE_WIDTHS = (1.0, 1.3, math.inf)  # in turn. The last is all stations, which no price can mislead


class Annealing:
    """A walk under annealing, from the caller's start or a greedy one."""

    def __init__(
        self, problem: vnbench.ProblemInstance, progress: Progress, pricing: Pricing, rng: np.random.Generator
    ) -> None:
        self._problem, self._progress, self._pricing, self._rng = problem, progress, pricing, rng
        self._py_random = random.Random(int(rng.integers(2**63)))
        search, stations = progress.search, problem.stations
        everything = np.ones(len(stations), bool)
        if search.start is None:
            self._walk = walk = greedy(problem, search, rough=problem.graded and problem.monotone)
        else:
            self._walk = walk = search.walk(search.start)
        progress.record(walk.selection, walk.objective)
        self._energy = Energy(problem, walk, search.satisfaction(everything) if problem.monotone else 1.0)
        optional = stations.cost[walk.selection & ~stations.required]
        self._unit = float(optional.sum() / max(1, len(optional)) or stations.cost.mean())

    def run(self) -> None:
        """Anneal until the budget is gone, or many rounds have found nothing better."""
        problem, progress = self._problem, self._progress
        # The prices know nothing of interference.
        relaxation = price(self._pricing, progress) if problem.monotone else None

        near = neighbours(problem, _NEAR)
        core, moves = np.zeros(len(problem.stations), bool), None
        hot, tries = _FIRST_IF_GRADED if problem.graded else _FIRST, float(_FIRST_TRIES)
        for width in itertools.cycle(_CORE_WIDTHS):
            if not progress.start_round() or (relaxation and relaxation.proves(progress.objective)):
                return
            if progress.hears_of_better():
                self._walk = progress.search.walk(progress.best)
            last_core, core = core, np.ones(len(core), bool)
            if relaxation:
                core = core_of(relaxation, progress.best | self._walk.selection, width)
            if moves is None or (core != last_core).any():
                moves = Moves(problem, progress.search, self._energy, self._py_random, near, core)
            self._cool(moves, hot, tries)
            hot = _COOLEST * (_HOTTEST / _COOLEST) ** self._rng.random()
            tries = min(_GROWTH * tries, _MOST_TRIES)

    def _cool(self, moves: Moves, hot: float, tries: float) -> None:
        """Anneal for one round. It cools faster if that is needed to end with the budget."""
        progress, walk, budget = self._progress, self._walk, self._progress.budget_left
        moves.start(walk)
        length = min(progress.tries_left, tries * max(10, len(moves.leased)) ** 2)
        while moves.tries < length and (left := progress.budget_left) > 0:
            temperature = self._unit * hot * _COOLING ** max(moves.tries / length, 1 - left / budget)
            for _ in range(_BATCH):
                if moves.try_one(temperature):
                    progress.record(walk.selection, walk.objective)
            self._energy.adapt(walk)
        progress.tries_left -= moves.tries
