"""`Search`: the handle through which a strategy evaluates selections and reports what it finds."""

from __future__ import annotations

import json
import math
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Self, overload

import numpy as np

from vnbench.model import Floats, Selection
from vnbench.strategy.arrays import Matrix, SupportsArray, Vector, VectorLike, as_selection
from vnbench.strategy.budget import BudgetTracker
from vnbench.strategy.events import Candidate
from vnbench.strategy.exchange import Exchange
from vnbench.strategy.sharing import Reduced
from vnbench.strategy.walk import Walk

if TYPE_CHECKING:
    from vnbench.slicing.protocols import Cuts, Evaluator


# A solver's fractional answer may lie this far outside [0, 1].
_LEVEL_TOLERANCE = 1e-5


class Search:
    """One run's random numbers, budget and evaluator. vnbench makes it, and passes it to `select`.

    A selection has one true or false (or 1 or 0) for each station, and every method adds the required
    stations to it. Threads may share a search: their calls take turns. A copy of it is the same search.
    Using it in another process ends the run as `error`.

    Attributes:
        rng: The run's seeded generator. Draw from nothing else, so that runs repeat.
        start: A selection to begin from if the caller has one, else None.
    """

    rng: np.random.Generator
    start: Selection | None

    def __init__(
        self,
        tracker: BudgetTracker,
        evaluator: Evaluator,
        seed: int,
        start: Selection | None,
        why_bounds_are_dropped: str | None = None,
        exchange: Exchange | None = None,
    ) -> None:
        self.rng = np.random.default_rng(seed)
        self.start = None if start is None else start | tracker.problem.stations.required
        self._tracker = tracker
        self._guard = tracker.guard
        self._evaluator = evaluator
        self._stations = tracker.problem.stations
        self._bound = -math.inf
        self._why_bounds_are_dropped = why_bounds_are_dropped
        self._exchange = exchange
        self._best: Selection | None = None
        self._best_bits: bytes | None = None

    @property
    def best(self) -> Selection | None:
        """The best selection that this run has evaluated, or that another run of the same `solve` has found.

        It is None until there is one. Reading it takes microseconds and counts as no evaluation. The array is
        read-only, and stays the same object until a better one takes its place.
        """
        with self._guard.lock:
            best = self._tracker.best
            if self._exchange:
                shared, objective = self._exchange.read()
                if objective < self._tracker.best_objective:
                    best = shared
            if best and best.bits != self._best_bits:
                self._best, self._best_bits = best.selection(len(self._stations)), best.bits
                self._best.setflags(write=False)
            return self._best

    @property
    def done(self) -> bool:
        """Whether the time or the evaluations are gone."""
        return self._tracker.done

    @property
    def seconds_left(self) -> float:
        """The time until the limit. Give a solver less than this."""
        return self._tracker.seconds_left

    @property
    def evaluations_left(self) -> float:
        """The evaluations that remain, which is infinite where only time limits the run."""
        return self._tracker.evaluations_left

    @overload
    def evaluate(self, z: Vector) -> float: ...
    @overload
    def evaluate(self, z: Matrix) -> Floats: ...
    @overload
    def evaluate(self, z: SupportsArray) -> float | Floats: ...
    def evaluate(self, z: VectorLike | Matrix) -> float | Floats:
        """Return the train objective, which is to be minimised. Each selection counts as one evaluation.

        Args:
            z: A selection, or a 2-D array with one in each row.

        Returns:
            A number for a selection, and an array for rows. A type checker takes an array of unknown shape
                for one selection: pass `list(rows)` to have the result typed as an array.

        Raises:
            BudgetSpent: The time or the evaluations are gone. The rows before that still count.
            ValueError: `z` has the wrong shape, or holds other values than true and false.
        """
        return self._each(z, lambda row: self._score(row)[0])

    @overload
    def satisfaction(self, z: Vector) -> float: ...
    @overload
    def satisfaction(self, z: Matrix) -> Floats: ...
    @overload
    def satisfaction(self, z: SupportsArray) -> float | Floats: ...
    def satisfaction(self, z: VectorLike | Matrix) -> float | Floats:
        """Return the share of the train demand that is served. Each selection counts as one evaluation.

        Args:
            z: A selection, or a 2-D array with one in each row.

        Returns:
            A number from 0 to 1 for a selection, and an array for rows.

        Raises:
            BudgetSpent: The time or the evaluations are gone. The rows before that still count.
            ValueError: `z` has the wrong shape, or holds other values than true and false.
        """
        return self._each(z, lambda row: self._score(row)[1])

    def walk(self, z: VectorLike) -> Walk:
        """Start a walk, whose moves are much cheaper than `evaluate`. Counts as one evaluation.

        Args:
            z: The selection to start from.

        Returns:
            A walk that stands at `z`.

        Raises:
            BudgetSpent: The time or the evaluations are gone.
            ValueError: `z` is no selection.
        """
        selection = as_selection(z, self._stations)
        with self._guard.lock:
            self._tracker.count()
            return Walk(self._tracker, self._evaluator, selection)

    def cuts(self, z: VectorLike) -> Cuts:
        """Return linear upper bounds on each sample's part of satisfaction. Counts as one evaluation.

        Args:
            z: One number from 0 to 1 for each station. The bounds are tight at a selection, and the
                strongest there are at a fractional `z`. Under interference they are those of the same
                stations without it: true, but not tight.

        Returns:
            Arrays `constant` and `slope`: sample `k` adds at most `constant[k] + slope[k] @ y` to the
                satisfaction of any selection `y`. A required station's part is in `constant`, and its
                slope is 0.

        Raises:
            BudgetSpent: The time or the evaluations are gone.
            ValueError: `z` has the wrong shape, or a value outside 0 to 1.
        """
        levels = np.asarray(z, dtype=float)
        in_range = (levels >= -_LEVEL_TOLERANCE) & (levels <= 1 + _LEVEL_TOLERANCE)
        if levels.shape != (len(self._stations),) or not in_range.all():
            raise ValueError(f"cuts takes one number from 0 to 1 per station, shape ({len(self._stations)},)")
        required = self._stations.required
        with self._guard.lock:
            self._tracker.count()
            cuts = self._evaluator.cuts(np.where(required, 1.0, levels.clip(0, 1)))
            self._tracker.check_alarm()
        if not required.any():
            return cuts
        constant = cuts.constant + cuts.slope[:, required].sum(axis=1)
        return cuts._replace(constant=constant, slope=cuts.slope * ~required)

    def spend(self, n: int = 1) -> None:
        """Count calls of the strategy's own surrogate as evaluations.

        Args:
            n: The number of calls.

        Raises:
            BudgetSpent: The time is gone, or not all `n` fit. None is then counted.
            ValueError: `n` is negative.
        """
        if operator.index(n) < 0:
            raise ValueError(f"spend takes a count of 0 or more; got {n}")
        with self._guard.lock:
            self._tracker.count(int(n))

    def offer(self, z: VectorLike) -> None:
        """Give the answer so far. The last one made in time stands, unless `select` returns another.

        Args:
            z: A selection. It need not have been evaluated.

        Raises:
            ValueError: `z` is no selection.
        """
        candidate = Candidate.of(as_selection(z, self._stations))
        with self._guard.lock:
            self._tracker.offer(candidate)

    def offer_front(self, zs: VectorLike | Matrix) -> None:
        """Give trade-offs between cost and satisfaction, in place of any given before.

        Args:
            zs: A 2-D array with one selection in each row.

        Raises:
            ValueError: A row is no selection.
        """
        rows = np.atleast_2d(as_selection(zs, self._stations, or_rows=True))
        distinct = list(dict.fromkeys(Candidate.of(row) for row in rows))
        with self._guard.lock:
            self._tracker.emit("front", distinct)

    def prove(self, bound: float) -> None:
        """Claim a lower bound. It is dropped, with a warning, if any run finds a selection below it.

        Under interference, or with required stations, it counts only if the strategy declares that it
        allows for them: see `SelectionStrategy`.

        Args:
            bound: A value that no selection's train objective is below. The highest one counts.

        Raises:
            ValueError: `bound` is NaN or plus infinity.
        """
        if math.isnan(bound) or bound == math.inf:
            raise ValueError(f"a bound is a finite number; got {bound}")
        with self._guard.lock:
            if bound <= self._bound:
                return
            if self._why_bounds_are_dropped:
                self._bound = math.inf  # so that this is noted once
                self._tracker.emit("note", {"bounds_dropped": self._why_bounds_are_dropped})
            else:
                self._bound = float(bound)
                self._tracker.emit("bound", self._bound)

    def note(self, **facts: object) -> None:
        """Add facts to the `notes` of the run's record.

        Args:
            **facts: Values by name. Arrays become lists, and what JSON cannot hold is kept as text.
        """
        plain = json.loads(json.dumps(facts, default=_list_or_text), parse_constant=str)
        with self._guard.lock:
            self._tracker.emit("note", plain)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self

    def __reduce__(self) -> Reduced:
        return self._guard.reduce(Search, self.__copy__)

    def _each(self, z: object, score: Callable[[Selection], float]) -> float | Floats:
        rows = as_selection(z, self._stations, or_rows=True)
        if rows.ndim == 1:
            return score(rows)
        return np.array([score(row) for row in rows])

    def _score(self, selection: Selection) -> tuple[float, float]:
        """Count an evaluation, and return the objective and the satisfaction."""
        with self._guard.lock:
            self._tracker.count()
            satisfaction = self._evaluator.satisfaction(selection)
            objective = self._tracker.observe(selection, self._stations.cost_of(selection), satisfaction)
        return objective, satisfaction


def _list_or_text(fact: object) -> object:
    return fact.tolist() if hasattr(fact, "tolist") else str(fact)
