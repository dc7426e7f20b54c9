"""The backend that makes runs on a Dask cluster, whose workers share no files with the caller."""

import contextlib
import logging
import queue
import time
import uuid
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from typing import NamedTuple

from vnbench.errors import InputError
from vnbench.execution.messages import PackedInstance, PackedJob
from vnbench.model import Goal
from vnbench.strategy.budget import Limits
from vnbench.study.backends.base import WAIT_SECONDS, FinishedTask, pack_task
from vnbench.study.grids import ResolvedStrategy
from vnbench.study.tasks import Task

try:
    from distributed import Client, Future

    from vnbench.study.backends import dask_checks, dask_worker
except ImportError:
    raise InputError("--scheduler needs Dask. Install it with: pip install 'vnbench[dask]'") from None

CONNECT_SECONDS = 5
MOST_LOSSES = 5
_SURVEY_SECONDS = 1.0

log = logging.getLogger("vnbench")


class _Sent(NamedTuple):
    """A run that is with a worker."""

    task: Task
    instance: PackedInstance
    worker: str


class DaskPool:
    """Gives each run to one checked worker with a free thread, so Dask neither moves nor repeats it.

    `scheduler` is an address or a `Client`. `jobs` caps the runs in flight, and `memory` each run's bytes.
    """

    def __init__(
        self, scheduler: object, settings: Sequence[ResolvedStrategy], jobs: int | None, memory: float | None
    ) -> None:
        self._owns_client = isinstance(scheduler, str)
        self._client = _connect(scheduler)
        self._study = f"vnbench-{uuid.uuid4().hex}"
        self._jobs, self._memory = jobs, memory
        self._rehearsals = {
            each.spec.name: PackedJob(each.code, each.packed, Goal("alpha", 0), 0, Limits(1))
            for each in settings
        }
        self._threads: dict[str, int] = {}  # by worker
        self._next_survey = 0.0
        self._was_empty = False
        self._waiting: deque[tuple[Task, PackedInstance]] = deque()
        self._sent: dict[Future, _Sent] = {}
        self._done: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._scattered: dict[str, Future] = {}
        self._losses: Counter[Task] = Counter()
        try:
            with self._scheduler_errors():
                self._survey()
        except BaseException:
            self.close()
            raise

    @property
    def has_room(self) -> bool:
        threads = sum(self._threads.values())
        return len(self._sent) + len(self._waiting) < min(threads, self._jobs or threads)

    def submit(self, task: Task, instance: PackedInstance) -> None:
        self._waiting.append((task, instance))

    def collect(self) -> FinishedTask | None:
        with self._scheduler_errors():
            if time.monotonic() >= self._next_survey:
                self._survey()
            self._dispatch()
            try:
                future = self._done.get(timeout=WAIT_SECONDS)
            except queue.Empty:
                return None
            return self._fetch(future) if future in self._sent else None

    def close(self) -> None:
        with contextlib.suppress(Exception):  # workers clean up by themselves if this does not reach them
            if self._client.status == "running":
                self._client.cancel([*self._sent, *self._scattered.values()])
                self._client.run(
                    dask_worker.release, self._study, workers=list(self._threads), on_error="ignore"
                )
        if self._owns_client:
            self._client.close()

    def _survey(self) -> None:
        """Check the workers that have joined, and take back the runs of those that have gone."""
        present = self._client.nthreads()
        if not present and not self._was_empty:
            log.info("The cluster has no workers. Waiting for some.")
        self._was_empty = not present
        self._threads = {worker: count for worker, count in present.items() if worker in self._threads}
        joined = [worker for worker in present if worker not in self._threads]
        if joined:
            cores = dask_checks.check_workers(self._client, joined, self._study, self._rehearsals)
            self._threads |= {worker: present[worker] for worker in cores}
            dask_checks.warn_if_crowded(self._threads, cores, self._jobs)
        for future, sent in list(self._sent.items()):
            if sent.worker not in self._threads:
                self._take_back(future, "its worker has gone")
        self._next_survey = time.monotonic() + _SURVEY_SECONDS

    def _dispatch(self) -> None:
        """Give the waiting runs to the workers with the most free threads."""
        busy = Counter(sent.worker for sent in self._sent.values())
        while self._waiting:
            free = Counter(self._threads) - busy
            if not free:
                return
            task, instance = self._waiting[0]
            worker = max(free, key=free.__getitem__)
            try:
                scattered = self._scatter(instance, worker)
            except (OSError, TimeoutError, KeyError):  # the worker has just gone
                self._next_survey = 0.0
                self._count_loss(task, "its instance could not be sent")
                return
            future = self._client.submit(
                dask_worker.make_run,
                self._study,
                pack_task(task, self._memory),
                scattered,
                key=f"vnbench-run-{uuid.uuid4().hex}",
                workers=[worker],
                pure=False,
            )
            self._waiting.popleft()
            self._sent[future] = _Sent(task, instance, worker)
            busy[worker] += 1
            future.add_done_callback(self._done.put)

    def _scatter(self, instance: PackedInstance, worker: str) -> Future:
        """Send an instance once, unless all its holders die. Workers get it from each other."""
        known = self._scattered.get(instance.name)
        if known is None or known.status != "finished":
            needed = {sent.instance.name for sent in self._sent.values()}
            needed |= {waiting.name for _, waiting in self._waiting}
            self._scattered = {name: future for name, future in self._scattered.items() if name in needed}
            (self._scattered[instance.name],) = self._client.scatter(
                [instance], workers=[worker], hash=False, direct=False, timeout=CONNECT_SECONDS
            )
        return self._scattered[instance.name]

    def _fetch(self, future: Future) -> FinishedTask | None:
        try:
            outcome, environment = future.result(timeout=WAIT_SECONDS + CONNECT_SECONDS)
        except InputError:
            raise
        except (Exception, CancelledError) as error:  # a strategy's own faults come as an outcome
            self._take_back(future, f"{type(error).__name__}: {error}")
            return None
        task = self._sent.pop(future).task
        del self._losses[task]
        return FinishedTask(task, outcome, environment)

    def _take_back(self, future: Future, reason: str) -> None:
        """Cancel a run that was sent, and put it first in the queue."""
        task, instance, _ = self._sent.pop(future)
        future.cancel()
        self._next_survey = 0.0
        self._count_loss(task, reason)
        self._waiting.appendleft((task, instance))

    def _count_loss(self, task: Task, reason: str) -> None:
        """Stop the study if a run has been lost too often, since it may be what kills the workers."""
        self._losses[task] += 1
        run = f"{task.grid.setting.label} on {task.grid.variant.label}, seed {task.seed},"
        if self._losses[task] >= MOST_LOSSES:
            raise InputError(
                f"the cluster lost {run} {MOST_LOSSES} times ({reason}). Finished runs are kept. Check the "
                "workers' logs, or set --memory-limit, then resume with the same --out."
            )
        log.info("The cluster lost %s which is made again.", run)

    @contextlib.contextmanager
    def _scheduler_errors(self) -> Iterator[None]:
        """Turn the loss of the scheduler into an `InputError`."""
        try:
            if self._client.status != "running":
                raise ConnectionError
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise InputError(
                "the connection to the scheduler is lost. Finished runs are kept: resume with the same --out."
            ) from None


def _connect(scheduler: object) -> Client:
    if isinstance(scheduler, Client):
        return scheduler
    if not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler is {scheduler!r:.60}. Give an address or a dask.distributed.Client.")
    try:
        return Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError):
        raise InputError(
            f"no Dask scheduler answers at {scheduler}. Check that it runs, and give its address as "
            "tcp://HOST:PORT."
        ) from None
