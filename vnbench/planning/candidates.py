"""Makes the plans that validation chooses among, from one that barely meets a target to one that is safe."""

import heapq
import logging
import math
from collections.abc import Callable, Iterator

import numpy as np

from vnbench.model import Goal, Selection
from vnbench.model.goal import ROUNDING
from vnbench.planning.solver import Solver
from vnbench.slicing.ceiling import satisfaction_ceiling
from vnbench.slicing.protocols import Evaluator
from vnbench.text import percent

log = logging.getLogger("vnbench")

# Each round aims this many margins above the target, and may take this share of the time that is left.
_ROUNDS = ((0.5, 0.25), (1.0, 0.75), (2.5, 1.0))
SAFE_MARGINS = 3.0
_STEP_MARGINS = 0.25  # plans that differ by less are not worth checking apart
_ADDING_SHARE = 0.15  # of a round's time
_TOLERANCE = 1e-6  # keeps a round's target clear of the ceiling's rounding


class Candidates:
    """Collects plans, each with its satisfaction on the pilot samples.

    The *margin* is how far above the target a plan must be in order to pass validation.
    """

    def __init__(self, solver: Solver, planning: Evaluator, pilot: Evaluator, target: float) -> None:
        self._solver, self._planning, self._pilot, self._target = solver, planning, pilot, target
        self._stations = planning.instance.stations
        self._found: dict[bytes, tuple[Selection, float]] = {}

    def search(self, margin_of: Callable[[Selection | None], float], deadline: float) -> None:
        """Solve for rising targets, each from the last answer, and add stations to each answer."""
        ceiling = satisfaction_ceiling(self._planning) - _TOLERANCE
        plan: Selection | None = None
        margin, optimism = margin_of(None), 0.0
        settled = -math.inf  # a run with time to spare has answered every aim up to this
        for margins, share in _ROUNDS:
            aim = max(0.0, min(ceiling, self._target + margins * margin + optimism))
            seconds = share * (deadline - self._solver.seconds)
            if seconds <= 0 or self._solver.stopped:
                break
            if aim <= settled:
                continue
            goal, searching = Goal("target", aim), (1 - _ADDING_SHARE) * seconds
            # All stations are what a strategy falls back on when its time is short, and are a poor start.
            start = None if plan is None or plan.all() else plan
            outcome = self._solver.solve(self._planning, goal, searching, start=start, prove=False)
            if outcome.answer is None:
                continue
            plan = outcome.answer.selection(len(self._stations))
            reached, on_pilot = self._planning.satisfaction(plan), self._add(plan)
            if outcome.seconds < searching / 2:
                settled = reached
            # A plan serves the samples that it was fitted to better than others.
            margin, optimism = margin_of(plan), reached - on_pilot
            cost = self._stations.cost_of(plan)
            log.info("a plan of cost %.10g serves about %s of unseen demand", cost, percent(on_pilot, 2))
            self._add_safer(plan, margin, self._solver.seconds + _ADDING_SHARE * seconds)

    def add_fallbacks(self, needed: float) -> None:
        """Unless a plan serves `needed`, extend the safest by 1, 2, 4… stations, up to all of them."""
        plan, satisfaction = self._stations.required, -math.inf
        if self._found:
            plan, satisfaction = max(self._found.values(), key=lambda entry: entry[1])
        if satisfaction >= needed:
            return
        alone = self._pilot.cuts(np.zeros(len(plan))).slope.sum(axis=0)
        others = np.flatnonzero(~plan).tolist()
        others.sort(key=lambda station: -self._per_cost(alone[station], station))
        for power in range(len(others).bit_length() + 1):
            larger = plan.copy()
            larger[others[: 2**power]] = True
            self._add(larger)

    def safest_first(self) -> list[Selection]:
        """Return the plans by falling cost, without any that a cheaper one beats on the pilot samples."""
        entries = sorted(
            self._found.values(), key=lambda entry: (self._stations.cost_of(entry[0]), -entry[1])
        )
        plans, best = [], -math.inf
        for plan, satisfaction in entries:
            if satisfaction >= best - ROUNDING:
                plans.append(plan)
                best = satisfaction
        return plans[::-1]

    def _add(self, plan: Selection) -> float:
        satisfaction = self._pilot.satisfaction(plan)
        self._found[plan.tobytes()] = plan, satisfaction
        return satisfaction

    def _add_safer(self, plan: Selection, margin: float, deadline: float) -> None:
        """Add plans with more and more stations, until one is safe."""
        last = self._found[plan.tobytes()][1]
        safe = self._target + SAFE_MARGINS * margin
        if last >= safe:
            return
        for larger, satisfaction in self._additions(plan, deadline):
            if satisfaction >= max(self._target, last + _STEP_MARGINS * margin):
                last = self._add(larger)
            if satisfaction >= safe:
                break

    def _additions(self, plan: Selection, deadline: float) -> Iterator[tuple[Selection, float]]:
        """Add the station with the most gain per cost on the pilot samples, and yield each new plan."""
        slicing, others = self._pilot.kept(plan), np.flatnonzero(~plan)
        bounds = zip(slicing.gains(others).tolist(), others.tolist(), strict=True)
        # Gains seldom grow as the plan does, so only the one on top is renewed.
        heap = [(-self._per_cost(gain, station), station) for gain, station in bounds if gain > ROUNDING]
        heapq.heapify(heap)
        while heap and self._solver.seconds < deadline:
            _, station = heapq.heappop(heap)
            before = slicing.satisfaction
            slicing.move([station], [], 0.0, False)
            gain = slicing.satisfaction - before
            if gain <= ROUNDING:
                slicing.undo(plan)
            elif heap and self._per_cost(gain, station) < -heap[0][0]:
                slicing.undo(plan)
                heapq.heappush(heap, (-self._per_cost(gain, station), station))
            else:
                slicing.keep()
                plan = plan.copy()
                plan[station] = True
                yield plan, slicing.satisfaction

    def _per_cost(self, gain: float, station: int) -> float:
        cost = float(self._stations.cost[station])
        return gain / cost if cost > 0 else math.inf
