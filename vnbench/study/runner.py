"""Makes the runs that a study asks for and its folder lacks."""

import contextlib
import logging
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path

from vnbench.errors import InputError
from vnbench.execution.machine import cores
from vnbench.hooks import Plugins
from vnbench.results.comparison import Comparison
from vnbench.results.folder import Manifest
from vnbench.results.reader import open_results
from vnbench.results.store import Store, stored_manifest
from vnbench.streams import diverted_prints
from vnbench.study.backends.base import Pool
from vnbench.study.backends.local import InProcessPool, LocalPool
from vnbench.study.design import Study
from vnbench.study.grids import ResolvedStrategy, resolve, settings_of
from vnbench.study.recorder import Recorder
from vnbench.study.registration import register_study
from vnbench.study.reruns import settings_to_rerun, warn_of_runs_not_rerun
from vnbench.study.tasks import Task

# Told how many runs are made, how many are due in all, and the labels of those under way.
Watcher = Callable[[int, int, Sequence[str]], None]

log = logging.getLogger("vnbench")


def run_study(
    study: Study,
    plugins: Plugins,
    out: Path | None,
    *,
    jobs: int | None = None,
    scheduler: object = None,
    retry_failed: bool = False,
    rerun: Sequence[str] = (),
    in_process: bool = False,
    command: str | None = None,
    watcher: Watcher | None = None,
    pool: Pool | None = None,
) -> Comparison:
    """Make the runs that the folder `out` lacks, and return all that the study asks for.

    `command` is kept in the folder as the way to repeat the study. A `pool` is used in place of a new one,
    and left open. The other keywords are those of `compare`.
    """
    if in_process and (scheduler is not None or study.memory or (jobs or 1) > 1):
        raise InputError(
            "--in-process makes one unsupervised run at a time. Drop --jobs, --scheduler and --memory-limit."
        )
    # All that can be refused is checked before the folder is touched.
    with diverted_prints():
        grids = resolve(study, plugins, stored_manifest(out) if out else Manifest())
    to_rerun = settings_to_rerun(rerun, grids, plugins)
    if not in_process:
        _check_packable(settings_of(grids))

    with contextlib.ExitStack() as stack:
        if scheduler is not None:
            pool = _cluster_pool(scheduler, settings_of(grids), jobs, study.memory)
            stack.callback(pool.close)
        store = stack.enter_context(Store(out))
        tasks, asked = register_study(study, grids, store, to_rerun, command)
        due = [task for task in tasks if task.is_due(retry_failed)]
        done = [task for task in tasks if not task.is_due(retry_failed)]
        _announce(done, len(tasks))
        if due and pool is None:
            pool = InProcessPool() if in_process else LocalPool(job_count(jobs, len(due)), study.memory)
            stack.callback(pool.close)
        try:
            recorder = Recorder(store)
            for task in done:
                recorder.score_new_goals(task)
            if pool:
                _run_tasks(due, pool, recorder, watcher or (lambda *_: None))
        except KeyboardInterrupt:
            log.info("Interrupted. Finished runs are kept: resume with --out %s", store.folder)
            raise

    results = open_results(store.folder)
    warn_of_runs_not_rerun(to_rerun, tasks, results.runs)
    return Comparison([run for run in results.runs if (run.key, run.label) in asked], results)


def _check_packable(settings: Sequence[ResolvedStrategy]) -> None:
    """Raise an `InputError` for a strategy that cannot be sent to a worker."""
    for setting in settings:
        _ = setting.packed


def _cluster_pool(
    scheduler: object, settings: Sequence[ResolvedStrategy], jobs: int | None, memory: float | None
) -> Pool:
    from vnbench.study.backends.dask_pool import DaskPool

    return DaskPool(scheduler, settings, jobs, memory)


def _announce(done: Sequence[Task], total: int) -> None:
    if done:
        log.info("%s of %s runs are already made.", f"{len(done):,}", f"{total:,}")
    failed = sum(task.last_attempt.failed for task in done if task.last_attempt)
    if failed:
        log.info("%s of them failed. They stand, unless you give --retry-failed.", f"{failed:,}")


def job_count(jobs: int | None, runs: int) -> int:
    """Return how many of these runs are made at a time on this machine."""
    if jobs and jobs > cores():
        log.warning("--jobs %d is more than the %d cores here, which distorts the times.", jobs, cores())
    return min(jobs or cores(), runs)


def _run_tasks(due: Sequence[Task], pool: Pool, recorder: Recorder, watcher: Watcher) -> None:
    """Keep the pool full until every task is recorded.

    A slot gets its next run only when its last is scored, so scoring takes no core from a timed run.
    """
    waiting, made = deque(due), 0
    running: dict[Task, str] = {}
    while made < len(due):
        while waiting and pool.has_room:
            task = waiting.popleft()
            running[task] = task.grid.setting.label
            pool.submit(task, recorder.load(task.instance).packed)
        watcher(made, len(due), list(running.values()))
        if finished := pool.collect():
            recorder.record(finished)
            del running[finished.task]
            made += 1
    watcher(made, len(due), [])
