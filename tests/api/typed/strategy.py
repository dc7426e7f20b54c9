"""A user's plugin, which has to pass `mypy --strict`."""

from dataclasses import dataclass
from typing import Annotated, assert_type

import numpy as np
from numpy.typing import NDArray

import vnbench


@vnbench.kernel
def total(costs: NDArray[np.float64]) -> float:
    return float(costs.sum())


def points(sample: vnbench.Sample, provider: vnbench.Provider) -> tuple[str, int]:
    return provider.name, len(sample.demand)


@dataclass(frozen=True)
class Cheapest:
    """Flips random stations, from the cheapest alone."""

    name = "cheapest"
    tries: Annotated[int, "How many flips to try."] = 10

    def warm_up(self) -> None:
        total(np.zeros(1))

    def select(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
        if assert_type(problem.goal, vnbench.Goal).kind != "alpha":
            raise vnbench.Unsupported("it needs an alpha")
        cost = problem.stations.cost
        search.note(points=points(problem.samples[0], problem.providers[0])[1])
        start: vnbench.Selection = np.arange(len(cost)) == cost.argmin()
        assert_type(search.evaluate(start), float)
        walk = assert_type(search.walk(start), vnbench.Walk)
        for station in search.rng.permutation(len(cost))[: self.tries]:
            before = walk.objective
            after = walk.move(drop=station) if walk.selection[station] else walk.move(add=station)
            if after > before:
                walk.undo()
        return walk.selection


@vnbench.hookimpl
def vnbench_strategies() -> list[type[vnbench.SelectionStrategy]]:
    return [Cheapest]
