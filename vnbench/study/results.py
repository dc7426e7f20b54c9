"""Reading a result folder. It takes no lock and needs no plugin."""

import contextlib
import gc
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vnbench.model import Floats, Scenario
from vnbench.study.bounds import Evidence
from vnbench.study.folder import TRACES, Manifest, instance_path, line_at, lines, read_manifest, read_records
from vnbench.study.instances import read_scenario
from vnbench.study.record import Run
from vnbench.study.versions import mixed_versions

_EXECUTION = re.compile(rb'\{"execution": ?"([^"]+)"')

log = logging.getLogger("vnbench")


class Trace(NamedTuple):
    """Rows of seconds, evaluations, cost and train satisfaction; and rows of seconds and bound."""

    answers: Floats
    bounds: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    folder: Path
    runs: list[Run]  # the latest attempt of each current run
    superseded: int  # runs of a scenario or a strategy that has since been edited
    retried: int  # earlier attempts of the current runs
    variants: dict[str, dict[str, Any]]
    environments: dict[str, dict[str, Any]]
    commands: list[str]
    title: str | None

    @property
    def version_warning(self) -> str | None:
        """What to tell the reader if different versions of vnbench scored the runs."""
        return mixed_versions(self.runs, self.environments)

    def trace(self, run: Run) -> Trace:
        """A bound that was refuted, or proved for another goal, is left out."""
        stored: dict[str, Any] = {"answers": [], "bounds": []}
        if run.execution in self._trace_offsets:
            with contextlib.suppress(ValueError):
                stored = line_at(self.folder / TRACES, self._trace_offsets[run.execution])
        return Trace(
            np.array(stored["answers"], dtype=float).reshape(-1, 4),
            np.array([] if run.bound is None else stored["bounds"], dtype=float).reshape(-1, 2),
        )

    def scenario(self, digest: str) -> Scenario:
        return read_scenario(instance_path(self.folder, digest))

    @cached_property
    def _trace_offsets(self) -> dict[str, int]:
        # The last one counts: an earlier trace of that name is from a run that was lost before its record.
        found = ((_EXECUTION.match(line), offset) for offset, line in lines(self.folder / TRACES))
        return {match[1].decode(errors="replace"): offset for match, offset in found if match}


def open_results(folder: str | Path) -> Results:
    folder = Path(folder)
    manifest, evidence = read_manifest(folder), Evidence()
    names = _current_names(manifest)
    latest: dict[str, Run] = {}
    superseded, attempts = set(), 0
    with _no_collection():
        for _, run in read_records(folder):
            evidence.add(run)
            current = (run.scenario, run.instance, run.setting) in names
            if not current or manifest.strategies.get(run.strategy) != run.code:
                superseded.add(run.key)
                continue
            attempts += 1
            if run.key not in latest or run.attempt > latest[run.key].attempt:
                latest[run.key] = run
        latest = _without_pending_reruns(latest, manifest)
        runs = [
            evidence.settled(_named(run, label, options))
            for run in latest.values()
            for label, options in names[run.scenario, run.instance, run.setting]
        ]
        _sort(runs, manifest)
    evidence.warn()
    variants = {
        label: {"base": entry["base"], "sweep": entry["sweep"]} for label, entry in manifest.scenarios.items()
    }
    used = {run.environment for run in runs}
    environments = {name: facts for name, facts in sorted(manifest.environments.items()) if name in used}
    retried = attempts - len(latest)
    results = Results(
        folder, runs, len(superseded), retried, variants, environments, manifest.commands, manifest.title
    )
    if warning := results.version_warning:
        log.warning("%s", warning)
    return results


def _current_names(manifest: Manifest) -> dict[tuple[str, str, str], list[tuple[str, dict[str, Any]]]]:
    """One setting can go by several labels, as `ga` and `ga[beta=1]` do. They share their runs."""
    names: dict[tuple[str, str, str], list[tuple[str, dict[str, Any]]]] = {}
    for scenario, entry in manifest.scenarios.items():
        for label, entrant in _without_respellings(entry["entrants"]).items():
            place = scenario, entry["instance"], entrant["setting"]
            names.setdefault(place, []).append((label, entrant["options"]))
    return names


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
        if run.attempt > manifest.reruns.get(run.execution.partition(".")[0], 0):
            kept[key] = run
        else:
            pending.add(run.label)
    for label in sorted(pending):
        log.warning(
            "%s: its --rerun is unfinished, and its old runs are left out. Resume to finish it.", label
        )
    return kept


def _named(run: Run, label: str, options: dict[str, Any]) -> Run:
    return run if (run.label, run.options) == (label, options) else replace(run, label=label, options=options)


def _sort(runs: list[Run], manifest: Manifest) -> None:
    """Scenarios and strategies keep the order in which they were first asked for."""
    order = {
        (scenario, label): (first, second)
        for first, (scenario, entry) in enumerate(manifest.scenarios.items())
        for second, label in enumerate(entry["entrants"])
    }

    def place(run: Run) -> tuple[Any, ...]:
        scenario, entrant = order[run.scenario, run.label]
        return scenario, run.goal.kind, run.goal.value, run.time_limit, run.max_evals or 0, entrant, run.seed

    runs.sort(key=place)


@contextlib.contextmanager
def _no_collection() -> Iterator[None]:
    """Records hold no cycles, and the collector would go over all of them again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
