"""Making the runs that a study asks for and its folder lacks."""

import contextlib
import logging
from collections import Counter, deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from vnbench.errors import InputError
from vnbench.execution.machine import cores
from vnbench.hooks import Plugins
from vnbench.streams import diverted_prints
from vnbench.study.backends.base import Pool
from vnbench.study.backends.local import InProcessPool, LocalPool
from vnbench.study.comparison import Comparison
from vnbench.study.design import Study
from vnbench.study.folder import Manifest
from vnbench.study.grids import ResolvedStrategy, RunGrid, resolve
from vnbench.study.privacy import scrubbed
from vnbench.study.record import Run
from vnbench.study.recorder import Recorder
from vnbench.study.reruns import settings_to_rerun
from vnbench.study.results import open_results
from vnbench.study.store import Store, stored_manifest
from vnbench.study.tasks import Plan, Task, identify, make_plan, stored_digest, update_manifest

# Told how many runs are made, how many are due in all, and the labels of those under way.
Watcher = Callable[[int, int, Sequence[str]], None]

log = logging.getLogger("vnbench")


def run_study(
    study: Study,
    plugins: Plugins,
    out: Path | None,
    *,
    jobs: int | None = None,
    scheduler: Any = None,
    retry_failed: bool = False,
    rerun: Sequence[str] = (),
    in_process: bool = False,
    command: str | None = None,
    watcher: Watcher | None = None,
) -> Comparison:
    """`command` is kept in the folder as the way to repeat the study."""
    if in_process and (scheduler is not None or study.memory or (jobs or 1) > 1):
        raise InputError(
            "--in-process makes one unsupervised run at a time. Drop --jobs, --scheduler and --memory-limit."
        )
    with contextlib.ExitStack() as stack:
        with diverted_prints():
            grids = resolve(study, plugins, stored_manifest(out) if out else Manifest())
        again = settings_to_rerun(rerun, grids, plugins)
        pool = None if in_process else _check_workers(grids, scheduler, jobs, study.memory)
        if pool:
            stack.callback(pool.close)
        store = stack.enter_context(Store(out))
        plan = _enter(grids, again, store, study.title, command)
        due = [task for task in plan.tasks if task.is_due(retry_failed)]
        _announce(plan, due, retry_failed)
        if due and pool is None:
            pool = InProcessPool() if in_process else LocalPool(_jobs(jobs, len(due)), study.memory)
            stack.callback(pool.close)
        try:
            recorder = Recorder(store)
            for task in plan.tasks:
                if not task.is_due(retry_failed):
                    recorder.extend(task)
            if pool:
                _make(due, pool, recorder, watcher or (lambda *_: None))
        except KeyboardInterrupt:
            log.info("Interrupted. Finished runs are kept: resume with --out %s", store.folder)
            raise
    results = open_results(store.folder)
    _warn_of_runs_not_rerun(again, plan, results.runs)
    return Comparison([run for run in results.runs if (run.key, run.label) in plan.asked], results)


def _check_workers(
    grids: Sequence[RunGrid], scheduler: Any, jobs: int | None, memory: float | None
) -> Pool | None:
    """Refuses strategies that no worker could be given. For a cluster, gives the pool."""
    settings = list(dict.fromkeys(grid.setting for grid in grids))
    for setting in settings:
        _ = setting.packed
    if scheduler is None:
        return None
    from vnbench.study.backends.dask_pool import DaskPool

    return DaskPool(scheduler, settings, jobs, memory)


def _enter(
    grids: Sequence[RunGrid],
    rerun: set[ResolvedStrategy],
    store: Store,
    title: str | None,
    command: str | None,
) -> Plan:
    """Builds what is missing, and only then changes which records are current."""
    manifest = store.manifest
    with diverted_prints():
        instances = identify(
            grids, lambda variant: stored_digest(variant, manifest, store.folder, store.save_scenario)
        )
    update_manifest(grids, instances, manifest)
    manifest.title = scrubbed(title) or manifest.title
    if command and command not in manifest.commands:
        manifest.commands.append(command)
    plan = make_plan(grids, instances, store.folder, manifest, rerun)
    # Stored before any run starts, so that a resume finishes a rerun that was interrupted.
    manifest.reruns |= {
        task.name: task.last_attempt.attempt for task in plan.tasks if task.rerun and task.last_attempt
    }
    store.save_manifest()
    return plan


def _warn_of_runs_not_rerun(rerun: set[ResolvedStrategy], plan: Plan, runs: Sequence[Run]) -> None:
    labels, tasks = {setting.label for setting in rerun}, {task.name for task in plan.tasks}
    left = Counter(
        run.label for run in runs if run.label in labels and run.execution.partition(".")[0] not in tasks
    )
    for label, count in left.items():
        log.warning(
            "%s keeps %s old run(s), whose scenarios, goals, seeds or limits were not asked for. "
            "Ask for those too, to make them again.",
            label,
            f"{count:,}",
        )


def _announce(plan: Plan, due: Sequence[Task], retry_failed: bool) -> None:
    if done := len(plan.tasks) - len(due):
        log.info("%s of %s runs are already made.", f"{done:,}", f"{len(plan.tasks):,}")
    failed = sum(task.last_attempt.failed for task in plan.tasks if task.last_attempt and not task.rerun)
    if failed and not retry_failed:
        log.info("%s of them failed. They stand, unless you give --retry-failed.", f"{failed:,}")


def _jobs(jobs: int | None, runs: int) -> int:
    if jobs and jobs > cores():
        log.warning("--jobs %d is more than the %d cores here, which distorts the times.", jobs, cores())
    return min(jobs or cores(), runs)


def _make(due: Sequence[Task], pool: Pool, recorder: Recorder, watcher: Watcher) -> None:
    """A slot gets its next run only when its last is scored, so scoring takes no core from a timed run."""
    waiting, made = deque(due), 0
    running: dict[Task, str] = {}
    while made < len(due):
        while waiting and pool.has_room:
            task = waiting.popleft()
            running[task] = task.grid.setting.label
            pool.submit(task, recorder.load(task.instance).cargo)
        watcher(made, len(due), list(running.values()))
        if finished := pool.collect():
            recorder.record(finished)
            del running[finished.task]
            made += 1
    watcher(made, len(due), [])
