"""The process that a supervisor starts. It forks the worker, and outlives it to end all that it started.

Standard input is a lifeline: it closes when the supervisor wants the worker gone, or when the supervisor
is itself killed. The arguments are the pipes for requests, replies and events.
"""

import contextlib
import os
import resource
import select
import shutil
import signal
import sys
import tempfile
from pathlib import Path

from vnbench.execution.processes import adopt_orphans, end_descendants, fork
from vnbench.streams import QUIET_VARIABLE, tolerate_any_encoding


def main() -> None:
    """Run the worker, and clean up after it."""
    pipes = [int(number) for number in sys.argv[1:]]
    _, hard_limit = resource.getrlimit(resource.RLIMIT_CORE)
    resource.setrlimit(resource.RLIMIT_CORE, (0, hard_limit))
    adopt_orphans()
    caller = os.getppid()
    scratch = None
    with contextlib.suppress(OSError):
        scratch = Path(tempfile.mkdtemp(prefix="vnbench-"))
    worker = fork(lambda: _become_worker(pipes, scratch))
    for pipe in pipes:
        os.close(pipe)
    _wait_for_end(worker, caller)
    end_descendants(worker)
    if scratch:
        shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


def _become_worker(pipes: list[int], scratch: Path | None) -> None:
    tolerate_any_encoding()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # Solvers print from C, and standard output is for results alone.
    os.dup2(os.open(os.devnull, os.O_WRONLY) if os.environ.get(QUIET_VARIABLE) else 2, 1)
    for pipe in pipes:
        os.set_inheritable(pipe, False)
    # Imported after the fork, so that the guard stays small.
    from vnbench.execution.worker import Worker

    requests, replies, events = pipes
    Worker(os.fdopen(requests, "rb"), os.fdopen(replies, "wb"), os.fdopen(events, "wb"), scratch).serve()


def _wait_for_end(worker: int, caller: int) -> None:
    """Wait until the worker dies, the lifeline closes or the guard is told to stop."""
    signals, signal_writer = os.pipe()
    os.set_blocking(signal_writer, False)
    signal.set_wakeup_fd(signal_writer)
    for number in (signal.SIGCHLD, signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: None)
    while not os.waitpid(worker, os.WNOHANG)[0]:
        ready, _, _ = select.select([0, signals], [], [], 1.0)
        # A fork of the caller may hold the lifeline open after the caller has died.
        if 0 in ready or os.getppid() != caller:
            return
        if ready and set(os.read(signals, 256)) != {signal.SIGCHLD}:
            return


if __name__ == "__main__":
    main()
