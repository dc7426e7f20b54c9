"""`Walk`: a selection that changes by moves, each of which repairs the slicing and does not start anew."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple, SupportsIndex

import numpy as np

from vnbench.errors import BudgetSpent
from vnbench.model import Floats, Selection
from vnbench.strategy.arrays import VectorLike
from vnbench.strategy.budget import BudgetTracker
from vnbench.strategy.sharing import Reduced

if TYPE_CHECKING:
    from vnbench.slicing.protocols import Evaluator

# Keeps rounding from rejecting a move that lands exactly on its threshold.
_MARGIN = 1e-13


class _Position(NamedTuple):
    selection: Selection
    cost: float
    satisfaction: float
    objective: float
    cost_terms: list[float]  # their exact sum is the cost before rounding


def _condensed(numbers: list[float]) -> list[float]:
    """Return a few numbers with exactly the same sum, of which the first is that sum, rounded.

    So a move need not add up all leased stations' costs, and yet gathers no rounding error.
    """
    terms = [math.fsum(numbers)]
    rest = [*numbers, -terms[0]]
    while abs(term := math.fsum(rest)) > 0:
        terms.append(term)
        rest.append(-term)
    return terms


class Walk:
    """A selection that changes by moves. `Search.walk` makes one.

    Moves pile up until `keep`, and `undo` takes back the latest. `copy.copy` and `copy.deepcopy` give an
    independent walk with the same moves to undo. A copy counts as no evaluation, but takes the time of one.
    Each call is safe from any thread, but a move and its `undo` are two calls: give each thread its own walk.
    """

    def __init__(self, tracker: BudgetTracker, evaluator: Evaluator, selection: Selection) -> None:
        self._tracker = tracker
        self._guard = tracker.guard
        self._evaluator = evaluator
        self._problem = tracker.problem
        self._costs: list[float] = self._problem.stations.cost.tolist()
        self._required = frozenset(np.flatnonzero(self._problem.stations.required).tolist())
        self._stations = np.arange(len(self._costs))
        self._slicing = evaluator.kept(selection)
        self._at = self._position(selection, self._problem.stations.cost[selection].tolist())
        # Where each move since the last `keep` started. A rejected move starts where it ends.
        self._earlier: list[_Position] = []
        # How many of those moves a copy took over. Its own slicing has no record of them.
        self._inherited = 0

    @property
    def selection(self) -> Selection:
        """The stations that are leased. The array is read-only, and no later move changes it."""
        return self._at.selection

    @property
    def cost(self) -> float:
        """The cost of the selection."""
        return self._at.cost

    @property
    def satisfaction(self) -> float:
        """The share of the train demand that the selection serves."""
        return self._at.satisfaction

    @property
    def objective(self) -> float:
        """The train objective of the selection, as `Search.evaluate` gives it."""
        return self._at.objective

    def move(
        self,
        add: SupportsIndex | Iterable[SupportsIndex] = (),
        drop: SupportsIndex | Iterable[SupportsIndex] = (),
        threshold: float | None = None,
        *,
        min_satisfaction: float = 0.0,
        hasty: bool = False,
    ) -> float:
        """Add and drop stations. Counts as one evaluation.

        A required station stays leased, whether it is added or dropped. The rest of the move is made.

        Args:
            add: The index of a station that is not leased, or several.
            drop: The index of a station that is leased, or several.
            threshold: The move may be rejected early if it cannot score this or less.
            min_satisfaction: The move may be rejected early if it cannot serve this share.
            hasty: Also reject the move when the first samples make success unlikely. That is faster, and
                sometimes loses a good move.

        Returns:
            The new objective, or infinity for a rejected move. That changes nothing, though `undo` still
                pairs with it.

        Raises:
            BudgetSpent: The time or the evaluations are gone.
            ValueError: A station does not exist, is named twice, or is already as asked.
        """
        with self._guard.lock:
            added = self._indices(add, leased=False)
            dropped = self._indices(drop, leased=True)
            self._tracker.count()
            needed = min_satisfaction
            if threshold is not None:
                needed = max(needed, self._satisfaction_needed(added, dropped, threshold))
            needed -= _MARGIN
            self._earlier.append(self._at)
            if needed > 1 or not self._slicing.move(added, dropped, needed, hasty):
                self._tracker.check_alarm()
                return math.inf
            selection, costs = self._at.selection.copy(), self._at.cost_terms.copy()
            for station in added:
                selection[station] = True
                costs.append(self._costs[station])
            for station in dropped:
                selection[station] = False
                costs.append(-self._costs[station])
            self._at = self._position(selection, costs)
            return self._at.objective

    def keep(self) -> None:
        """Make all moves so far final."""
        with self._guard.lock:
            self._check_open()
            self._earlier.clear()
            self._inherited = 0
            self._slicing.keep()

    def undo(self) -> None:
        """Take back the latest move that is not yet kept.

        Raises:
            ValueError: There is no such move.
        """
        with self._guard.lock:
            self._check_open()
            if not self._earlier:
                raise ValueError("there is no move to undo")
            earlier = self._earlier.pop()
            if len(self._earlier) < self._inherited:
                self._inherited -= 1
                self._slicing = self._evaluator.kept(earlier.selection)
            elif earlier is not self._at:
                self._slicing.undo(earlier.selection)
            self._at = earlier

    def gains(self, stations: SupportsIndex | VectorLike) -> Floats:
        """Bound the satisfaction that adding each station would bring. Counts as one evaluation.

        Adding several brings at most the sum of their bounds. Under interference the true gain may be
        negative, though no bound is.

        Args:
            stations: Indices of stations.

        Returns:
            An upper bound for each, which is 0 for one that is leased.

        Raises:
            BudgetSpent: The time or the evaluations are gone.
            IndexError: A station does not exist.
        """
        indices = self._stations[np.asarray(stations, dtype=np.int64)].reshape(-1)
        with self._guard.lock:
            self._tracker.count()
            return np.where(self._at.selection[indices], 0.0, self._slicing.gains(indices))

    def __copy__(self) -> Walk:
        with self._guard.lock:
            return self._branch(self._at, self._earlier)

    def __deepcopy__(self, memo: dict[int, object]) -> Walk:
        return self.__copy__()

    def __reduce__(self) -> Reduced:
        with self._guard.lock:
            return self._guard.reduce(Walk, self._branch, self._at, list(self._earlier))

    def _branch(self, at: _Position, earlier: list[_Position]) -> Walk:
        """Return a new walk of this run, with the given position and moves to undo."""
        with self._guard.lock:
            self._check_open()
            for position in [at, *earlier]:
                position.selection.flags.writeable = False  # unpickled arrays are writable
            walk = object.__new__(Walk)
            vars(walk).update(vars(self))
            walk._slicing = self._evaluator.kept(at.selection)
            walk._at = at
            walk._earlier = list(earlier)
            walk._inherited = len(earlier)
            return walk

    def _check_open(self) -> None:
        """Stop a thread that has outlived its run, since the evaluator may by now serve another."""
        if self._tracker.closed:
            raise BudgetSpent

    def _satisfaction_needed(self, added: list[int], dropped: list[int], threshold: float) -> float:
        cost = before = self._at.cost
        cost += sum([self._costs[station] for station in added])
        cost -= sum([self._costs[station] for station in dropped])
        cost -= _MARGIN * (before + cost)
        return self._problem.goal.satisfaction_needed(cost, threshold, self._problem.total_cost)

    def _position(self, selection: Selection, costs: list[float]) -> _Position:
        """Return the position of the selection just sliced, whose cost is the exact sum of `costs`."""
        selection.setflags(write=False)
        terms = _condensed(costs)
        cost, satisfaction = terms[0], self._slicing.satisfaction
        objective = self._tracker.observe(selection, cost, satisfaction)
        return _Position(selection, cost, satisfaction, objective, terms)

    def _indices(self, stations: SupportsIndex | Iterable[SupportsIndex], *, leased: bool) -> list[int]:
        """Return the stations that are not required, once it is checked that each one's state is `leased`."""
        if hasattr(stations, "__iter__"):
            indices = [operator.index(station) for station in stations]
        else:
            indices = [operator.index(stations)]
        if self._required:
            indices = [station for station in indices if station not in self._required]
        selection = self._at.selection
        for station in indices:
            if not 0 <= station < len(selection):
                raise ValueError(f"there is no station {station}: indices run from 0 to {len(selection) - 1}")
            if selection.item(station) == leased:
                continue
            if leased:
                raise ValueError(f"cannot drop station {station}: it is not leased")
            raise ValueError(f"cannot add station {station}: it is leased")
        if len(indices) > 1 and len(set(indices)) < len(indices):
            raise ValueError(f"a move names each station once; got {indices}")
        return indices
