"""The calls of strategies that a study needs: what identifies each, and which a folder already holds."""

import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from vnbench.errors import InputError
from vnbench.execution.fingerprint import digest_of
from vnbench.model import Goal
from vnbench.results.folder import Manifest, read_records
from vnbench.results.record import task_name_of
from vnbench.study.grids import ResolvedStrategy, RunGrid, Variant


class LastAttempt(NamedTuple):
    """A task's latest attempt on record."""

    attempt: int
    failed: bool
    offset: int  # of one of its records in the folder's file of runs
    goals: tuple[Goal, ...]  # those that it was scored at


@dataclass(slots=True, eq=False)
class Task:
    """One call of a strategy. It runs with the first of its goals, and is scored at each."""

    name: str  # the digest of all that identifies it
    grid: RunGrid
    instance: str  # the instance's digest
    seed: int
    goals: list[Goal] = field(default_factory=list)
    last_attempt: LastAttempt | None = None
    rerun: bool = False  # whether `--rerun`, now or in an interrupted study, has set the last attempt aside

    def key(self, goal: Goal) -> str:
        """Return the key of this task's record at one of its goals."""
        return digest_of(self.name, goal.kind, goal.value)

    def is_due(self, retry_failed: bool) -> bool:
        """Return whether the strategy has to be called."""
        if self.last_attempt is None or self.rerun:
            return True
        return retry_failed and self.last_attempt.failed


class TaskList(NamedTuple):
    """A study's tasks in the order to run them, and the key and label of each record that it asks for."""

    tasks: list[Task]
    asked: set[tuple[str, str]]


def list_tasks(
    grids: Sequence[RunGrid],
    instances: Mapping[str, str],
    folder: Path | None,
    manifest: Manifest,
    rerun: Collection[ResolvedStrategy],
) -> TaskList:
    """List the tasks of these grids, each with its last attempt in `folder`."""
    tasks: dict[str, Task] = {}
    asked = set()
    for grid in grids:
        instance = instances[grid.variant.label]
        for goal, seed in itertools.product(grid.goals, grid.seeds):
            name = _task_name(grid, instance, goal, seed)
            task = tasks.setdefault(name, Task(name, grid, instance, seed))
            if goal not in task.goals:
                task.goals.append(goal)
            task.rerun |= grid.setting in rerun
            asked.add((task.key(goal), grid.setting.label))
    if folder:
        _find_last_attempts(tasks, folder)
    for task in tasks.values():
        if task.last_attempt and task.last_attempt.attempt <= manifest.reruns.get(task.name, 0):
            task.rerun = True
    # Seed by seed: a study that is cut short has then treated all strategies alike.
    order = {label: index for index, label in enumerate(instances)}
    in_order = sorted(tasks.values(), key=lambda task: (order[task.grid.variant.label], task.seed))
    return TaskList(in_order, asked)


def _task_name(grid: RunGrid, instance: str, goal: Goal, seed: int) -> str:
    """Return the digest that identifies a task. Stored folders resume by it, so it must not change."""
    any_alpha = goal.alpha is not None and not grid.setting.declared.uses_alpha
    return digest_of(
        grid.variant.label,
        instance,
        grid.setting.digest,
        grid.limits.seconds,
        grid.limits.evaluations,
        seed,
        goal.kind,
        None if any_alpha else goal.value,
    )


def _find_last_attempts(tasks: Mapping[str, Task], folder: Path) -> None:
    for offset, run in read_records(folder):
        task = tasks.get(task_name_of(run))
        if task is None:
            continue
        last = task.last_attempt
        if last is None or run.attempt > last.attempt:
            task.last_attempt = LastAttempt(run.attempt, run.failed, offset, (run.goal,))
        elif run.attempt == last.attempt:
            task.last_attempt = last._replace(goals=(*last.goals, run.goal))


def instance_digests(grids: Sequence[RunGrid], digest: Callable[[Variant], str]) -> dict[str, str]:
    """Return the digest of each scenario's instance, by label."""
    instances: dict[str, str] = {}
    for variant in dict.fromkeys(grid.variant for grid in grids):
        found = digest(variant)
        if instances.setdefault(variant.label, found) != found:
            raise InputError(f"two different scenarios are called {variant.label}. Give one another `name`.")
    return instances
