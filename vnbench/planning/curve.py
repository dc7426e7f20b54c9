"""Traces the most train satisfaction that each cost can buy, with a bound at each point.

The longest stretch of the curve that no run has covered gets the next budget. So the curve is coarse but
whole early on, and with enough time and an exact solver it holds every plan that no other dominates.
"""

import itertools
import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from vnbench.model import Floats, Goal, Selection, Stations
from vnbench.model.goal import ROUNDING
from vnbench.planning.solver import Solver
from vnbench.results.record import CurvePoint
from vnbench.results.scoring import Scorer
from vnbench.slicing.ceiling import satisfaction_ceiling
from vnbench.text import counted

log = logging.getLogger("vnbench")

_RUNS = 10  # if each takes all the time that it is given
_SHORTEST_RUN = 0.3  # of that time
_FINE = 1 / 16  # a shorter stretch is not halved, but searched from its dear end
_LEAST_STEP = 1e-6  # of the cost of all stations
_NEAR = 0.9  # a plan that costs this share of a budget is a good start for it
_GROWTH = 0.1  # of a budget, from one to the next past the dearest plan
_LEAST_SHORTFALL = 0.002  # smaller ones count as about equal, in choosing the next budget
_LINE_SECONDS = 5.0


class _Plan(NamedTuple):
    selection: Selection
    point: CurvePoint


def trace_curve(
    solver: Solver, scorer: Scorer, known: Sequence[Selection], deadline: float
) -> list[CurvePoint]:
    """Return the undominated plans found by the deadline, by rising cost. `known` are plans to begin with."""
    curve = _Curve(solver, scorer)
    for selection in (scorer.scenario.stations.required, *known):
        curve.add(selection)
    try:
        curve.search(known, deadline)
    except KeyboardInterrupt:
        solver.interrupted = True
    return curve.points()


class _Curve:
    """The plans and the bounds found so far."""

    def __init__(self, solver: Solver, scorer: Scorer) -> None:
        self._solver, self._scorer, self._evaluator = solver, scorer, scorer.train
        self._stations = stations = scorer.scenario.stations
        self._step = _cost_step(stations)
        self._ceiling = satisfaction_ceiling(self._evaluator)
        self._plans: list[_Plan] = []
        self._budgets: list[float] = []  # those that were tried
        self._claims: list[tuple[Goal, float]] = []  # a budget, and a run's bound for it
        self._cuts: list[tuple[float, Floats]] = []  # no selection z serves more than constant + slope @ z

    def add(self, selection: Selection) -> None:
        """Score a plan, and keep it unless another serves as much for as little."""
        selection = selection | self._stations.required
        if any(np.array_equal(selection, plan.selection) for plan in self._plans):
            return
        goal = Goal("budget", self._stations.cost_of(selection))
        cost, train, test = self._scorer.score(selection, goal)
        constant, slope = self._evaluator.cuts(selection.astype(float))
        self._cuts.append((float(constant.sum()), slope.sum(axis=0)))
        new = CurvePoint(self._stations.id[selection].tolist(), cost, train, test, bound=-1.0)
        if not any(_is_as_good(plan.point, new) for plan in self._plans):
            kept = [plan for plan in self._plans if not _is_as_good(new, plan.point)]
            self._plans = sorted([*kept, _Plan(selection, new)], key=lambda plan: plan.point.cost)

    def search(self, known: Sequence[Selection], deadline: float) -> None:
        """Find the dear end of the curve and the best plans at the known ones' costs, and then fill it in."""
        solver = self._solver
        each = (deadline - solver.seconds) / _RUNS
        if each <= 0 or solver.stopped:
            return
        self._find_ends(each)
        next_line = 0.0
        wanted = [self._stations.cost_of(plan | self._stations.required) for plan in known]
        while not solver.stopped and (left := deadline - solver.seconds) > _SHORTEST_RUN * each:
            budget = wanted.pop() if wanted else self._next_budget()
            if budget is None:
                break
            self._solve(Goal("budget", budget), min(each, left))
            if solver.seconds >= next_line:
                next_line = solver.seconds + _LINE_SECONDS
                log.info("%5.1fs  the curve has %s", solver.seconds, counted(len(self._plans), "point"))

    def points(self) -> list[CurvePoint]:
        """Return the points, each with the best bound that holds at its cost."""
        standing = [(goal, bound) for goal, bound in self._claims if not self._is_refuted(goal, bound)]
        if len(standing) < len(self._claims):
            log.warning("the strategy claimed a false bound on the curve, so none of its bounds is used.")
            standing = []
        points = []
        for _, point in self._plans:
            bounds = [-self._ceiling, *(-_most_within(cut, self._stations, point.cost) for cut in self._cuts)]
            bounds += [bound for goal, bound in standing if goal.feasible(point.cost, 0.0)]
            if point.cost == self._plans[0].point.cost and not self._has_free_stations:
                bounds.append(point.train.objective)  # the required stations are all that this cost buys
            # A bound may lie above the objective by rounding.
            points.append(replace(point, bound=min(max(bounds), point.train.objective)))
        return points

    @property
    def _has_free_stations(self) -> bool:
        return bool((self._stations.cost[~self._stations.required] == 0).any())

    def _find_ends(self, seconds: float) -> None:
        most = Goal("target", self._ceiling)
        if not (self._evaluator.instance.monotone and self._solver.takes(most)):
            most = Goal("budget", math.fsum(self._stations.cost))
        self._solve(most, seconds)
        if self._has_free_stations and not self._solver.stopped:
            self._solve(Goal("budget", self._plans[0].point.cost), seconds)

    def _solve(self, goal: Goal, seconds: float) -> None:
        start = None
        if goal.kind == "budget":
            self._budgets.append(goal.value)
            nearest = [plan for plan in self._plans if goal.feasible(plan.point.cost, 0.0)][-1]
            if nearest.point.cost >= _NEAR * goal.value:
                start = nearest.selection
        outcome = self._solver.solve(self._evaluator, goal, seconds, start=start)
        if outcome.answer:
            self.add(outcome.answer.selection(len(self._stations)))
        if goal.kind == "budget" and outcome.bound is not None:
            self._claims.append((goal, outcome.bound))

    def _next_budget(self) -> float | None:
        """Return a budget in the longest stretch that is untried, or None if no cost is left to try."""
        points = [plan.point for plan in self._plans]
        span = points[-1].cost - points[0].cost
        longest, budget = self._stretch_past(points[-1])
        for cheaper, dearer in itertools.pairwise(points):
            highest = dearer.cost - self._step
            below = [tried for tried in self._budgets if tried < dearer.cost - self._step / 2]
            lowest = max([cheaper.cost, *below])
            width = dearer.cost - lowest
            rise = (self._height(dearer) - self._height(cheaper)) * width / (dearer.cost - cheaper.cost)
            length = width / span + rise
            if width < 1.5 * self._step or length <= longest:
                continue
            longest, budget = length, highest
            if length > _FINE:
                budget = min(highest, lowest + self._step * math.ceil(width / 2 / self._step))
        if budget is None:
            return self._unasked_cost()
        return budget

    def _stretch_past(self, top: CurvePoint) -> tuple[float, float | None]:
        """Return the length of the stretch past the dearest plan, and a budget in it, if there is one."""
        reached, total = max([top.cost, *self._budgets]), math.fsum(self._stations.cost)
        if top.train.satisfaction >= self._ceiling - ROUNDING or reached >= total:
            return 0.0, None
        further = max(_GROWTH * (reached or total), self._step)
        return _GROWTH + 1 - self._height(top), min(total, reached + further)

    def _height(self, point: CurvePoint) -> float:
        """Return a point's height on a log scale of shortfall, since planners look hardest at the top."""
        shortfall = max(0.0, self._ceiling - point.train.satisfaction)
        return math.log(shortfall + _LEAST_SHORTFALL) / math.log(_LEAST_SHORTFALL)

    def _unasked_cost(self) -> float | None:
        """Return the cost of a point that no run had as its budget or beyond, up to the next point."""
        costs = [plan.point.cost for plan in self._plans]
        for cost, following in zip(costs[1:], [*costs[2:], math.inf], strict=False):
            if not any(cost <= tried * (1 + ROUNDING) < following for tried in self._budgets):
                return cost
        return None

    def _is_refuted(self, goal: Goal, bound: float) -> bool:
        within = [plan.point for plan in self._plans if goal.feasible(plan.point.cost, 0.0)]
        return goal.refutes(within[-1].train.objective, bound)


def _is_as_good(one: CurvePoint, other: CurvePoint) -> bool:
    costs_no_more = one.cost <= other.cost * (1 + ROUNDING)
    return costs_no_more and one.train.satisfaction >= other.train.satisfaction - ROUNDING


def _cost_step(stations: Stations) -> float:
    """Return the least difference in cost that is worth a run: the costs' common divisor, if any."""
    costs = [Fraction(repr(cost)) for cost in set(stations.cost.tolist())]
    denominator = math.lcm(*(cost.denominator for cost in costs))
    divisor = math.gcd(*(int(cost * denominator) for cost in costs)) / denominator
    return max(divisor, _LEAST_STEP * math.fsum(stations.cost))


def _most_within(cut: tuple[float, Floats], stations: Stations, budget: float) -> float:
    """Return the most that a cut allows within a budget, if stations could be leased in part."""
    constant, slope = cut
    certain = stations.required | (stations.cost == 0)
    gains, costs = slope[~certain], stations.cost[~certain]
    order = np.argsort(-gains / costs)
    room = budget - stations.cost_of(certain)
    bought = np.interp(room, np.append(0, costs[order].cumsum()), np.append(0, gains[order].cumsum()))
    return constant + float(slope[certain].sum() + bought)
