"""Branch-and-bound over subsets of a few stations that interfere.

Cuts know nothing of interference, so SCIP would have to exclude one by one all selections that they
overrate. Here a walk adds station after station instead, depth first. Its gains allow for the interference
of the stations that it has leased, which more stations can only increase, and so bound all its supersets.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vnbench_toolbox.master import Master
from vnbench_toolbox.rows import GOAL_ROUNDING

_WALK_ERROR = 1e-12  # what a walk's satisfaction, with its gains, may be too low by


class _Addition(NamedTuple):
    """A station that could be added, with an upper bound on the satisfaction that it would bring."""

    station: int
    cost: float
    gain: float

    @property
    def gain_per_cost(self) -> float:
        return self.gain / self.cost if self.cost > 0 else math.inf


class SubsetSearch:
    """Considers every selection that could beat the master's best."""

    def __init__(self, master: Master) -> None:
        self._master = master
        self._costs = master.problem.stations.cost.tolist()
        self._walk = master.search.walk(master.required)
        self._nodes = 0
        # A little over what the goal allows: the master judges each selection itself.
        self._most_to_spend = math.inf if master.budget is None else master.budget * (1 + 2 * GOAL_ROUNDING)

    def exhaust(self) -> None:
        """Search until the best is proved, or `BudgetSpent` is raised."""
        master = self._master
        try:
            self._visit_supersets(np.flatnonzero(master.worth_leasing()).tolist(), 0.0)
        finally:
            master.search.note(nodes=self._nodes)
        master.prove(master.cutoff)

    def _visit_supersets(self, stations: list[int], spent: float) -> None:
        """Visit the walk's selection with any of these stations added. `spent` is its optional cost."""
        master, walk = self._master, self._walk
        stations = [station for station in stations if self._is_affordable(spent + self._costs[station])]
        if not stations:
            return
        gains = zip(stations, walk.gains(stations).tolist(), strict=True)
        additions = [_Addition(station, self._costs[station], gain) for station, gain in gains]
        additions.sort(key=lambda addition: -addition.gain_per_cost)
        for place, (station, cost, gain) in enumerate(additions):
            later = additions[place + 1 :]
            if self._least_value(spent + cost, walk.satisfaction + gain, later) >= master.cutoff:
                continue
            self._nodes += 1
            walk.move(add=station)
            if self._least_value(spent + cost, walk.satisfaction, []) < master.cutoff:
                master.consider(walk.selection)
            self._visit_supersets([addition.station for addition in later], spent + cost)
            walk.undo()

    def _is_affordable(self, spent: float) -> bool:
        return spent <= self._most_to_spend and self._master.cost_weight * spent < self._master.cutoff

    def _least_value(self, spent: float, satisfaction: float, additions: Sequence[_Addition]) -> float:
        """Bound the value from below, as a fractional knapsack. The additions come best first."""
        master = self._master
        enough = master.ceiling.satisfaction
        if master.target is not None:
            enough = master.target - GOAL_ROUNDING - _WALK_ERROR
        for _, cost, gain in additions:
            pays = master.target is not None or master.price * gain > master.cost_weight * cost
            if satisfaction >= enough or gain <= 0 or not pays:
                continue
            if spent + cost > self._most_to_spend:
                satisfaction += gain * (self._most_to_spend - spent) / cost
                break
            spent += cost * min(1.0, (enough - satisfaction) / gain)
            satisfaction += gain
        if master.target is not None and satisfaction < enough:
            return math.inf
        return master.cost_weight * spent + master.penalty(satisfaction)
