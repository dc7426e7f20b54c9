"""Enters a study in its result folder before any run is made: its instances, and the manifest's entries."""

import logging
from collections.abc import Collection, Mapping, Sequence

from vnbench.errors import InputError
from vnbench.model import Goal, Scenario
from vnbench.model.constraints import check_budget
from vnbench.results.folder import Manifest, instance_path
from vnbench.results.instances import instance_digest, read_scenario
from vnbench.results.privacy import scrubbed
from vnbench.results.store import Store
from vnbench.streams import diverted_prints
from vnbench.study.design import Study
from vnbench.study.grids import ResolvedStrategy, RunGrid, Variant
from vnbench.study.tasks import TaskList, instance_digests, list_tasks

log = logging.getLogger("vnbench")


def register_study(
    study: Study,
    grids: Sequence[RunGrid],
    store: Store,
    rerun: Collection[ResolvedStrategy],
    command: str | None,
) -> TaskList:
    """Store the instances that are missing, make these grids the current ones, and return their tasks.

    The instances come first, so a scenario that cannot be built leaves the folder's records as they were.
    """
    manifest = store.manifest
    with diverted_prints():
        instances = instance_digests(grids, lambda variant: _store_instance(variant, store))
    _check_pinned(grids, instances)
    _check_budgets(grids, instances, store)
    update_manifest(grids, instances, manifest)
    manifest.title = scrubbed(study.title) or manifest.title
    manifest.question = scrubbed(study.question) or manifest.question
    manifest.suite, manifest.time_scale = study.suite, study.time_scale or manifest.time_scale
    if command and command not in manifest.commands:
        manifest.commands.append(command)
    task_list = list_tasks(grids, instances, store.folder, manifest, rerun)
    # Stored before any run starts, so that a resume finishes a rerun that was interrupted.
    for task in task_list.tasks:
        if task.rerun and task.last_attempt:
            manifest.reruns[task.name] = task.last_attempt.attempt
    store.save_manifest()
    return task_list


def update_manifest(grids: Sequence[RunGrid], instances: Mapping[str, str], manifest: Manifest) -> None:
    """Make these scenarios and settings the current ones, which supersedes any others of the same labels."""
    _check_one_setting_a_label(grids)
    for grid in grids:
        _update_scenario(grid.variant, instances[grid.variant.label], manifest)
        _update_strategy(grid.variant, grid.setting, manifest)
    manifest.add_grids([grid.describe() for grid in grids])


def _store_instance(variant: Variant, store: Store) -> str:
    """Return the digest of a scenario's instance. It is built and saved only if the folder lacks it."""
    source = variant.source
    if isinstance(source, Scenario):
        digest = instance_digest(source)
        if not instance_path(store.folder, digest).is_file():
            store.save_scenario(digest, source)
        return digest
    known = store.manifest.recipes.get(source.digest)
    if known and instance_path(store.folder, known).is_file():
        return known
    scenario = source.build()
    digest = instance_digest(scenario)
    store.save_scenario(digest, scenario)
    store.manifest.recipes[source.digest] = digest
    return digest


def _check_pinned(grids: Sequence[RunGrid], instances: Mapping[str, str]) -> None:
    for grid in grids:
        label, pinned = grid.variant.label, grid.variant.case.digest
        if pinned not in (None, instances[label]):
            raise InputError(
                f"scenario {label} has the digest {instances[label]} here, and {pinned} in its suite, so "
                "its runs would not compare. Remove any plugin that replaces a bundled field or link model, "
                "or install vnbench again."
            )


def _check_budgets(grids: Sequence[RunGrid], instances: Mapping[str, str], store: Store) -> None:
    """Raise an `InputError` for a budget that a scenario's required stations exceed."""
    budgets: dict[str, list[Goal]] = {}
    for grid in grids:
        for goal in grid.goals:
            if goal.kind == "budget":
                budgets.setdefault(instances[grid.variant.label], []).append(goal)
    for digest, goals in budgets.items():
        scenario = read_scenario(instance_path(store.folder, digest))
        check_budget(scenario, min(goals, key=lambda goal: goal.value))


def _check_one_setting_a_label(grids: Sequence[RunGrid]) -> None:
    digests: dict[tuple[str, str], str] = {}
    for grid in grids:
        variant, setting = grid.variant, grid.setting
        if digests.setdefault((variant.label, setting.label), setting.digest) != setting.digest:
            raise InputError(
                f"{setting.label} has two different sets of options on scenarios called {variant.label}. "
                "Give one of them another `name`."
            )


def _update_scenario(variant: Variant, instance: str, manifest: Manifest) -> None:
    entry = manifest.scenarios.setdefault(variant.label, {"instance": None, "entrants": {}})
    if entry["instance"] not in (None, instance):
        log.info("Scenario %s has changed: its earlier runs no longer count.", variant.label)
    entry["instance"] = instance
    entry["base"] = variant.base
    entry["sweep"] = scrubbed(variant.case.sweep)
    entry["overrides"] = scrubbed(variant.case.overrides)
    entry["source"] = variant.bundled_as


def _update_strategy(variant: Variant, setting: ResolvedStrategy, manifest: Manifest) -> None:
    name = setting.spec.name
    if manifest.strategies.get(name) not in (None, setting.code.digest):
        log.info("Strategy %s has changed: its earlier runs no longer count.", name)
    manifest.strategies[name] = setting.code.digest
    manifest.scenarios[variant.label]["entrants"][setting.label] = {
        "setting": setting.digest,
        "options": setting.stored_options,
        "given": setting.identity,
        "code": setting.code.digest,
    }
