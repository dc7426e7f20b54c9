"""Making runs on a Dask cluster, whose workers share no files with the caller."""

import contextlib
import importlib.metadata
import logging
import platform
import queue
import time
import uuid
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any, NamedTuple

from vnbench.errors import InputError
from vnbench.execution.messages import PackedInstance, PackedJob
from vnbench.model import Goal
from vnbench.strategy.meter import Limits
from vnbench.study.backends.base import WAIT_SECONDS, FinishedTask, pack_task
from vnbench.study.grids import ResolvedStrategy
from vnbench.study.tasks import Task

try:
    from distributed import Client, Future

    from vnbench.study.backends import dask_worker
except ImportError:
    raise InputError("--scheduler needs Dask. Install it with: pip install 'vnbench[dask]'") from None

CONNECT_SECONDS = 5
MOST_LOSSES = 5
_SURVEY_SECONDS = 1.0

log = logging.getLogger("vnbench")


class _Sent(NamedTuple):
    task: Task
    cargo: PackedInstance
    worker: str


class DaskPool:
    """Gives each run to one checked worker with a free thread, so Dask neither moves nor repeats it."""

    def __init__(
        self, scheduler: Any, settings: Sequence[ResolvedStrategy], jobs: int | None, memory: float | None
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
            with self._in_touch():
                self._survey()
        except BaseException:
            self.close()
            raise

    @property
    def has_room(self) -> bool:
        threads = sum(self._threads.values())
        return len(self._sent) + len(self._waiting) < min(threads, self._jobs or threads)

    def submit(self, task: Task, cargo: PackedInstance) -> None:
        self._waiting.append((task, cargo))

    def collect(self) -> FinishedTask | None:
        with self._in_touch():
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
        """Checks the workers that have joined, and takes back the runs of those that have gone."""
        present = self._client.nthreads()
        if not present and not self._was_empty:
            log.info("The cluster has no workers. Waiting for some.")
        self._was_empty = not present
        self._threads = {worker: count for worker, count in present.items() if worker in self._threads}
        if joined := [worker for worker in present if worker not in self._threads]:
            cores = self._check(joined)
            self._threads |= {worker: present[worker] for worker in cores}
            _warn_if_crowded(self._threads, cores, self._jobs)
        for future, sent in list(self._sent.items()):
            if sent.worker not in self._threads:
                self._take_back(future, "its worker has gone")
        self._next_survey = time.monotonic() + _SURVEY_SECONDS

    def _check(self, workers: list[str]) -> dict[str, int]:
        """The cores of each of these workers that is still there."""
        ours = importlib.metadata.version("vnbench")
        # These two calls need nothing of vnbench's at the other end.
        for worker, theirs in self._ask(workers, importlib.metadata.version, "vnbench").items():
            if theirs != ours:
                has = f"vnbench {theirs}" if isinstance(theirs, str) else "no vnbench"
                raise InputError(f"worker {worker} has {has}. Install vnbench {ours} there, as it is here.")
        for worker, theirs in self._ask(workers, platform.python_version_tuple).items():
            if tuple(theirs[:2]) != platform.python_version_tuple()[:2]:
                raise InputError(
                    f"worker {worker} has Python {'.'.join(theirs)}, not {platform.python_version()}. "
                    "Use the same minor version on both."
                )
        cores = {}
        for worker, answer in self._ask(workers, dask_worker.inspect, self._study, self._rehearsals).items():
            faults = [repr(answer)] if isinstance(answer, Exception) else answer[0]
            if faults:
                raise InputError(f"worker {worker}: {'; '.join(faults)}. Match the installation here.")
            cores[worker] = answer[1]
        return cores

    def _ask(self, workers: list[str], function: Any, *arguments: Any) -> dict[str, Any]:
        answers = self._client.run(function, *arguments, workers=workers, on_error="return")
        return {worker: answer for worker, answer in answers.items() if not isinstance(answer, OSError)}

    def _dispatch(self) -> None:
        busy = Counter(sent.worker for sent in self._sent.values())
        while self._waiting and (free := Counter(self._threads) - busy):
            (task, cargo), worker = self._waiting[0], free.most_common(1)[0][0]
            try:
                instance = self._scatter(cargo, worker)
            except (OSError, TimeoutError, KeyError):  # the worker has just gone
                self._next_survey = 0.0
                self._lose(task, "its instance could not be sent")
                return
            future = self._client.submit(
                dask_worker.make_run,
                *(self._study, pack_task(task, self._memory), instance),
                key=f"vnbench-run-{uuid.uuid4().hex}",
                workers=[worker],
                pure=False,
            )
            self._waiting.popleft()
            self._sent[future] = _Sent(task, cargo, worker)
            busy[worker] += 1
            future.add_done_callback(self._done.put)

    def _scatter(self, cargo: PackedInstance, worker: str) -> Future:
        """Sends an instance once, unless all its holders die. Workers get it from each other."""
        known = self._scattered.get(cargo.name)
        if known is None or known.status != "finished":
            needed = {sent.cargo.name for sent in self._sent.values()} | {c.name for _, c in self._waiting}
            self._scattered = {name: future for name, future in self._scattered.items() if name in needed}
            (self._scattered[cargo.name],) = self._client.scatter(
                [cargo], workers=[worker], hash=False, direct=False, timeout=CONNECT_SECONDS
            )
        return self._scattered[cargo.name]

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
        task, cargo, _ = self._sent.pop(future)
        future.cancel()
        self._next_survey = 0.0
        self._lose(task, reason)
        self._waiting.appendleft((task, cargo))

    def _lose(self, task: Task, reason: str) -> None:
        self._losses[task] += 1
        run = f"{task.grid.setting.label} on {task.grid.variant.label}, seed {task.seed},"
        if self._losses[task] >= MOST_LOSSES:
            raise InputError(
                f"the cluster lost {run} {MOST_LOSSES} times ({reason}). Finished runs are kept. Check the "
                "workers' logs, or set --memory-limit, then resume with the same --out."
            )
        log.info("The cluster lost %s which is made again.", run)

    @contextlib.contextmanager
    def _in_touch(self) -> Iterator[None]:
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


def _connect(scheduler: Any) -> Client:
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


def _warn_if_crowded(threads: dict[str, int], cores: dict[str, int], jobs: int | None) -> None:
    for worker, count in cores.items():
        if min(threads[worker], jobs or threads[worker]) > count:
            log.warning(
                "worker %s has %d threads on %d cores, which distorts the times.",
                worker,
                threads[worker],
                count,
            )
