"""The dry run: what a study would do, found without running or writing anything."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from vnbench.execution.machine import cores
from vnbench.execution.monitor import grace
from vnbench.hooks import Plugins
from vnbench.model import Scenario
from vnbench.results.folder import FORMAT, Manifest
from vnbench.results.instances import instance_digest
from vnbench.results.store import stored_manifest
from vnbench.streams import diverted_prints
from vnbench.study.design import Study
from vnbench.study.grids import Variant, resolve
from vnbench.study.reruns import settings_to_rerun
from vnbench.study.tasks import Task, instance_digests, list_tasks


class Preview(NamedTuple):
    """A study's tasks, and the terms on which they would be run."""

    tasks: list[Task]
    retry_failed: bool
    jobs: int

    @property
    def due(self) -> list[Task]:
        """The tasks that would be run."""
        return [task for task in self.tasks if task.is_due(self.retry_failed)]

    @property
    def longest(self) -> float:
        """The seconds it takes if every run has to be killed, without warm-up and scoring."""
        spans = [task.grid.limits.seconds + grace(task.grid.limits.seconds) for task in self.due]
        if len(spans) <= self.jobs:
            return max(spans, default=0.0)
        if len(set(spans)) == 1:
            return spans[0] * math.ceil(len(spans) / self.jobs)
        # All jobs are busy until the last run starts.
        last = max(spans)
        return (sum(spans) - last) / self.jobs + last

    def to_dict(self) -> dict[str, object]:
        """Return what `compare --dry-run --json` prints."""
        runs = [
            {
                "scenario": task.grid.variant.label,
                "label": task.grid.setting.label,
                "goals": [{"kind": goal.kind, "value": goal.value} for goal in task.goals],
                "seed": task.seed,
                "time_limit": task.grid.limits.seconds,
                "max_evals": task.grid.limits.evaluations,
                "done": not task.is_due(self.retry_failed),
            }
            for task in self.tasks
        ]
        return {"format": FORMAT, "planned": runs, "jobs": self.jobs, "longest_seconds": self.longest}


def preview(
    study: Study,
    plugins: Plugins,
    out: Path | None,
    jobs: int | None,
    retry_failed: bool,
    rerun: Sequence[str] = (),
) -> Preview:
    """Return what `run_study` would do with the same arguments."""
    manifest = stored_manifest(out) if out else Manifest()
    with diverted_prints():
        grids = resolve(study, plugins, manifest)
        to_rerun = settings_to_rerun(rerun, grids, plugins)
        instances = instance_digests(grids, lambda variant: _digest(variant, manifest))
    tasks = list_tasks(grids, instances, out, manifest, to_rerun).tasks
    return Preview(tasks, retry_failed, jobs or cores())


def _digest(variant: Variant, manifest: Manifest) -> str:
    """Return the digest of a scenario's instance, building it only where that could find a run done."""
    source = variant.source
    if isinstance(source, Scenario):
        return instance_digest(source)
    if source.digest in manifest.recipes:
        return manifest.recipes[source.digest]
    if variant.label in manifest.scenarios:
        return instance_digest(source.build())  # an edit may leave the instance as it was
    return source.digest  # of a scenario that is new to the folder, no run is done
