"""Scores finished runs, and appends their records to a result folder."""

import functools
import logging
from typing import NamedTuple

from vnbench.execution.fingerprint import digest_of
from vnbench.execution.messages import PackedInstance
from vnbench.results.folder import RUNS, instance_path, line_at
from vnbench.results.instances import read_scenario
from vnbench.results.record import Run
from vnbench.results.scoring import Scorer
from vnbench.results.store import Store
from vnbench.study.backends.base import FinishedTask
from vnbench.study.tasks import Task

# Runs are made scenario by scenario, so only a few instances are in use at any time.
_INSTANCES_KEPT = 3
_COMPLAINTS_A_STRATEGY = 5

log = logging.getLogger("vnbench")


class LoadedInstance(NamedTuple):
    """An instance from the folder: its scorer, and its train samples packed for a worker."""

    scorer: Scorer
    packed: PackedInstance


class Recorder:
    """Writes the records of one study. `load(digest)` gives a `LoadedInstance`, and keeps the latest few."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._complaints: dict[str, set[str | None]] = {}
        self.load = functools.lru_cache(_INSTANCES_KEPT)(self._load)

    def record(self, made: FinishedTask) -> list[Run]:
        """Score a finished task at each of its goals, and store the records and the trace."""
        task, outcome, _ = made
        grid, scorer = task.grid, self.load(task.instance).scorer
        attempt, goals = 1, list(task.goals)
        if task.last_attempt:
            attempt = task.last_attempt.attempt + 1
            # A new attempt replaces the last one at every α, whether or not all are asked for again.
            goals += task.last_attempt.goals
        goal, *others = dict.fromkeys(goals)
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
            self._warn_of_failure(first, outcome.ending.traceback)
        return runs

    def score_new_goals(self, task: Task) -> None:
        """Score a run that was made earlier at each α that is new."""
        last = task.last_attempt
        assert last is not None
        missing = [goal for goal in task.goals if goal not in last.goals]
        if missing:
            run = Run.from_dict(line_at(self._store.folder / RUNS, last.offset))
            scorer = self.load(task.instance).scorer
            self._store.append([scorer.rescored(run, goal, task.key(goal)) for goal in missing])

    def _load(self, digest: str) -> LoadedInstance:
        scorer = Scorer(read_scenario(instance_path(self._store.folder, digest)))
        scorer.train.warm_up()  # fills numba's cache once, where each child would compile for itself
        return LoadedInstance(scorer, PackedInstance.of(scorer.scenario.instance, digest))

    def _environment(self, made: FinishedTask) -> str:
        """Return the name of the run's environment, which is added to the manifest if it is new."""
        offered = made.task.grid.setting.spec.offered
        facts = {**made.environment, "plugin": offered.plugin, "plugin_version": offered.version}
        name = digest_of(facts)[:12]
        if name not in self._store.manifest.environments:
            self._store.manifest.environments[name] = facts
            self._store.save_manifest()
        return name

    def _warn_of_failure(self, run: Run, traceback: str | None) -> None:
        """Show each different failure once."""
        shown = self._complaints.setdefault(run.label, set())
        if run.message not in shown and len(shown) < _COMPLAINTS_A_STRATEGY:
            shown.add(run.message)
            detail = f"\n{traceback.rstrip()}" if traceback else f" {run.message}"
            verb = "was killed" if run.ended == "killed" else "failed"
            log.warning(
                "%s %s on %s, %s, seed %d:%s", run.label, verb, run.scenario, run.goal, run.seed, detail
            )
