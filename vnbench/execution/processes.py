"""Forks, measures and ends processes."""

import contextlib
import ctypes
import gc
import os
import resource
import signal
import sys
import time
import traceback
from collections.abc import Callable, Collection
from pathlib import Path

import psutil

_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36
_TERMINATE_SECONDS = 0.5
_PAUSE_SECONDS = 0.002

_libc = ctypes.CDLL(None)


def fork(function: Callable[[], object]) -> int:
    """Call a function in a new process, which leads its own group and dies with this one. Return its id."""
    pid = os.fork()
    if pid:
        return pid
    try:
        gc.freeze()  # or a collection would write to, and so copy, every page that holds an object
        os.setpgid(0, 0)
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        adopt_orphans()
        function()
        os._exit(0)
    except BrokenPipeError:  # the supervisor has gone
        pass
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


def adopt_orphans() -> None:
    """On Linux, become the parent of any descendant whose own parent dies, so that none can escape."""
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)


def has_children() -> bool:
    """Tell whether this process has a child, without waiting for any."""
    if not hasattr(os, "waitid"):
        return bool(psutil.Process().children())
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def end_descendants(group: int, spared: Collection[int] = ()) -> bool:
    """End a process group and all descendants but the `spared` children. Tell whether there were any.

    They get SIGTERM first. multiprocessing's resource tracker ignores that, and removes the semaphores and
    shared memory of the others once they are gone.
    """
    found = False
    deadline = time.monotonic() + _TERMINATE_SECONDS
    while True:
        number = signal.SIGTERM if time.monotonic() < deadline else signal.SIGKILL
        descendants = psutil.Process().children(recursive=True) if has_children() else []
        doomed = [process for process in descendants if process.pid not in spared]
        if not doomed:
            break
        found = True
        for process in doomed:
            with contextlib.suppress(psutil.Error, OSError):
                if number == signal.SIGKILL:
                    _kill_group(process.pid)
                process.send_signal(number)
                os.waitpid(process.pid, os.WNOHANG)
        time.sleep(_PAUSE_SECONDS)
    # Where orphans are not adopted, the group is the only way to reach them.
    _kill_group(group)
    return found


def reaped_cpu_seconds() -> float:
    """Return the processor time of all the descendants that have ended and been waited for."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def tree_cpu_seconds() -> float:
    """Return the processor time so far of this process and all its descendants, living or not."""
    seconds = time.process_time() + reaped_cpu_seconds()
    if has_children():
        for process in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                times = process.cpu_times()
                seconds += times.user + times.system + times.children_user + times.children_system
    return seconds


def resident_bytes(pid: int) -> int:
    """Return a process's resident memory, or 0 if it has gone."""
    try:
        return psutil.Process(pid).memory_info().rss
    except psutil.Error:
        return 0


def tree_memory_exceeds(root: psutil.Process, limit: float) -> bool:
    """Tell whether a process and all that it started hold more bytes. Pages that they share count once."""
    try:
        descendants = root.children(recursive=True)
    except psutil.Error:
        return False
    own = resident_bytes(root.pid)
    if own > limit:
        return True
    if own + sum(resident_bytes(process.pid) for process in descendants) <= limit:
        return False
    return sum(map(_proportional_bytes, [root, *descendants])) > limit


def unforkable_resources() -> set[str]:
    """List what a fork of this process would lose (threads, children) or share (open files, memory)."""
    process = psutil.Process()
    resources = {f"thread {number}" for number in range(process.num_threads())}
    resources |= {f"file {number}" for number in range(process.num_fds())}
    if has_children():
        resources.add("children")
    # Once numba has run a parallel loop on GNU OpenMP, it aborts any fork that does so too.
    if numba := sys.modules.get("numba"):
        with contextlib.suppress(ValueError):
            resources.add(numba.threading_layer())
    with contextlib.suppress(OSError):
        for mapping in Path("/proc/self/maps").read_bytes().splitlines():
            addresses, permissions = mapping.split()[:2]
            if permissions in (b"rw-s", b"rwxs"):
                resources.add(f"memory {addresses.decode()}")
    return resources


def _proportional_bytes(process: psutil.Process) -> int:
    try:
        usage = process.memory_full_info()
    except psutil.Error:
        return 0
    return getattr(usage, "pss", usage.rss)


def _kill_group(group: int) -> None:
    with contextlib.suppress(OSError):
        os.killpg(group, signal.SIGKILL)


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        _libc.prctl(option, *(ctypes.c_ulong(number) for number in (value, 0, 0, 0)))
