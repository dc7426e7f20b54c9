"""What a strategy must have, and what it may declare."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, get_args

from vnbench.errors import InputError, suggest
from vnbench.model import ProblemInstance, Selection
from vnbench.model.goal import GoalKind

if TYPE_CHECKING:
    from vnbench.strategy.search import Search


class SelectionStrategy(Protocol):
    """A way to choose stations: any class with a `name` and a method `select`.

    Its dataclass fields are its options. It may also have these, as attributes or properties:

    | name | default | meaning |
    |---|---|---|
    | `goals` | `("alpha",)` | the goals that it takes, of `alpha`, `target` and `budget` |
    | `deterministic` | `False` | if true, it runs once and not once a seed |
    | `uses_alpha` | `True` | if false, it runs once for all α and is scored at each |
    | `exact` | `False` | if true, it is a solver, and only time limits it |
    | `proves_with_interference` | `False` | if false, its bounds are dropped under interference |
    | `proves_with_required` | as the line above | if false, they are dropped if a station is required |

    A method `warm_up(self)`, if it has one, is called before the clock starts. Import and compile there.
    """

    @property
    def name(self) -> str:
        """The name that `--strategies` takes, and that reports show."""

    def select(self, problem: ProblemInstance, search: Search) -> Selection | None:
        """Choose the stations to lease.

        Args:
            problem: The stations, the train samples and the goal.
            search: This run's random numbers, budget and evaluator.

        Returns:
            One true or false for each station. With None, the last offer is the answer, or else the best
                selection that was evaluated; with neither, the run ends as `error`.

        Raises:
            BudgetSpent: Let it pass. The run ends normally, with the answer that None would give.
            Unsupported: Raise it to decline the problem.
        """


@dataclass(frozen=True)
class Declarations:
    """What a strategy says of itself, with the defaults filled in. `SelectionStrategy` explains each."""

    deterministic: bool
    uses_alpha: bool
    exact: bool
    goals: tuple[str, ...]
    proves_with_interference: bool
    proves_with_required: bool

    @classmethod
    def of(cls, strategy: SelectionStrategy) -> Declarations:
        """Read a strategy's declarations, or raise InputError if it names an unknown goal."""
        goals = getattr(strategy, "goals", "alpha")
        goals = (goals,) if isinstance(goals, str) else tuple(goals)
        for goal in goals:
            if goal not in get_args(GoalKind):
                remedy = suggest(str(goal), get_args(GoalKind))
                raise InputError(f"strategy {strategy.name}: unknown goal '{goal}'. {remedy}")
        proves_with_interference = bool(getattr(strategy, "proves_with_interference", False))
        return cls(
            deterministic=bool(getattr(strategy, "deterministic", False)),
            uses_alpha=bool(getattr(strategy, "uses_alpha", True)),
            exact=bool(getattr(strategy, "exact", False)),
            goals=goals,
            proves_with_interference=proves_with_interference,
            proves_with_required=bool(getattr(strategy, "proves_with_required", proves_with_interference)),
        )

    def why_bounds_are_dropped(self, problem: ProblemInstance) -> str | None:
        """Return why the strategy's bounds cannot be trusted on a problem, or None if they can.

        A solver whose own model lacks interference or required stations takes the wrong selection for the
        optimum, and no check could tell unless some other run found a better one.
        """
        if not problem.monotone and not self.proves_with_interference:
            return "stations interfere, and it does not declare proves_with_interference = True"
        if problem.stations.required.any() and not self.proves_with_required:
            return "some stations are required, and it does not declare proves_with_required = True"
        return None
