"""The two backends on this machine: worker processes, and the calling process itself."""

import contextlib
import queue
import threading
from concurrent.futures import Future, ThreadPoolExecutor

from vnbench.execution.machine import environment
from vnbench.execution.messages import PackedInstance
from vnbench.execution.supervisor import Supervisor
from vnbench.loading.export import exported
from vnbench.model import Problem
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.attempt import attempt
from vnbench.strategy.outcome import Outcome
from vnbench.study.backends.base import WAIT_SECONDS, FinishedTask, pack_task
from vnbench.study.tasks import Task


class LocalPool:
    """Makes `jobs` runs at a time in worker processes. Each has a thread here, which only supervises it."""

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

    def submit(self, task: Task, instance: PackedInstance) -> None:
        supervisor, job = self._idle.pop(), pack_task(task, self._memory)
        future = self._threads.submit(supervisor.run_packed, job, instance, None, self._closed.is_set)
        self._busy[future] = task, supervisor
        future.add_done_callback(self._done.put)

    def collect(self) -> FinishedTask | None:
        try:
            future = self._done.get(timeout=WAIT_SECONDS)
        except queue.Empty:
            return None
        task, supervisor = self._busy.pop(future)
        self._idle.append(supervisor)
        return FinishedTask(task, future.result(), environment(task.grid.setting.code.imports))

    def close(self) -> None:
        self._closed.set()
        self._threads.shutdown()
        for supervisor in self._supervisors:
            supervisor.close()


class InProcessPool:
    """Makes one run at a time inside `submit`, for a debugger or a profiler. Nothing is caught or killed."""

    def __init__(self) -> None:
        self._finished: FinishedTask | None = None
        self._instance_name = ""

    @property
    def has_room(self) -> bool:
        return self._finished is None

    def submit(self, task: Task, instance: PackedInstance) -> None:
        if instance.name != self._instance_name:
            self._evaluator = evaluator_for(instance.unpack())
            self._instance_name = instance.name
        setting, limits = task.grid.setting, task.grid.limits
        strategy = setting.spec.build(setting.options)
        problem = Problem(instance.unpack(), task.goals[0])
        outcome = Outcome(limits.seconds, notes={"in_process": True})
        with contextlib.ExitStack() as stack:
            if file := setting.code.file:
                stack.enter_context(exported(file, setting.code.siblings))
                stack.enter_context(file.scope.active())
            attempt(strategy, problem, self._evaluator, task.seed, limits, outcome.handle_event, catch=False)
        self._finished = FinishedTask(task, outcome, environment(setting.code.imports))

    def collect(self) -> FinishedTask | None:
        finished, self._finished = self._finished, None
        return finished

    def close(self) -> None:
        self._finished = None
