"""What a study asks for: cases, and the strategies entered for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vnbench.model import Goal, Scenario
from vnbench.strategy.specs import StrategySpec

DEFAULT_SECONDS = 60.0
DEFAULT_SEEDS = range(10)
MAX_RUNS = 1_000_000


@dataclass(frozen=True)
class Case:
    """A scenario, and the terms on which it is run. Goals and the time limit default to its own.

    `overrides` and `sweep` both set scenario keys. The cases of one sweep differ in `sweep` alone, and share
    a base name. `base` is the folder that `source` is relative to.
    """

    source: str | Path | Scenario
    overrides: Mapping[str, Any] = field(default_factory=dict)
    sweep: Mapping[str, Any] = field(default_factory=dict)
    name: str | None = None
    base: Path | None = None
    goals: Sequence[Goal] | None = None
    seeds: Sequence[int] = DEFAULT_SEEDS
    time_limit: float | None = None
    max_evals: int | None = None


@dataclass(frozen=True)
class Entry:
    """`seeds` and `goals` replace the case's. `scenarios` and `kinds` of goal restrict where it runs."""

    spec: StrategySpec
    seeds: Sequence[int] | None = None
    goals: Sequence[Goal] | None = None
    scenarios: Sequence[str] | None = None
    kinds: Sequence[str] | None = None


@dataclass(frozen=True)
class Study:
    """`memory` limits each run, in bytes."""

    cases: Sequence[Case]
    entries: Sequence[Entry]
    title: str | None = None
    memory: float | None = None
