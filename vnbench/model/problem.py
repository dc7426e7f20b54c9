"""An instance with a goal: the question put to a strategy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from vnbench.model.goal import Goal
from vnbench.model.instance import Instance, Provider, Sample, Stations


class ProblemInstance(Protocol):
    """What a strategy is asked to solve. It is read-only, and holds no test sample."""

    @property
    def goal(self) -> Goal:
        """The question: an α, a target or a budget."""

    @property
    def alpha(self) -> float:
        """The price of full satisfaction. NaN under a target or a budget."""

    @property
    def stations(self) -> Stations:
        """The sites on offer."""

    @property
    def providers(self) -> Sequence[Provider]:
        """The tenants."""

    @property
    def samples(self) -> Sequence[Sample]:
        """The train samples."""

    @property
    def geometric(self) -> bool:
        """False where link tables replace positions and ranges."""

    @property
    def graded(self) -> bool:
        """Whether any link can have a quality below 1."""

    @property
    def monotone(self) -> bool:
        """False under interference: leasing one more station may then lower satisfaction."""

    def objective(self, cost: float, satisfaction: float) -> float:
        """Return what `Search.evaluate` gives for a selection with these figures.

        Args:
            cost: The selection's cost.
            satisfaction: The share of the train demand that it serves.
        """


@dataclass(frozen=True, eq=False)
class Problem:
    """The `ProblemInstance` that vnbench gives to strategies."""

    instance: Instance
    goal: Goal

    @property
    def alpha(self) -> float:
        return math.nan if self.goal.alpha is None else self.goal.alpha

    @property
    def stations(self) -> Stations:
        return self.instance.stations

    @property
    def providers(self) -> Sequence[Provider]:
        return self.instance.providers

    @property
    def samples(self) -> Sequence[Sample]:
        return self.instance.samples

    @property
    def geometric(self) -> bool:
        return self.instance.geometric

    @cached_property
    def graded(self) -> bool:
        return self.instance.graded

    @property
    def monotone(self) -> bool:
        return self.instance.monotone

    @cached_property
    def total_cost(self) -> float:
        return math.fsum(self.stations.cost)

    def objective(self, cost: float, satisfaction: float) -> float:
        return self.goal.objective(cost, satisfaction, self.total_cost)
