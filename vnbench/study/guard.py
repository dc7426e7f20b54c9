"""The process that a supervisor starts. It forks the worker, and outlives it to kill all that it started.

Standard input is a lifeline: it closes when the supervisor wants the worker gone, or when the supervisor
is itself killed. The guard's last act is to print the worker's exit code and processor time.
"""

import contextlib
import ctypes
import os
import resource
import select
import signal
import sys

import psutil

from vnbench.streams import QUIET_VARIABLE

_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36


def main() -> None:
    pipes = [int(number) for number in sys.argv[1:]]
    resource.setrlimit(resource.RLIMIT_CORE, (0, resource.getrlimit(resource.RLIMIT_CORE)[1]))
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    caller, worker = os.getppid(), os.fork()
    if worker == 0:
        _become_worker(*pipes)
    for pipe in pipes:
        os.close(pipe)
    exit_code = _watch(worker, caller)
    _sweep(worker)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    if exit_code is not None:
        with contextlib.suppress(OSError):
            os.write(1, f"{exit_code} {usage.ru_utime + usage.ru_stime}".encode())
    os._exit(0)


def _become_worker(requests: int, events: int) -> None:
    os.setpgid(0, 0)
    _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # Solvers print from C, and standard output is for results alone.
    os.dup2(os.open(os.devnull, os.O_WRONLY) if os.environ.get(QUIET_VARIABLE) else 2, 1)
    os.set_inheritable(requests, False)
    os.set_inheritable(events, False)
    from vnbench.study.worker import serve

    serve(os.fdopen(requests, "rb"), os.fdopen(events, "wb"))
    os._exit(0)


def _watch(worker: int, caller: int) -> int | None:
    """Waits for the worker's exit code, or for the end of the lifeline. None if the guard is told to stop."""
    woken, wake = os.pipe()
    os.set_blocking(wake, False)
    signal.set_wakeup_fd(wake)
    for number in (signal.SIGCHLD, signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: None)
    while True:
        ended, status = os.waitpid(worker, os.WNOHANG)
        if ended:
            return os.waitstatus_to_exitcode(status)
        ready = select.select([0, woken], [], [], 1.0)[0]
        # A fork of the caller may hold the lifeline open after the caller has died.
        if 0 in ready or os.getppid() != caller:
            return -signal.SIGKILL
        if ready and set(os.read(woken, 256)) != {signal.SIGCHLD}:
            return None


def _sweep(worker: int) -> None:
    """On Linux orphans fall to the guard, so this also reaches those that left the worker's group."""
    while True:
        descendants = psutil.Process().children(recursive=True)
        with contextlib.suppress(OSError):
            os.killpg(worker, signal.SIGKILL)
        for process in descendants:
            with contextlib.suppress(psutil.Error):
                process.kill()
        try:
            os.wait()
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        except ChildProcessError:
            return


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, *(ctypes.c_ulong(number) for number in (value, 0, 0, 0)))


if __name__ == "__main__":
    main()
