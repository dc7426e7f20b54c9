"""The three questions that a run can be asked, and how answers and bounds to each are compared.

A new goal is a new `GoalKind`, with a case in each method of `Goal`: most of them take any kind that they do
not name for a target or a budget. Scoring, ranking and reports ask `Goal` for its rules. "A new goal" in
docs/architecture.md lists what else it needs.
"""

import math
from dataclasses import dataclass
from typing import Literal

from vnbench.errors import InputError

GoalKind = Literal["alpha", "target", "budget"]

OPTIMAL_GAP = 1e-6  # an answer this close to a bound is optimal
ROUNDING = 1e-9  # figures this close differ by floating-point error alone
_SATISFACTION_ERROR = 1e-14  # two evaluations of one selection may differ by this much


@dataclass(frozen=True)
class Goal:
    """What a run is asked to optimise, on the train samples.

    | kind | minimises | subject to | measure |
    |---|---|---|---|
    | `"alpha"` | cost − α · satisfaction | | loss, which is cost + α · (1 − satisfaction) |
    | `"target"` | cost | satisfaction ≥ target | cost |
    | `"budget"` | −satisfaction | cost ≤ budget | satisfaction |

    Strategies minimise the *objective*. Ranks, gaps and other ratios are taken on the *measure*, which is
    never negative.

    Attributes:
        kind: `"alpha"`, `"target"` or `"budget"`.
        value: α, the satisfaction to reach (from 0 to 1), or the cost to stay within.

    Raises:
        InputError: The value is negative or not finite, or a target is above 1.
    """

    kind: GoalKind
    value: float

    def __post_init__(self) -> None:
        if not (math.isfinite(self.value) and self.value >= 0):
            raise InputError(f"{self.kind} is {self.value:g}. Give a finite number, 0 or more.")
        if self.kind == "target" and self.value > 1:
            raise InputError(f"target is {self.value:g}. Give a share up to 1, or a percentage such as 99%.")
        object.__setattr__(self, "value", float(self.value))

    def __str__(self) -> str:
        if self.kind == "target":
            return f"target {100 * self.value:.10g}%"
        if self.kind == "alpha":
            return f"α = {self.value:.10g}"
        return f"budget {self.value:.10g}"

    @property
    def alpha(self) -> float | None:
        """The price of full satisfaction, or None under a goal that has no price and so no loss."""
        return self.value if self.kind == "alpha" else None

    @property
    def measure(self) -> str:
        """The name of the figure that answers are ranked by: "loss", "cost" or "satisfaction"."""
        return {"alpha": "loss", "target": "cost", "budget": "satisfaction"}[self.kind]

    @property
    def measure_is_share(self) -> bool:
        """Whether the measure runs from 0 to 1, and so is shown as a percentage."""
        return self.kind == "budget"

    def measure_of(self, cost: float, satisfaction: float) -> float:
        """Return a selection's loss, cost or satisfaction, whichever is this goal's measure.

        Args:
            cost: The cost of the selection.
            satisfaction: The share of demand that it serves, from 0 to 1.

        Returns:
            The measure, whether or not the selection meets the goal.
        """
        if self.kind == "alpha":
            return cost + self.value * (1 - satisfaction)
        return cost if self.kind == "target" else satisfaction

    def sort_key(self, measure: float) -> float:
        """Sign a measure so that lower is better.

        Args:
            measure: A loss, cost or satisfaction, whichever is this goal's measure.

        Returns:
            A key for `sorted` or `min` that puts the best first.
        """
        return -measure if self.kind == "budget" else measure

    def feasible(self, cost: float, satisfaction: float) -> bool:
        """Say whether a selection meets the goal, allowing for rounding.

        Args:
            cost: The cost of the selection.
            satisfaction: The share of demand that it serves, from 0 to 1.

        Returns:
            Whether it reaches the target or keeps within the budget. Always True under α.
        """
        if self.kind == "target":
            return satisfaction >= self.value - ROUNDING
        return self.kind == "alpha" or cost <= self.value * (1 + ROUNDING)

    def objective(self, cost: float, satisfaction: float, total_cost: float) -> float:
        """Return the number that strategies minimise.

        Args:
            cost: The cost of the selection.
            satisfaction: The share of demand that it serves, from 0 to 1.
            total_cost: The cost of all stations together.

        Returns:
            The objective. An infeasible selection scores above every feasible one, and the higher the
            further it misses.
        """
        if self.kind == "alpha":
            return cost - self.value * satisfaction
        if self.feasible(cost, satisfaction):
            return cost if self.kind == "target" else -satisfaction
        if self.kind == "target":
            return (total_cost or 1.0) * (2 + self.value - satisfaction)
        return 1 + (cost - self.value) / total_cost

    def satisfaction_needed(self, cost: float, threshold: float, total_cost: float) -> float:
        """Return the least satisfaction with which a selection scores `threshold` or less.

        Args:
            cost: The cost of the selection.
            threshold: The objective to reach.
            total_cost: The cost of all stations together.

        Returns:
            A share from 0 to 1, or infinity if full satisfaction would not do.
        """
        if self.objective(cost, 1.0, total_cost) > threshold:
            return math.inf
        if self.objective(cost, 0.0, total_cost) <= threshold:
            return 0.0
        if self.kind == "alpha":
            return (cost - threshold) / self.value
        if self.kind == "budget":
            return -threshold
        return min(self.value - ROUNDING, 2 + self.value - threshold / (total_cost or 1.0))

    def magnitude(self, objective: float) -> float:
        """Convert an objective to the goal's measure.

        Args:
            objective: The objective of a feasible selection, or a bound on it.

        Returns:
            The loss, cost or satisfaction.
        """
        return max(0.0, objective + self.value) if self.kind == "alpha" else abs(objective)

    def gap(self, objective: float, bound: float) -> float:
        """Return how far an objective lies above a bound, as a share of its measure.

        Args:
            objective: The objective of a feasible selection.
            bound: A lower bound on the objective, or the best one known.

        Returns:
            The gap, which is 0 at or below the bound. A measure of 0 gives 1 unless it meets the bound.
        """
        distance = objective - bound
        if distance <= 0:
            return 0.0
        magnitude = self.magnitude(objective)
        if magnitude > 0:
            return distance / magnitude
        # A loss or a cost of 0 cannot be beaten. A satisfaction of 0 can, however little else is on offer.
        return float(distance > (_SATISFACTION_ERROR if self.kind == "budget" else ROUNDING))

    def refutes(self, objective: float, bound: float) -> bool:
        """Say whether reaching an objective shows a bound to be false.

        Args:
            objective: The objective that some selection reached.
            bound: A claimed lower bound on the objective.

        Returns:
            Whether the bound lies above the objective by more than a solver's tolerance.
        """
        magnitude = self.magnitude(objective)
        # The tolerance is relative, so that the currency does not matter. Only a measure of 0 has no scale.
        tolerance = OPTIMAL_GAP * magnitude if magnitude > 0 else ROUNDING
        price = {"alpha": self.value, "target": 0.0, "budget": 1.0}[self.kind]
        return bound - objective > tolerance + price * _SATISFACTION_ERROR
