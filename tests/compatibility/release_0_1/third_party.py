"""A plugin as a user of version 0.1 wrote it: two strategies, a field model and a link model."""

import itertools
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge

import vnbench


@dataclass(frozen=True)
class Shed:
    """Leases every station, then drops those that do not pay."""

    name = "shed"
    goals = ("alpha", "target", "budget")

    rounds: Annotated[int, Ge(1), "Orders to try."] = 1

    def select(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
        stations = len(problem.stations)
        ends = []
        for _ in range(self.rounds):
            walk = search.walk(np.ones(stations, dtype=bool))
            for station in search.rng.permutation(stations):
                before = walk.objective
                if walk.move(drop=station, threshold=before) <= before:
                    walk.keep()
                else:
                    walk.undo()
            ends.append(walk)
        return min(ends, key=lambda walk: walk.objective).selection


@dataclass(frozen=True)
class Enumerate:
    """Scores every selection."""

    name = "enumerate"
    deterministic = True
    exact = True

    def select(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
        if len(problem.stations) > 10:
            raise vnbench.Unsupported("too many stations")
        selections = np.array(list(itertools.product([False, True], repeat=len(problem.stations))))
        objectives = search.evaluate(selections)
        search.prove(objectives.min())
        search.note(selections=len(selections))
        return selections[objectives.argmin()]


@dataclass(frozen=True)
class Downtown:
    """Demand that falls away from the middle."""

    name = "downtown"
    radius: float = 500.0

    def density(self, x, y, rng):
        return 1 / (1 + np.hypot(x - x.mean(), y[:, None] - y.mean()) / self.radius)


@dataclass(frozen=True)
class TwoRings:
    """Half quality in the outer half of the range."""

    name = "two-rings"

    def quality(self, distance, range):
        return np.where(distance <= range / 2, 1.0, 0.5)


@vnbench.hookimpl
def vnbench_strategies():
    return [Shed, Enumerate]


@vnbench.hookimpl
def vnbench_field_models():
    return [Downtown]


@vnbench.hookimpl
def vnbench_link_models():
    return [TwoRings]
