"""A supervisor's hold on one worker process and its guard."""

import contextlib
import os
import select
import subprocess
import sys
from typing import Any, NamedTuple

import psutil

from vnbench.streams import QUIET_VARIABLE, is_quiet
from vnbench.study.wire import Request, send, take_messages

_THREAD_COUNTS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
_EXIT_SECONDS = 30


class Exit(NamedTuple):
    code: int
    cpu_seconds: float


class Child:
    def __init__(self) -> None:
        their_requests, requests = os.pipe()
        self._events, their_events = os.pipe()
        try:
            self._guard = subprocess.Popen(
                [
                    sys.executable,
                    "-u",
                    "-P",
                    "-m",
                    "vnbench.study.guard",
                    f"{their_requests}",
                    f"{their_events}",
                ],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=(their_requests, their_events),
                start_new_session=True,
                env=_environment(),
            )
        finally:
            os.close(their_requests)
            os.close(their_events)
        self._requests = os.fdopen(requests, "wb")
        self._buffer = bytearray()
        self._poll = select.poll()
        self._poll.register(self._events, select.POLLIN)
        self._worker: psutil.Process | None = None
        self.cargo: str | None = None  # names the instance that the worker holds
        self.first_memory = 0  # what it held before its first run

    def ask(self, request: Request) -> None:
        with contextlib.suppress(BrokenPipeError):  # the next read reports the death
            send(self._requests, request)

    def read(self, seconds: float) -> list[Any] | None:
        """The messages that arrive within this time, or None once no more can come."""
        if not self._poll.poll(1000 * seconds):
            return []
        chunk = os.read(self._events, 1 << 20)
        self._buffer += chunk
        try:
            return take_messages(self._buffer) if chunk else None
        except Exception:  # something else wrote to the pipe
            return None

    def own_memory(self) -> int:
        """The worker's resident bytes."""
        with contextlib.suppress(psutil.Error, IndexError):
            self._worker = self._worker or psutil.Process(self._guard.pid).children()[0]
            return self._worker.memory_info().rss
        return 0

    def memory_exceeds(self, limit: float) -> bool:
        """Whether the worker and all that it started hold more. Pages that they share count once."""
        with contextlib.suppress(psutil.Error):
            tree = psutil.Process(self._guard.pid).children(recursive=True)
            if sum(_memory(process, shared_once=False) for process in tree) > limit:
                return len(tree) == 1 or sum(_memory(process, shared_once=True) for process in tree) > limit
        return False

    def wait(self, seconds: float) -> None:
        """Gives a dying worker time to end by itself, so that its own exit code is the one reported."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._guard.wait(seconds)

    def stop(self) -> Exit | None:
        """Kills whatever still runs. None if the guard was killed from outside."""
        try:
            report = self._guard.communicate(timeout=_EXIT_SECONDS)[0].split()
        except subprocess.TimeoutExpired:
            self._guard.kill()
            self._guard.wait()
            report = []
        finally:
            os.close(self._events)
            with contextlib.suppress(OSError):
                self._requests.close()
        return Exit(int(report[-2]), float(report[-1])) if len(report) >= 2 else None


def _memory(process: psutil.Process, shared_once: bool) -> int:
    with contextlib.suppress(psutil.Error):
        usage = process.memory_full_info() if shared_once else process.memory_info()
        return getattr(usage, "pss", usage.rss)
    return 0


def _environment() -> dict[str, str]:
    return {
        **os.environ,
        **{f"{library}_NUM_THREADS": "1" for library in _THREAD_COUNTS},
        QUIET_VARIABLE: "1" if is_quiet() else "",
        "VECLIB_MAXIMUM_THREADS": "1",
        "PYTHONHASHSEED": "0",  # or the order of a set of station ids would differ from worker to worker
        "PYTHONPATH": os.pathsep.join(str(entry) or "." for entry in sys.path),
    }
