"""What a study asks for: cases, and the strategies entered for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from vnbench.model import Goal, Scenario
from vnbench.strategy.specs import StrategySpec

DEFAULT_SECONDS = 60.0
DEFAULT_SEEDS = range(10)
MAX_RUNS = 1_000_000


@dataclass(frozen=True)
class Case:
    """A scenario, and the goals, seeds and limits with which it is run.

    Attributes:
        source: A bundled name, a file or a loaded scenario.
        overrides: Scenario keys to change.
        sweep: More keys to change. The cases of one sweep differ in these alone.
        name: Replaces the scenario's name and its overrides in the label.
        base: The folder that `source` is relative to.
        goals: None for the scenario's own α.
        seeds: The seeds of the strategies' random numbers.
        time_limit: Seconds a run. None for the scenario's own.
        max_evals: Evaluations a run. None for no limit.
        digest: The digest that its instance must have, if it is pinned.
    """

    source: str | Path | Scenario
    overrides: Mapping[str, object] = field(default_factory=dict)
    sweep: Mapping[str, object] = field(default_factory=dict)
    name: str | None = None
    base: Path | None = None
    goals: Sequence[Goal] | None = None
    seeds: Sequence[int] = DEFAULT_SEEDS
    time_limit: float | None = None
    max_evals: int | None = None
    digest: str | None = None


@dataclass(frozen=True)
class Entry:
    """A strategy in a study.

    Attributes:
        spec: The strategy, with the user's options.
        seeds: These replace each case's.
        goals: These replace each case's.
        scenarios: The names or labels of the only scenarios to run on.
        kinds: The only kinds of goal to run with.
    """

    spec: StrategySpec
    seeds: Sequence[int] | None = None
    goals: Sequence[Goal] | None = None
    scenarios: Sequence[str] | None = None
    kinds: Sequence[str] | None = None


@dataclass(frozen=True)
class Study:
    """Every entry on every case.

    Attributes:
        title: Heads the report.
        memory: Limits each run, in bytes.
        question: Opens the report.
        suite: Names the suite and the version that the cases are from. A folder holds only one.
        time_scale: The factor by which the suite's time limits were multiplied.
    """

    cases: Sequence[Case]
    entries: Sequence[Entry]
    title: str | None = None
    memory: float | None = None
    question: str | None = None
    suite: str | None = None
    time_scale: float | None = None
