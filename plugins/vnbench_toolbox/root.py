"""The linear relaxation of the master problem, solved by adding cuts, for a first bound."""

from typing import NamedTuple

import highspy
import numpy as np

from vnbench_toolbox.rows import CutRows, Floats
from vnbench_toolbox.scaling import ScaledMaster

_PATIENCE = 6  # rounds without progress, after which the point of separation moves to the LP's own
_PROGRESS = 1e-3  # the share of the remaining gap that a round must close
_PULL = 0.3  # how far the point of separation moves towards the LP's solution each round
_IDLE_ROUNDS = 4  # rounds that a cut may go unused
_LEAST_VIOLATION = 1e-6


def root_cuts(scaled: ScaledMaster, seconds: float, levels: Floats | None = None) -> CutRows:
    """Prove the relaxation's bound as it rises, and return the cuts in use at the end.

    The LP's solution jumps between far corners, so cuts are taken at a point that trails it instead
    (the in-out method of Ben-Ameur and Neto). That point starts at `levels`, if the optimum is roughly known.
    """
    master, search = scaled.master, scaled.master.search
    stop_at = search.seconds_left - seconds
    trailing = 0.5 * master.best + 0.5 * master.best.mean() if levels is None else levels
    relaxation = _Relaxation(scaled)
    relaxation.add(scaled.cuts(trailing))
    bound, stalled = 0.0, 0
    while not master.settled and stalled < 2 * _PATIENCE and search.seconds_left > stop_at:
        solution = relaxation.solve(search.seconds_left)
        if solution is None:
            break
        master.listen()
        scaled.prove(solution.bound)
        progressed = solution.bound - bound > _PROGRESS * (scaled.cutoff - solution.bound)
        bound = max(bound, solution.bound)
        if progressed and stalled < _PATIENCE:
            stalled = 0
        else:
            stalled += 1
        pull = _PULL if stalled < _PATIENCE else 1.0
        trailing = trailing + pull * (solution.levels - trailing)
        cuts = scaled.cuts(trailing)
        relaxation.add(cuts.take(cuts.violation(solution.levels, solution.shortfalls) > _LEAST_VIOLATION))
    return relaxation.cuts


class _Solution(NamedTuple):
    """An optimum of the relaxation."""

    levels: Floats
    shortfalls: Floats
    bound: float


class _Relaxation:
    """The LP in HiGHS. Columns: the stations, then the shortfalls. Rows: the goal, then the cuts."""

    def __init__(self, scaled: ScaledMaster) -> None:
        self._stations, self._samples = len(scaled.costs), len(scaled.ceilings)
        self._costs = np.concatenate([scaled.costs, np.full(self._samples, scaled.shortfall_cost)])
        self._upper = np.concatenate([scaled.allowed.astype(float), scaled.ceilings])
        # The goal's row is written like the cuts, as `row @ x >= least`.
        self._goal_row = np.concatenate([-scaled.spending, np.zeros(self._samples)])
        self._goal_least = -scaled.spending_limit
        if scaled.shortfall_limit is not None:
            self._goal_row[self._stations :] = -1
            self._goal_least = -scaled.shortfall_limit
        self.cuts = CutRows(np.empty(0, np.int64), np.empty((0, self._stations)), np.empty(0))
        self._idle_rounds = np.empty(0, np.int64)

        columns = len(self._costs)
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.addVars(columns, np.zeros(columns), self._upper)
        self._highs.changeColsCost(columns, np.arange(columns, dtype=np.int32), self._costs)
        self._add_rows(self._goal_row[None], np.array([self._goal_least]))

    def add(self, cuts: CutRows) -> None:
        """Add cuts, and delete those that have long gone unused."""
        stale = self._idle_rounds > _IDLE_ROUNDS
        self._highs.deleteRows(int(stale.sum()), 1 + np.flatnonzero(stale).astype(np.int32))
        self.cuts = self.cuts.take(~stale).joined(cuts)
        self._idle_rounds = np.concatenate([self._idle_rounds[~stale], np.zeros(len(cuts.least), np.int64)])
        shortfalls = cuts.sample[:, None] == np.arange(self._samples)
        self._add_rows(np.hstack([cuts.slope, shortfalls]), cuts.least)

    def solve(self, seconds: float) -> _Solution | None:
        """Return the optimum, or None if HiGHS did not reach it."""
        # HiGHS's clock runs on from one solve to the next.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual).clip(0)
        self._idle_rounds = np.where(duals[1:] > 0, 0, self._idle_rounds + 1)
        levels, shortfalls = values[: self._stations].clip(0, 1), values[self._stations :]
        return _Solution(levels, shortfalls, self._lagrangian_bound(duals[0], duals[1:]))

    def _lagrangian_bound(self, goal_dual: float, cut_duals: Floats) -> float:
        """Return a bound that holds for any duals of 0 or more, and so rests on no tolerance of HiGHS."""
        on_stations = cut_duals @ self.cuts.slope
        on_shortfalls = np.bincount(self.cuts.sample, cut_duals, self._samples)
        reduced = self._costs - np.concatenate([on_stations, on_shortfalls]) - goal_dual * self._goal_row
        right_sides = goal_dual * self._goal_least + cut_duals @ self.cuts.least
        return float(right_sides + reduced.clip(None, 0) @ self._upper)

    def _add_rows(self, matrix: Floats, least: Floats) -> None:
        """Add the rows `matrix @ x >= least`."""
        rows, columns = np.nonzero(matrix)
        starts = np.searchsorted(rows, np.arange(len(least))).astype(np.int32)
        most = np.full(len(least), np.inf)
        entries = matrix[rows, columns]
        self._highs.addRows(len(least), least, most, len(entries), starts, columns.astype(np.int32), entries)
