"""Follows one run from outside: collects its events, and kills it when it breaks a limit."""

import contextlib
import math
import signal
import time
from collections.abc import Callable

import psutil

from vnbench.errors import InputError
from vnbench.execution.child import WorkerDied, WorkerProcess
from vnbench.execution.messages import CodeChanged, PackedJob, RunExit, RunLost, WorkerReady
from vnbench.execution.processes import tree_memory_exceeds
from vnbench.strategy.events import Event
from vnbench.strategy.outcome import Ending, Outcome

WARM_UP_SECONDS = 120.0
POLL_SECONDS = 0.1
# For a run that may become needless. A curve waits for many of those in turn.
_SHORT_POLL_SECONDS = 0.02
# How long the worker may take to reply once a run has been killed.
_CLEAN_UP_SECONDS = 10.0

Listener = Callable[[Event], None]


class Abandoned(Exception):
    """The run is no longer wanted."""


def grace(time_limit: float) -> float:
    """Return how long a run may overrun before it is killed."""
    return max(2.0, 0.05 * time_limit)


class RunMonitor:
    """Folds what a worker sends about one run into `outcome`."""

    def __init__(
        self,
        worker: WorkerProcess,
        job: PackedJob,
        listener: Listener | None,
        needless: Callable[[], bool] | None = None,
    ) -> None:
        self.outcome = Outcome(job.limits.seconds)
        self.reached_strategy = False  # whether the framework's own set-up came to its end
        self._worker, self._job, self._listener = worker, job, listener
        self._needless = needless
        self._warm_up_seconds = max(WARM_UP_SECONDS, job.limits.seconds)
        self._process: psutil.Process | None = None
        self._started: float | None = None
        self._cpu_at_start = 0.0
        self._deadline = math.inf
        self._next_memory_check = time.monotonic() + POLL_SECONDS
        self._kill_ending: Ending | None = None
        self._killed_at = math.inf

    def follow(self, abandoned: Callable[[], bool]) -> None:
        """Wait until the run's processes are gone. A run that was lost is left without an ending.

        Raises `WorkerDied` if the worker can make no further run, and `Abandoned` once `abandoned()` is true.
        """
        while True:
            for message in self._worker.read(_SHORT_POLL_SECONDS if self._needless else POLL_SECONDS):
                if isinstance(message, RunExit):
                    self._finish(message)
                    return
                if isinstance(message, RunLost):
                    self._end_if_killed(cpu_seconds=0.0)
                    return
                self._handle(message)
            if abandoned():
                raise Abandoned
            if self._kill_ending is None:
                self._enforce_limits()
            elif time.monotonic() > self._killed_at + _CLEAN_UP_SECONDS:
                self._end_if_killed(cpu_seconds=0.0)
                raise WorkerDied

    def end(self, ending: Ending) -> None:
        """End a run that could not say so itself."""
        seconds = 0.0
        if self._started is not None:
            seconds = min(time.monotonic(), self._killed_at) - self._started
        self._record(Event("end", seconds, self.outcome.evaluations, ending))

    def _handle(self, message: CodeChanged | WorkerReady | Event) -> None:
        if isinstance(message, CodeChanged):
            raise InputError(
                f"the plugin {message.package} changed while it was in use. "
                "Run the command again, and its runs are made with the new code."
            )
        if isinstance(message, WorkerReady):
            self._watch(message.pid)
        else:
            self._record(message)

    def _watch(self, pid: int) -> None:
        """Turn to the process that now runs the strategy's code: first its template, then the run's own."""
        if not self.reached_strategy:
            self.reached_strategy = True
            self._deadline = time.monotonic() + self._warm_up_seconds
        with contextlib.suppress(psutil.Error):
            self._process = psutil.Process(pid)

    def _record(self, event: Event) -> None:
        if self.outcome.ending is not None:
            return
        if event.kind == "start":
            limit = self._job.limits.seconds
            self._started, self._cpu_at_start = time.monotonic(), event.content
            self._deadline = self._started + limit + grace(limit)
        self.outcome.handle_event(event)
        if self._listener:
            self._listener(event)

    def _enforce_limits(self) -> None:
        if reason := self._broken_limit():
            self._kill_ending = Ending("killed", message=reason)
        elif self._started is not None and self._needless and self._needless():
            self._kill_ending = Ending("finished")
        else:
            return
        self._killed_at = time.monotonic()
        if self._process:
            with contextlib.suppress(psutil.Error):
                self._process.kill()

    def _broken_limit(self) -> str | None:
        now, limit, memory = time.monotonic(), self._job.limits.seconds, self._job.memory
        if now > self._deadline:
            if self._started is None:
                return f"it took over {self._warm_up_seconds:g} s to load and warm up"
            return f"it overran the time limit of {limit:g} s by more than {grace(limit):g} s"
        if memory and self._process and now >= self._next_memory_check:
            self._next_memory_check = now + POLL_SECONDS
            if tree_memory_exceeds(self._process, memory):
                return f"it went over the memory limit of {memory / 1e6:,.0f} MB"
        return None

    def _finish(self, ended: RunExit) -> None:
        cpu_seconds = 0.0
        if self._started is not None:
            cpu_seconds = max(0.0, ended.cpu_seconds - self._cpu_at_start)
        self._end_if_killed(cpu_seconds)
        if self.outcome.ending is None:
            if self.reached_strategy:
                self.end(Ending("error", message=_describe_exit(ended.code), cpu_seconds=cpu_seconds))
        elif ended.left_processes:
            # The run's own figure lacks the processes that it did not wait for, such as joblib's.
            self.outcome.ending = self.outcome.ending._replace(cpu_seconds=cpu_seconds)

    def _end_if_killed(self, cpu_seconds: float) -> None:
        if self._kill_ending:
            self.end(self._kill_ending._replace(cpu_seconds=cpu_seconds))


def _describe_exit(code: int) -> str:
    if code >= 0:
        return f"its process exited with status {code}"
    if code == -signal.SIGKILL:
        return "its process died of SIGKILL, perhaps for lack of memory"
    try:
        return f"its process died of {signal.Signals(-code).name}"
    except ValueError:
        return f"its process died of signal {-code}"
