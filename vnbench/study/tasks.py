"""Which runs a study needs, what identifies each, and which of them a folder already holds."""

import json
import logging
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from vnbench.errors import InputError
from vnbench.execution.fingerprint import digest_of
from vnbench.model import Goal, Scenario
from vnbench.study.folder import Manifest, instance_path, read_records
from vnbench.study.grids import ResolvedStrategy, RunGrid, Variant
from vnbench.study.instances import instance_digest
from vnbench.study.privacy import scrubbed

log = logging.getLogger("vnbench")


class LastAttempt(NamedTuple):
    """A task's latest attempt: where one of its records lies, and the goals that it was scored at."""

    attempt: int
    failed: bool
    offset: int
    goals: tuple[Goal, ...]


@dataclass(slots=True, eq=False)
class Task:
    """One call of a strategy. It runs with the first of its goals, and is scored at each."""

    name: str
    grid: RunGrid
    instance: str
    seed: int
    goals: list[Goal] = field(default_factory=list)
    last_attempt: LastAttempt | None = None
    rerun: bool = False  # whether `--rerun`, now or in an interrupted study, has set the last attempt aside

    def key(self, goal: Goal) -> str:
        return digest_of(self.name, goal.kind, goal.value)

    def is_due(self, retry_failed: bool) -> bool:
        return self.last_attempt is None or self.rerun or (retry_failed and self.last_attempt.failed)


class Plan(NamedTuple):
    """`asked` has the key and the label of each run that the study wants."""

    tasks: list[Task]
    asked: set[tuple[str, str]]


def make_plan(
    grids: Sequence[RunGrid],
    instances: dict[str, str],
    folder: Path | None,
    manifest: Manifest,
    rerun: Collection[ResolvedStrategy],
) -> Plan:
    tasks: dict[str, Task] = {}
    asked = set()
    for grid in grids:
        instance = instances[grid.variant.label]
        for name, seed, goal in _calls(grid, instance):
            task = tasks.setdefault(name, Task(name, grid, instance, seed))
            if goal not in task.goals:
                task.goals.append(goal)
            task.rerun |= grid.setting in rerun
            asked.add((task.key(goal), grid.setting.label))
    if folder:
        _find_earlier(tasks, folder)
    for task in tasks.values():
        if task.last_attempt and task.last_attempt.attempt <= manifest.reruns.get(task.name, 0):
            task.rerun = True
    # Seed by seed: a study that is cut short has then treated all strategies alike.
    order = {label: index for index, label in enumerate(instances)}
    return Plan(sorted(tasks.values(), key=lambda task: (order[task.grid.variant.label], task.seed)), asked)


def _calls(grid: RunGrid, instance: str) -> Iterator[tuple[str, int, Goal]]:
    terms = grid.variant.label, instance, grid.setting.digest, grid.limits.seconds, grid.limits.evaluations
    for goal in grid.goals:
        any_alpha = goal.kind == "alpha" and not grid.setting.declared.uses_alpha
        for seed in grid.seeds:
            yield digest_of(*terms, seed, goal.kind, None if any_alpha else goal.value), seed, goal


def _find_earlier(tasks: dict[str, Task], folder: Path) -> None:
    for offset, run in read_records(folder):
        if task := tasks.get(run.execution.partition(".")[0]):
            if task.last_attempt is None or run.attempt > task.last_attempt.attempt:
                task.last_attempt = LastAttempt(run.attempt, run.failed, offset, (run.goal,))
            elif run.attempt == task.last_attempt.attempt:
                task.last_attempt = task.last_attempt._replace(goals=(*task.last_attempt.goals, run.goal))


def identify(grids: Sequence[RunGrid], digest: Callable[[Variant], str]) -> dict[str, str]:
    """The digest of each scenario's instance, by label."""
    instances: dict[str, str] = {}
    for variant in dict.fromkeys(grid.variant for grid in grids):
        found = digest(variant)
        if instances.setdefault(variant.label, found) != found:
            raise InputError(f"two different scenarios are called {variant.label}. Give one another `name`.")
    return instances


def stored_digest(
    variant: Variant, manifest: Manifest, folder: Path, save: Callable[[str, Scenario], None]
) -> str:
    """Builds and saves the scenario only if the folder does not hold it."""
    source = variant.source
    known = instance_digest(source) if isinstance(source, Scenario) else manifest.recipes.get(source.digest)
    if known and instance_path(folder, known).is_file():
        return known
    scenario = source if isinstance(source, Scenario) else source.build()
    digest = instance_digest(scenario)
    save(digest, scenario)
    if not isinstance(source, Scenario):
        manifest.recipes[source.digest] = digest
    return digest


def update_manifest(grids: Sequence[RunGrid], instances: dict[str, str], manifest: Manifest) -> None:
    """Makes these scenarios and settings the current ones, which supersedes any others of the same names."""
    settings: dict[tuple[str, str], str] = {}
    for grid in grids:
        variant, setting = grid.variant, grid.setting
        if settings.setdefault((variant.label, setting.label), setting.digest) != setting.digest:
            raise InputError(
                f"{setting.label} has two different sets of options on scenarios called {variant.label}. "
                "Give one of them another `name`."
            )
        entry = manifest.scenarios.setdefault(variant.label, {"instance": None, "entrants": {}})
        if entry["instance"] not in (None, instances[variant.label]):
            log.info("Scenario %s has changed: its earlier runs no longer count.", variant.label)
        if manifest.strategies.get(setting.spec.name) not in (None, setting.code.digest):
            log.info("Strategy %s has changed: its earlier runs no longer count.", setting.spec.name)
        case = variant.case
        entry |= {"instance": instances[variant.label], "base": variant.base}
        entry |= {"sweep": scrubbed(case.sweep), "overrides": scrubbed(case.overrides)}
        entry["entrants"][setting.label] = {
            "setting": setting.digest,
            "options": setting.stored_options,
            "given": setting.identity,
            "code": setting.code.digest,
        }
        manifest.strategies[setting.spec.name] = setting.code.digest
    described = [*manifest.grids, *(grid.describe() for grid in grids)]
    manifest.grids = list({json.dumps(grid, sort_keys=True): grid for grid in described}.values())
