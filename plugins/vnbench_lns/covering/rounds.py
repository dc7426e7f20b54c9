"""Rounds of local search, each on a new core of the stations that the points' prices favour."""

import itertools
import math
from collections import deque

import numpy as np

import vnbench
from vnbench_lns.cores import core_of, price
from vnbench_lns.covering.cover import BEST_VALUE, PRICE, Cover, add_all, new_cover
from vnbench_lns.covering.problem import Covering
from vnbench_lns.covering.recombination import recombine
from vnbench_lns.covering.sampling import Schedule, search_by_sampling
from vnbench_lns.covering.weighting import search_by_weighting
from vnbench_lns.progress import Progress
from vnbench_toolbox.kernels import Integers
from vnbench_toolbox.relaxation.pricing import Pricing
from vnbench_toolbox.rows import Floats

_CORE_WIDTHS = (1.2, 2, 4, 1.5, 12)
# A round's steps for each leased station: at first, and at most. Weights need long rounds, crossover many.
_FIRST_STEPS, _MOST_WEIGHTING_STEPS, _MOST_SAMPLING_STEPS = 200, 20_000, 1000
_GROWTH = 1.3
_HOT, _COLD = 0.1, 0.003  # in units of a leased station's mean cost
_PARENTS = 4
_FIRST_WEIGHT = 100  # of a point at the mean price
_UPDATES_PER_CALL = 1e7  # of scores, between two looks at the budget
_UPDATES_PER_TRY = 2e4  # about the time of one move on a walk


class CoveringSearch:
    """Local search on a covering problem. Each step counts as an evaluation."""

    def __init__(
        self, problem: vnbench.ProblemInstance, progress: Progress, pricing: Pricing, rng: np.random.Generator
    ) -> None:
        self._progress, self._pricing, self._rng = progress, pricing, rng
        if progress.search.start is not None:
            progress.evaluate(progress.search.start)
        self._covering = covering = Covering.of(problem)
        self._useful = np.diff(covering.covers.indptr) > 0
        progress.evaluate(covering.given)
        progress.evaluate(covering.given | self._useful)
        self._covers_all = self._useful.any() and covering.must_cover_all()
        self._price: float | None = None
        self._ends: deque[vnbench.Selection] = deque(maxlen=_PARENTS)  # of the last rounds

    def run(self) -> None:
        """Search until the budget is gone, the bound is met, or many rounds have found nothing better."""
        progress, covering = self._progress, self._covering
        if not self._useful.any() or covering.value_of(covering.given) == 0:
            return
        self._round(
            np.flatnonzero(self._useful), np.zeros_like(self._useful), np.ones(len(covering.worth)), 1
        )
        relaxation = price(self._pricing, progress)
        prices = relaxation.prices[covering.is_open]
        weights = 1 + np.rint(_FIRST_WEIGHT * prices / (prices.mean() or 1.0))
        steps = float(_FIRST_STEPS)
        for width in itertools.cycle(_CORE_WIDTHS):
            if not progress.start_round() or relaxation.proves(progress.objective):
                return
            progress.hears_of_better()
            core = core_of(relaxation, progress.best, width) & self._useful
            self._round(np.flatnonzero(core), progress.best, weights, steps)
            steps = min(_GROWTH * steps, _MOST_WEIGHTING_STEPS if self._covers_all else _MOST_SAMPLING_STEPS)

    def _round(self, core: Integers, start: vnbench.Selection, weights: Floats, steps_each: float) -> None:
        """Search among the core's stations, for so many steps for each that is leased."""
        covering, progress, search = self._covering, self._progress, self._progress.search
        covers, cost = covering.covers[:, core], covering.cost[core]
        if not len(core) or (self._covers_all and not covers.sum(axis=1).all()):
            return
        value = covering.value_of(progress.best)
        cover = new_cover(covers, cost, weights if self._covers_all else covering.worth, value)
        add_all(cover, np.flatnonzero(start[core]))
        steps = math.ceil(steps_each * max(10, start.sum() or len(covering.worth)))
        schedule = self._schedule(cover, start[core], steps)
        # A step changes the scores of all stations at some of one station's points.
        updates = len(core) + 0.3 * covers.nnz**2 / (len(core) * len(covering.worth)) + 100
        while steps > 0 and progress.budget_left > 0:
            count = math.ceil(min(steps, _UPDATES_PER_CALL / updates, search.evaluations_left / 2))
            search.spend(count)
            if self._covers_all:
                search_by_weighting(cover, count, self._rng)
            else:
                search_by_sampling(cover, count, self._rng, schedule)
            steps -= count
            progress.tries_left -= count * updates / _UPDATES_PER_TRY
            if cover.totals[BEST_VALUE] < value:
                value, found = cover.totals[BEST_VALUE], covering.given.copy()
                found[core[cover.best]] = True
                progress.evaluate(found)
        self._price = cover.totals[PRICE]
        if not self._covers_all:
            end = covering.given.copy()
            end[core[cover.leased_place >= 0]] = True
            self._recombine(end)

    def _recombine(self, end: vnbench.Selection) -> None:
        """Cross a round's last selection with those of the rounds before, and all with the best."""
        covering, progress = self._covering, self._progress
        for other in self._ends:
            if progress.budget_left > 0:
                end = recombine(covering, end, other)
        self._ends.append(end)
        for other in reversed(self._ends):
            if progress.budget_left > 0:
                child = recombine(covering, progress.best, other)
                if (child != progress.best).any():
                    progress.evaluate(child)

    def _schedule(self, cover: Cover, start: vnbench.Selection, steps: int) -> Schedule:
        """Return a round's temperatures, and set the price of missed worth that it begins with."""
        covering = self._covering
        unit = float(cover.cost[start].mean() if start.any() else cover.cost.mean())
        if covering.cost_weight and covering.slack == math.inf:
            cover.totals[PRICE] = covering.price
        else:
            cover.totals[PRICE] = self._price or 2 * unit / max(cover.score.max(), 1e-100)
        terms = covering.cost_weight, covering.price, covering.budget, covering.slack
        return Schedule(_HOT * unit, _COLD * unit, steps, *terms)


def warm_up(problem: vnbench.ProblemInstance) -> None:
    """Compile or load the kernels."""
    covering, rng = Covering.of(problem), np.random.default_rng(0)
    cover = new_cover(covering.covers, covering.cost, covering.worth, math.inf)
    add_all(cover, np.zeros(0, np.int64))
    search_by_weighting(cover, 0, rng)
    search_by_sampling(cover, 0, rng, Schedule(1.0, 1.0, 1, 1.0, 1.0, 1.0, 1.0))
