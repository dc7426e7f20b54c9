"""A supervisor's end of one worker process and its guard."""

import contextlib
import os
import select
import subprocess
import sys

from vnbench.execution.messages import (
    CodeChanged,
    PackedInstance,
    PackedJob,
    RunExit,
    RunLost,
    RunRequest,
    WorkerReady,
    send,
    take_messages,
)
from vnbench.strategy.events import Event
from vnbench.streams import QUIET_VARIABLE, is_quiet

_THREADED_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
_EXIT_SECONDS = 30
_READ_BYTES = 1 << 20

Message = WorkerReady | Event | RunExit | RunLost | CodeChanged


class WorkerDied(Exception):
    """The worker or its guard has gone."""


class WorkerProcess:
    """Starts a worker, sends it requests and reads what comes back.

    Runs write their events to one pipe, and the worker its replies to another. So a run that dies in the
    middle of a message spoils neither the reply nor the next run.
    """

    def __init__(self) -> None:
        their_requests, requests = os.pipe()
        self._replies, their_replies = os.pipe()
        self._events, their_events = os.pipe()
        their_pipes = (their_requests, their_replies, their_events)
        try:
            self._guard = subprocess.Popen(
                [sys.executable, "-u", "-P", "-m", f"{__package__}.guard", *map(str, their_pipes)],
                stdin=subprocess.PIPE,
                pass_fds=their_pipes,
                stdout=subprocess.DEVNULL,
                start_new_session=True,
                env=_environment(),
            )
        finally:
            for pipe in their_pipes:
                os.close(pipe)
        self._requests = os.fdopen(requests, "wb")
        os.set_blocking(self._events, False)
        self._poll = select.poll()
        self._poll.register(self._events, select.POLLIN)
        self._poll.register(self._replies, select.POLLIN)
        self._event_bytes = bytearray()
        self._instance_name: str | None = None  # of the one that the worker holds

    @property
    def pid(self) -> int:
        """The guard's process id."""
        return self._guard.pid

    def ask(self, job: PackedJob, instance: PackedInstance | None) -> None:
        """Ask for a run, or without an instance for a rehearsal. The instance is sent only if it is new."""
        request = RunRequest(job, None, rehearsal=instance is None)
        if instance and instance.name != self._instance_name:
            request = RunRequest(job, instance)
            self._instance_name = instance.name
        self._event_bytes.clear()
        with contextlib.suppress(BrokenPipeError):  # the next read reports the death
            send(self._requests, request)

    def read(self, seconds: float) -> list[Message]:
        """Return the messages that arrive within this time. A reply comes after all of its run's events."""
        ready = dict(self._poll.poll(1000 * seconds))
        if self._replies not in ready:
            self._read_events()
            return self._take_events()
        # A reply is short enough to be written in one piece.
        replies = take_messages(bytearray(os.read(self._replies, _READ_BYTES)))
        while self._read_events():
            pass
        events = self._take_events()
        if not (events or replies):
            raise WorkerDied
        return events + replies

    def stop(self) -> None:
        """End the worker and whatever it has started."""
        try:
            self._guard.communicate(timeout=_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            self._guard.kill()
            self._guard.wait()
        finally:
            os.close(self._events)
            os.close(self._replies)
            with contextlib.suppress(OSError):
                self._requests.close()

    def _read_events(self) -> bool:
        """Buffer what is waiting in the pipe of events, and tell whether anything was."""
        try:
            chunk = os.read(self._events, _READ_BYTES)
        except BlockingIOError:
            return False
        self._event_bytes += chunk
        return bool(chunk)

    def _take_events(self) -> list[Message]:
        try:
            return take_messages(self._event_bytes)
        except Exception:  # something else wrote to the pipe
            self._event_bytes.clear()
            return []


def _environment() -> dict[str, str]:
    """Return the environment of a worker: one thread for each library, and the caller's import path."""
    # A resource tracker warns as it removes what a strategy's pool has left, which here is its purpose.
    warnings = [os.environ.get("PYTHONWARNINGS"), "ignore:resource_tracker"]
    return {
        **os.environ,
        **{f"{library}_NUM_THREADS": "1" for library in _THREADED_LIBRARIES},
        "VECLIB_MAXIMUM_THREADS": "1",
        QUIET_VARIABLE: "1" if is_quiet() else "",
        "PYTHONHASHSEED": "0",  # or the order of a set of station ids would differ from worker to worker
        "PYTHONPATH": os.pathsep.join(str(entry) or "." for entry in sys.path),
        "PYTHONWARNINGS": ",".join(filter(None, warnings)),
    }
