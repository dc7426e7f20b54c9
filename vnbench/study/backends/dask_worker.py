"""What runs inside a Dask worker. It holds a supervisor for each thread, and never imports a plugin."""

import asyncio
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from distributed import get_worker

from vnbench.errors import InputError
from vnbench.execution.machine import cores, environment
from vnbench.execution.messages import PackedInstance, PackedJob
from vnbench.execution.strategy_code import installed_code
from vnbench.execution.supervisor import Supervisor
from vnbench.strategy.outcome import Outcome

# A caller that is killed cannot say that it has finished.
IDLE_SECONDS = 20.0

_lock = threading.Lock()
_idle: dict[Supervisor, tuple[str, threading.Timer]] = {}


def make_run(study: str, parcel: PackedJob, cargo: PackedInstance) -> tuple[Outcome, dict[str, Any]]:
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def abandoned() -> bool:
        """Dask only marks a cancelled task, and leaves it running."""
        return task.state == "cancelled" or worker.status.name in ("closing", "closed", "failed")

    with _supervisor(study) as supervisor:
        return supervisor.run_packed(parcel, cargo, abandoned=abandoned), environment(parcel.code.imports)


async def inspect(study: str, parcels: dict[str, PackedJob]) -> tuple[Sequence[str], int]:
    """What keeps these strategies from running here, and the number of cores."""
    return await asyncio.to_thread(lambda: list(_faults(study, parcels))), cores()


def release(study: str) -> None:
    with _lock:
        supervisors = [supervisor for supervisor, (owner, _) in _idle.items() if owner == study]
    for supervisor in supervisors:
        _close_if_idle(supervisor)


def _faults(study: str, parcels: dict[str, PackedJob]) -> Iterator[str]:
    for name, parcel in parcels.items():
        if package := parcel.code.package:
            here = installed_code(package)
            if here is None:
                yield f"the plugin {package} of strategy {name} is not installed"
                continue
            if here.digest != parcel.code.digest:
                yield f"the plugin {package} of strategy {name} is another version"
                continue
        try:
            with _supervisor(study) as supervisor:
                ending = supervisor.run_packed(parcel, None).ending
        except InputError as error:
            yield str(error)
            return
        if ending and ending.message:
            yield f"strategy {name} does not load: {ending.message}"


@contextmanager
def _supervisor(study: str) -> Iterator[Supervisor]:
    with _lock:
        supervisor = next((each for each, (owner, _) in _idle.items() if owner == study), Supervisor())
        if supervisor in _idle:
            _idle.pop(supervisor)[1].cancel()
    yield supervisor  # one that raises has closed itself
    timer = threading.Timer(IDLE_SECONDS, _close_if_idle, [supervisor])
    timer.daemon = True
    with _lock:
        _idle[supervisor] = study, timer
        timer.start()


def _close_if_idle(supervisor: Supervisor) -> None:
    with _lock:
        entry = _idle.pop(supervisor, None)
    if entry:
        entry[1].cancel()
        supervisor.close()
