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
    """A way to choose stations. Its dataclass fields are its options.

    It may also declare `deterministic`, `uses_alpha`, `exact` and `goals`, and have a method
    `warm_up()` that imports and compiles before the clock starts.
    """

    @property
    def name(self) -> str: ...

    def select(self, problem: ProblemInstance, search: Search) -> Selection | None: ...


@dataclass(frozen=True)
class Declarations:
    deterministic: bool
    uses_alpha: bool
    exact: bool
    goals: tuple[str, ...]

    @classmethod
    def of(cls, strategy: SelectionStrategy) -> Declarations:
        goals = getattr(strategy, "goals", "alpha")
        goals = (goals,) if isinstance(goals, str) else tuple(goals)
        for goal in goals:
            if goal not in get_args(GoalKind):
                remedy = suggest(str(goal), get_args(GoalKind))
                raise InputError(f"strategy {strategy.name}: unknown goal '{goal}'. {remedy}")
        return cls(
            deterministic=bool(getattr(strategy, "deterministic", False)),
            uses_alpha=bool(getattr(strategy, "uses_alpha", True)),
            exact=bool(getattr(strategy, "exact", False)),
            goals=goals,
        )
