"""Joins result folders into one, which reads and resumes as if all their runs had been made there."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from vnbench.errors import InputError
from vnbench.results.folder import (
    ASSESSMENTS,
    INSTANCES,
    REFERENCE,
    Manifest,
    Traces,
    instance_path,
    read_manifest,
    read_records,
)
from vnbench.results.record import Run, task_name_of
from vnbench.results.store import Store


class Merged(NamedTuple):
    """How many runs a merge added, and how many of those are further attempts at a run of another folder."""

    added: int
    repeated: int


def merge(folders: Sequence[Path], out: Path) -> Merged:
    """Add the folders' runs to `out`, in their order. If the folders disagree, nothing is added."""
    sources = {folder: read_manifest(folder) for folder in folders if folder.resolve() != out.resolve()}
    for folder, manifest in sources.items():
        _check_instances(folder, manifest)
    with Store(out) as store:
        _check_one_suite({out: store.manifest, **sources})
        _check_agreement({out: store.manifest, **sources})
        added = repeated = 0
        for folder, manifest in sources.items():
            store.copy_from(folder, f"{INSTANCES}/*.npz", overwrite=False)
            store.copy_from(folder, f"{ASSESSMENTS}/*.json", overwrite=True)
            store.copy_from(folder, f"{REFERENCE}/*", overwrite=False)
            _add_entries(store.manifest, manifest)
            store.save_manifest()
            counts = _add_runs(store, folder, manifest)
            store.save_manifest()
            added, repeated = added + counts.added, repeated + counts.repeated
    return Merged(added, repeated)


def _check_instances(folder: Path, manifest: Manifest) -> None:
    for label, entry in manifest.scenarios.items():
        path = instance_path(folder, entry["instance"])
        if not (path.is_file() or entry.get("source")):
            raise InputError(f"{path} is missing, which holds {label}. Restore it, or resume that folder.")


def _check_one_suite(manifests: dict[Path, Manifest]) -> None:
    """Refuse to mix a suite's runs with any others. An empty folder goes with all."""
    suites = {own.suite: folder for folder, own in manifests.items() if own.suite or own.scenarios}
    if len(suites) > 1:
        first, second, *_ = suites.values()
        raise InputError(
            f"{first} and {second} do not hold the same suite. Nothing was merged. Merge a suite's folders "
            "only with each other."
        )


def _check_agreement(manifests: dict[Path, Manifest]) -> None:
    """Refuse one name for two things, since the runs of only one of them could count."""
    first: dict[str, tuple[Path, str]] = {}
    for folder, manifest in manifests.items():
        digests = {f"the code of {name}": code for name, code in manifest.strategies.items()}
        for scenario, entry in manifest.scenarios.items():
            digests[f"the scenario {scenario}"] = entry["instance"]
            for label, entrant in entry["entrants"].items():
                if _is_current(entrant, manifest):
                    digests[f"the options of {label} on {scenario}"] = entrant["setting"]
        for subject, digest in digests.items():
            other, known = first.setdefault(subject, (folder, digest))
            if known != digest:
                raise InputError(
                    f"{other} and {folder} differ in {subject}. Nothing was merged. Resume the outdated "
                    "folder with the current version, or make its runs under another name."
                )


def _is_current(entrant: dict[str, Any], manifest: Manifest) -> bool:
    """Say whether a label's code is its strategy's latest. Version 0.1 did not store that, so assume it."""
    return "code" not in entrant or entrant["code"] in manifest.strategies.values()


def _add_entries(joint: Manifest, manifest: Manifest) -> None:
    """Enter a folder's scenarios, strategies and commands in the joint manifest."""
    joint.title = joint.title or manifest.title
    joint.commands += [command for command in manifest.commands if command not in joint.commands]
    joint.add_grids(manifest.grids)
    joint.question = joint.question or manifest.question
    joint.suite = joint.suite or manifest.suite
    joint.time_scale = joint.time_scale or manifest.time_scale
    joint.strategies |= manifest.strategies
    joint.recipes |= manifest.recipes
    joint.environments |= manifest.environments
    for scenario, entry in manifest.scenarios.items():
        entrants = joint.scenarios.setdefault(scenario, {**entry, "entrants": {}})["entrants"]
        for label, entrant in entry["entrants"].items():
            if label not in entrants or _is_current(entrant, manifest):
                entrants[label] = entrant


def _add_runs(store: Store, folder: Path, manifest: Manifest) -> Merged:
    """Append the records that the store lacks. A run that it has from elsewhere gets a further attempt."""
    known = _executions(store.folder)
    last_attempt = Counter[str]()
    for records in known.values():
        last_attempt[task_name_of(records[0])] = max(
            last_attempt[task_name_of(records[0])], records[0].attempt
        )
    earlier_tasks, traces = set(last_attempt), Traces(folder)
    added, repeated = 0, set()
    for identity, records in _executions(folder).items():
        task, own_attempt = task_name_of(records[0]), records[0].attempt
        if identity in known:
            attempt, trace = known[identity][0].attempt, None
            keys = {run.key for run in known[identity]}
            records = [run for run in records if run.key not in keys]
        else:
            attempt, trace = last_attempt[task] + 1, traces.of(records[0].execution)
            last_attempt[task], added = attempt, added + 1
            repeated |= {task} & earlier_tasks
        if own_attempt == manifest.reruns.get(task):
            store.manifest.reruns[task] = max(attempt, store.manifest.reruns.get(task, 0))
        if records:
            store.append(
                [replace(run, attempt=attempt, execution=f"{task}.{attempt}") for run in records], trace
            )
    return Merged(added, len(repeated))


def _executions(folder: Path) -> dict[Hashable, list[Run]]:
    """Return the records of each call of a strategy, by an identity that renumbering does not change."""
    by_name: dict[str, list[Run]] = {}
    for _, run in read_records(folder):
        by_name.setdefault(run.execution, []).append(run)
    found: dict[Hashable, list[Run]] = {}
    seen = Counter[Hashable]()
    for records in by_name.values():
        run = records[0]
        facts = task_name_of(run), run.environment, run.seconds, run.cpu_seconds, run.ended, run.cost
        seen[facts] += 1  # attempts that were declined, or failed at once, can be alike in all of these
        found[facts, seen[facts]] = records
    return found
