"""Places to make runs on this machine."""

import contextlib
import queue
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, Protocol

from vnbench.loading.export import exported
from vnbench.model import Problem
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.attempt import attempt
from vnbench.strategy.outcome import Outcome
from vnbench.study.machine import environment
from vnbench.study.supervisor import Supervisor
from vnbench.study.tasks import Task
from vnbench.study.wire import Cargo, Parcel

WAIT_SECONDS = 0.5


class Made(NamedTuple):
    task: Task
    outcome: Outcome
    environment: dict[str, Any]


class Pool(Protocol):
    @property
    def has_room(self) -> bool: ...

    def submit(self, task: Task, cargo: Cargo) -> None: ...

    def collect(self) -> Made | None:
        """A finished run, or None after a short wait."""

    def close(self) -> None:
        """Kills whatever still runs."""


def parcel_of(task: Task, memory: float | None) -> Parcel:
    setting = task.grid.setting
    return Parcel(setting.code, setting.packed, task.goals[0], task.seed, task.grid.limits, memory=memory)


class LocalPool:
    """A thread for each job, which does nothing but watch its child."""

    def __init__(self, jobs: int, memory: float | None) -> None:
        self._memory = memory
        self._supervisors = [Supervisor() for _ in range(jobs)]
        self._idle = list(self._supervisors)
        self._threads = ThreadPoolExecutor(jobs)
        self._busy: dict[Future[Outcome], tuple[Task, Supervisor]] = {}
        self._done: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
        self._closed = threading.Event()
        for supervisor in self._supervisors:
            supervisor.start()

    @property
    def has_room(self) -> bool:
        return bool(self._idle)

    def submit(self, task: Task, cargo: Cargo) -> None:
        supervisor, parcel = self._idle.pop(), parcel_of(task, self._memory)
        future = self._threads.submit(supervisor.deliver, parcel, cargo, None, self._closed.is_set)
        self._busy[future] = task, supervisor
        future.add_done_callback(self._done.put)

    def collect(self) -> Made | None:
        try:
            future = self._done.get(timeout=WAIT_SECONDS)
        except queue.Empty:
            return None
        task, supervisor = self._busy.pop(future)
        self._idle.append(supervisor)
        return Made(task, future.result(), environment(task.grid.setting.code.imports))

    def close(self) -> None:
        self._closed.set()
        self._threads.shutdown()
        for supervisor in self._supervisors:
            supervisor.close()


class InProcessPool:
    """For a debugger or a profiler: nothing is caught, and nothing is killed."""

    def __init__(self) -> None:
        self._made: Made | None = None
        self._cargo = ""

    @property
    def has_room(self) -> bool:
        return self._made is None

    def submit(self, task: Task, cargo: Cargo) -> None:
        if cargo.name != self._cargo:
            self._cargo, self._evaluator = cargo.name, evaluator_for(cargo.unpack())
        setting, limits = task.grid.setting, task.grid.limits
        strategy, problem = setting.spec.build(setting.options), Problem(cargo.unpack(), task.goals[0])
        outcome = Outcome(limits.seconds, notes={"in_process": True})
        with contextlib.ExitStack() as stack:
            if file := setting.code.file:
                stack.enter_context(exported(file, setting.code.siblings))
                stack.enter_context(file.scope.active())
            attempt(strategy, problem, self._evaluator, task.seed, limits, outcome.hear, catch=False)
        self._made = Made(task, outcome, environment(setting.code.imports))

    def collect(self) -> Made | None:
        made, self._made = self._made, None
        return made

    def close(self) -> None:
        self._made = None
