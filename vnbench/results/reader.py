"""Reading a result folder. It takes no lock and needs no plugin but the bundled ones."""

import contextlib
import gc
import logging
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vnbench.model import Floats, Scenario
from vnbench.results.bounds import BoundChecker
from vnbench.results.folder import Manifest, Traces, instance_path, read_manifest, read_records
from vnbench.results.instances import read_scenario, rebuild_scenario
from vnbench.results.record import Run, task_name_of
from vnbench.results.versions import mixed_versions

log = logging.getLogger("vnbench")


# A scenario's label, and the digests of its instance and of a strategy's setting.
_Place = tuple[str, str, str]
# The labels that a setting goes by, each with its options.
_Labels = list[tuple[str, dict[str, object]]]


class Trace(NamedTuple):
    """How a run's answer and bound improved.

    Attributes:
        answers: Rows of seconds, evaluations, cost and train satisfaction.
        bounds: Rows of seconds and bound.
    """

    answers: Floats
    bounds: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """All that a result folder holds.

    Attributes:
        folder: Its path.
        runs: The latest attempt at each current run, with false bounds dropped.
        superseded: The number of runs of a scenario or a strategy that has since been edited.
        retried: The number of earlier attempts at the current runs.
        variants: For each scenario's label, its `base` name and the keys of its `sweep`.
        environments: The versions and the processor that each `Run.environment` stands for.
        commands: The commands that made the runs.
        title: The study's title, if it has one.
        question: What the study asks, if it says.
    """

    folder: Path
    runs: list[Run]
    superseded: int
    retried: int
    variants: dict[str, dict[str, Any]]
    environments: dict[str, dict[str, Any]]
    commands: list[str]
    title: str | None
    question: str | None = None
    # The manifest's entries of the scenarios that vnbench ships, by the digests of their instances.
    _sources: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def version_warning(self) -> str | None:
        """What to tell the reader if different versions of vnbench scored the runs."""
        return mixed_versions(self.runs, self.environments)

    def trace(self, run: Run) -> Trace:
        """Read how a run converged.

        Args:
            run: One of `runs`.

        Returns:
            Its trace, which is empty if none is stored. A bound that was refuted, or proved for another
                goal, is left out.
        """
        stored = self._traces.of(run.execution)
        bounds = [] if run.bound is None else stored["bounds"]
        return Trace(
            answers=np.array(stored["answers"], dtype=float).reshape(-1, 4),
            bounds=np.array(bounds, dtype=float).reshape(-1, 2),
        )

    def scenario(self, digest: str) -> Scenario:
        """Read a stored scenario. A bundled one whose file is missing is built again from its seed.

        Args:
            digest: The `instance` of a run.

        Returns:
            The scenario, with its train and test samples.

        Raises:
            InputError: Its file is missing or damaged.
        """
        path = instance_path(self.folder, digest)
        if digest in self._sources and not path.exists():
            return rebuild_scenario(self._sources[digest], path)
        return read_scenario(path)

    @cached_property
    def _traces(self) -> Traces:
        return Traces(self.folder)


def open_results(folder: str | Path) -> Results:
    """Read a result folder, and warn of false bounds, damaged lines and mixed versions."""
    folder = Path(folder)
    manifest = read_manifest(folder)
    labels = _current_labels(manifest)
    checker = BoundChecker()
    with _no_garbage_collection():
        latest, superseded, attempts = _latest_attempts(folder, manifest, labels, checker)
        latest = _without_pending_reruns(latest, manifest)
        runs = [
            checker.checked(_labelled(run, label, options))
            for run in latest.values()
            for label, options in labels[run.scenario, run.instance, run.setting]
        ]
        _sort(runs, manifest)
    checker.warn()
    used = {run.environment for run in runs}
    results = Results(
        folder=folder,
        runs=runs,
        superseded=superseded,
        retried=attempts - len(latest),
        variants={
            label: {"base": entry["base"], "sweep": entry["sweep"]}
            for label, entry in manifest.scenarios.items()
        },
        environments={name: facts for name, facts in sorted(manifest.environments.items()) if name in used},
        commands=manifest.commands,
        title=manifest.title,
        question=manifest.question,
        _sources={entry["instance"]: entry for entry in manifest.scenarios.values() if entry.get("source")},
    )
    if warning := results.version_warning:
        log.warning("%s", warning)
    return results


def _latest_attempts(
    folder: Path, manifest: Manifest, labels: dict[_Place, _Labels], checker: BoundChecker
) -> tuple[dict[str, Run], int, int]:
    """Return each current run's latest attempt by key, and count superseded runs and current attempts.

    Every record goes to `checker`, since a superseded run's selection still refutes a bound.
    """
    latest: dict[str, Run] = {}
    superseded = set()
    attempts = 0
    for _, run in read_records(folder):
        checker.add(run)
        asked_for = (run.scenario, run.instance, run.setting) in labels
        if not asked_for or manifest.strategies.get(run.strategy) != run.code:
            superseded.add(run.key)
            continue
        attempts += 1
        if run.key not in latest or run.attempt > latest[run.key].attempt:
            latest[run.key] = run
    return latest, len(superseded), attempts


def _current_labels(manifest: Manifest) -> dict[_Place, _Labels]:
    """Return the labels of each current setting. Several, as `ga` and `ga[beta=1]`, share their runs."""
    labels: dict[_Place, _Labels] = {}
    for scenario, entry in manifest.scenarios.items():
        for label, entrant in _without_respellings(entry["entrants"]).items():
            place = scenario, entry["instance"], entrant["setting"]
            labels.setdefault(place, []).append((label, entrant["options"]))
    return labels


def _without_respellings(entrants: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """Keep one label for each setting and set of given options.

    An entry with no "given" is from before labels were stable. Its label may hold an address or a set in any
    order, so that each resume added another. It yields to a stable label, or else to the first of its kind.
    """

    def spelt(label: str, entrant: dict[str, Any]) -> tuple[str, ...]:
        given = [key for key in entrant["options"] if f"[{key}=" in label or f",{key}=" in label]
        return entrant["setting"], *sorted(given)

    seen = {spelt(label, entrant) for label, entrant in entrants.items() if "given" in entrant}
    kept = {}
    for label, entrant in entrants.items():
        if "given" in entrant or spelt(label, entrant) not in seen:
            seen.add(spelt(label, entrant))
            kept[label] = entrant
    return kept


def _without_pending_reruns(latest: dict[str, Run], manifest: Manifest) -> dict[str, Run]:
    """Leave out what an interrupted `--rerun` has yet to replace, so that no row mixes old and new runs."""
    kept, pending = {}, set()
    for key, run in latest.items():
        if run.attempt > manifest.reruns.get(task_name_of(run), 0):
            kept[key] = run
        else:
            pending.add(run.label)
    for label in sorted(pending):
        log.warning(
            "%s: its --rerun is unfinished, and its old runs are left out. Resume to finish it.", label
        )
    return kept


def _labelled(run: Run, label: str, options: dict[str, object]) -> Run:
    if (run.label, run.options) == (label, options):
        return run
    return replace(run, label=label, options=options)


def _sort(runs: list[Run], manifest: Manifest) -> None:
    """Sort runs in place. Scenarios and strategies keep the order in which they were first asked for."""
    order = {
        (scenario, label): (first, second)
        for first, (scenario, entry) in enumerate(manifest.scenarios.items())
        for second, label in enumerate(entry["entrants"])
    }

    def place(run: Run) -> tuple[float | str, ...]:
        scenario, strategy = order[run.scenario, run.label]
        return scenario, run.goal.kind, run.goal.value, run.time_limit, run.max_evals or 0, strategy, run.seed

    runs.sort(key=place)


@contextlib.contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Pause the collector, which would go over all records again and again, though they hold no cycles."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
