"""Checks that a Dask worker would make a run as the caller would, before it is given any."""

import importlib.metadata
import logging
import platform
from collections.abc import Callable
from typing import Any

from distributed import Client

from vnbench.errors import InputError
from vnbench.execution.messages import PackedJob
from vnbench.study.backends import dask_worker

log = logging.getLogger("vnbench")


def check_workers(
    client: Client, workers: list[str], study: str, rehearsals: dict[str, PackedJob]
) -> dict[str, int]:
    """Return the cores of each of these workers that is still there, or raise `InputError` for one."""
    # The first two checks need nothing of vnbench's at the other end.
    _check_vnbench(client, workers)
    _check_python(client, workers)
    cores = {}
    for worker, answer in _ask(client, workers, dask_worker.inspect, study, rehearsals).items():
        faults = [repr(answer)] if isinstance(answer, Exception) else answer.faults
        if faults:
            raise InputError(f"worker {worker}: {'; '.join(faults)}. Match the installation here.")
        cores[worker] = answer.cores
    return cores


def warn_if_crowded(threads: dict[str, int], cores: dict[str, int], jobs: int | None) -> None:
    """Warn of each worker that would make more runs at a time than it has cores."""
    for worker, count in cores.items():
        runs = min(threads[worker], jobs) if jobs else threads[worker]
        if runs > count:
            log.warning(
                "worker %s has %d threads on %d cores, which distorts the times.",
                worker,
                threads[worker],
                count,
            )


def _check_vnbench(client: Client, workers: list[str]) -> None:
    ours = importlib.metadata.version("vnbench")
    for worker, theirs in _ask(client, workers, importlib.metadata.version, "vnbench").items():
        if theirs != ours:
            has = f"vnbench {theirs}" if isinstance(theirs, str) else "no vnbench"
            raise InputError(f"worker {worker} has {has}. Install vnbench {ours} there, as it is here.")


def _check_python(client: Client, workers: list[str]) -> None:
    for worker, theirs in _ask(client, workers, platform.python_version_tuple).items():
        if tuple(theirs[:2]) != platform.python_version_tuple()[:2]:
            raise InputError(
                f"worker {worker} has Python {'.'.join(theirs)}, not {platform.python_version()}. "
                "Use the same minor version on both."
            )


def _ask(
    client: Client, workers: list[str], function: Callable[..., object], *arguments: object
) -> dict[str, Any]:
    """Call a function on each worker. Return the result or the exception of each that could be reached."""
    answers = client.run(function, *arguments, workers=workers, on_error="return")
    return {worker: answer for worker, answer in answers.items() if not isinstance(answer, OSError)}
