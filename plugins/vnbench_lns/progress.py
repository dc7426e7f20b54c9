"""What a search has found, and what it has left to spend."""

import math

import numpy as np

import vnbench

_PATIENCE = 100  # rounds without a better answer


class Progress:
    """The best selection so far, and the budget.

    Attributes:
        best: The best selection that this search knows.
        objective: Its objective.
        tries_left: The moves that may still be tried. Other work counts by the time that it takes.
    """

    def __init__(self, search: vnbench.Search, tries: float, share: float) -> None:
        self.search, self.tries_left = search, tries
        self.best: vnbench.Selection = np.zeros(0, bool)
        self.objective = math.inf
        self._reserve, self._idle_rounds = 0.0, 0
        self._reserve = (1 - share) * self.budget_left if share < 1 and self.budget_left < math.inf else 0.0
        self._heard: vnbench.Selection | None = None

    @property
    def budget_left(self) -> float:
        """What is left: in evaluations where they are limited, so that the clock plays no part."""
        search = self.search
        if search.done or self.tries_left <= 0:
            return 0.0
        if search.evaluations_left < math.inf:
            return search.evaluations_left - self._reserve
        return search.seconds_left - self._reserve

    def start_round(self) -> bool:
        """Count a round, and say whether it is worth making."""
        self._idle_rounds += 1
        return self._idle_rounds <= _PATIENCE and self.budget_left > 0

    def record(self, selection: vnbench.Selection, objective: float) -> None:
        """Keep a scored selection if it is the best so far."""
        if objective < self.objective:
            self.best, self.objective, self._idle_rounds = selection, objective, 0

    def evaluate(self, selection: vnbench.Selection) -> None:
        """Score a selection, and keep it if it is the best so far."""
        self.record(selection, self.search.evaluate(selection))

    def hears_of_better(self) -> bool:
        """Take over a better selection from a run beside this one, and say whether there was one."""
        heard, before = self.search.best, self.objective
        if heard is not None and heard is not self._heard and not np.array_equal(heard, self.best):
            self._heard = heard
            self.evaluate(heard)
        return self.objective < before
