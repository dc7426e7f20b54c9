"""From finished runs to records in a folder."""

import functools
import logging
from typing import NamedTuple

from vnbench.execution.fingerprint import digest_of
from vnbench.execution.messages import PackedInstance
from vnbench.study.backends.base import FinishedTask
from vnbench.study.folder import RUNS, instance_path, line_at
from vnbench.study.instances import read_scenario
from vnbench.study.record import Run
from vnbench.study.scoring import Scorer
from vnbench.study.store import Store
from vnbench.study.tasks import Task

# Runs are made scenario by scenario, so only a few instances are in use at any time.
_INSTANCES_KEPT = 3
_COMPLAINTS_A_STRATEGY = 5

log = logging.getLogger("vnbench")


class LoadedInstance(NamedTuple):
    scorer: Scorer
    cargo: PackedInstance


class Recorder:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._complaints: dict[str, set[str | None]] = {}
        self.load = functools.lru_cache(_INSTANCES_KEPT)(self._load)

    def record(self, made: FinishedTask) -> list[Run]:
        task, outcome, _ = made
        grid, scorer = task.grid, self.load(task.instance).scorer
        attempt = task.last_attempt.attempt + 1 if task.last_attempt else 1
        # A new attempt replaces the last one at every α, whether or not all are asked for again.
        goal, *others = dict.fromkeys([*task.goals, *(task.last_attempt.goals if task.last_attempt else ())])
        first = scorer.record(
            outcome,
            goal,
            scenario=grid.variant.label,
            strategy=grid.setting.spec.name,
            label=grid.setting.label,
            options=grid.setting.stored_options,
            seed=task.seed,
            deterministic=grid.setting.declared.deterministic,
            time_limit=grid.limits.seconds,
            max_evals=grid.limits.evaluations,
            key=task.key(goal),
            attempt=attempt,
            execution=f"{task.name}.{attempt}",
            instance=task.instance,
            code=grid.setting.code.digest,
            setting=grid.setting.digest,
            environment=self._environment(made),
        )
        runs = [first, *(scorer.rescored(first, other, task.key(other)) for other in others)]
        self._store.append(runs, scorer.trace(outcome))
        if first.failed and outcome.ending:
            self._complain(first, outcome.ending.traceback)
        return runs

    def extend(self, task: Task) -> None:
        """Scores a run that was made earlier at each α that is new."""
        if task.last_attempt and (
            missing := [goal for goal in task.goals if goal not in task.last_attempt.goals]
        ):
            run = Run.from_dict(line_at(self._store.folder / RUNS, task.last_attempt.offset))
            scorer = self.load(task.instance).scorer
            self._store.append([scorer.rescored(run, goal, task.key(goal)) for goal in missing])

    def _load(self, digest: str) -> LoadedInstance:
        scorer = Scorer(read_scenario(instance_path(self._store.folder, digest)))
        scorer.train.warm_up()  # fills numba's cache once, where each child would compile for itself
        return LoadedInstance(scorer, PackedInstance.of(scorer.scenario.instance, digest))

    def _environment(self, made: FinishedTask) -> str:
        offered = made.task.grid.setting.spec.offered
        facts = {**made.environment, "plugin": offered.plugin, "plugin_version": offered.version}
        name = digest_of(facts)[:12]
        if name not in self._store.manifest.environments:
            self._store.manifest.environments[name] = facts
            self._store.save_manifest()
        return name

    def _complain(self, run: Run, traceback: str | None) -> None:
        """Shows each different failure once."""
        shown = self._complaints.setdefault(run.label, set())
        if run.message not in shown and len(shown) < _COMPLAINTS_A_STRATEGY:
            shown.add(run.message)
            detail = f"\n{traceback.rstrip()}" if traceback else f" {run.message}"
            verb = "was killed" if run.ended == "killed" else "failed"
            log.warning(
                "%s %s on %s, %s, seed %d:%s", run.label, verb, run.scenario, run.goal, run.seed, detail
            )
