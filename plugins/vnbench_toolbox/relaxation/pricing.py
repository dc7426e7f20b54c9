"""Runs a relaxation within a search's budget."""

from collections.abc import Callable

import vnbench
from vnbench_toolbox.relaxation.relaxation import Relaxation
from vnbench_toolbox.relaxation.steps import STEPS


class Pricing:
    """One run's relaxation, which is built when it is first needed. Each step counts as an evaluation."""

    def __init__(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> None:
        self._problem, self._search = problem, search
        self._relaxation: Relaxation | None = None
        self._slowest_round = 0.0

    def improve_while(self, goes_on: Callable[[Relaxation], bool]) -> Relaxation:
        """Make rounds for as long as `goes_on` says so and another fits in the budget."""
        search = self._search
        self._relaxation = relaxation = self._relaxation or Relaxation(self._problem)
        while goes_on(relaxation) and search.evaluations_left > STEPS:
            seconds_left = search.seconds_left
            if seconds_left <= 1.5 * self._slowest_round:
                break
            search.spend(STEPS)
            relaxation.improve()
            self._slowest_round = max(self._slowest_round, seconds_left - search.seconds_left)
        return relaxation
