"""What runs inside a Dask worker. It holds a supervisor for each thread, and itself imports no plugin."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from distributed import get_worker

from vnbench.errors import InputError
from vnbench.execution.machine import cores, environment
from vnbench.execution.messages import PackedInstance, PackedJob
from vnbench.execution.strategy_code import installed_code
from vnbench.execution.supervisor import Supervisor
from vnbench.strategy.outcome import Outcome

# A caller that is killed cannot say that it has finished.
IDLE_SECONDS = 20.0


class Inspection(NamedTuple):
    """What keeps a study's strategies from running on a Dask worker, and the number of its cores."""

    faults: list[str]
    cores: int


class _Idle(NamedTuple):
    """The study that a supervisor is kept for, and the timer that will close it."""

    study: str
    timer: threading.Timer


_lock = threading.Lock()
_idle: dict[Supervisor, _Idle] = {}


def make_run(study: str, job: PackedJob, instance: PackedInstance) -> tuple[Outcome, dict[str, Any]]:
    """Make one run, as a Dask task. Return its outcome and its environment."""
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def abandoned() -> bool:
        # Dask only marks a cancelled task, and leaves it running.
        return task.state == "cancelled" or worker.status.name in ("closing", "closed", "failed")

    with _borrow_supervisor(study) as supervisor:
        outcome = supervisor.run_packed(job, instance, abandoned=abandoned)
    return outcome, environment(job.code.imports)


async def inspect(study: str, jobs: dict[str, PackedJob]) -> Inspection:
    """Load each strategy once. `jobs` has a job for each, by its name."""
    # `Client.run` calls this on the Dask worker's event loop, which must not be held up.
    faults = await asyncio.to_thread(_faults, study, jobs)
    return Inspection(faults, cores())


def release(study: str) -> None:
    """Close the supervisors that are kept for a study."""
    with _lock:
        supervisors = _idle_supervisors(study)
    for supervisor in supervisors:
        _close_if_idle(supervisor)


def _faults(study: str, jobs: dict[str, PackedJob]) -> list[str]:
    faults: list[str] = []
    for name, job in jobs.items():
        try:
            fault = _installation_fault(name, job) or _loading_fault(study, name, job)
        except InputError as error:  # no strategy would load
            return [*faults, str(error)]
        if fault:
            faults.append(fault)
    return faults


def _installation_fault(name: str, job: PackedJob) -> str | None:
    package = job.code.package
    if package is None:
        return None
    here = installed_code(package)
    if here is None:
        return f"the plugin {package} of strategy {name} is not installed"
    if here.digest != job.code.digest:
        return f"the plugin {package} of strategy {name} is another version"
    return None


def _loading_fault(study: str, name: str, job: PackedJob) -> str | None:
    with _borrow_supervisor(study) as supervisor:
        ending = supervisor.run_packed(job, None).ending
    if ending and ending.message:
        return f"strategy {name} does not load: {ending.message}"
    return None


@contextmanager
def _borrow_supervisor(study: str) -> Iterator[Supervisor]:
    """Lend one of the study's idle supervisors or a new one, and keep it for a while afterwards."""
    with _lock:
        if idle := _idle_supervisors(study):
            supervisor = idle[0]
            _idle.pop(supervisor).timer.cancel()
        else:
            supervisor = Supervisor()
    yield supervisor  # one that raises has closed itself
    timer = threading.Timer(IDLE_SECONDS, _close_if_idle, [supervisor])
    timer.daemon = True
    with _lock:
        _idle[supervisor] = _Idle(study, timer)
        timer.start()


def _idle_supervisors(study: str) -> list[Supervisor]:
    return [supervisor for supervisor, idle in _idle.items() if idle.study == study]


def _close_if_idle(supervisor: Supervisor) -> None:
    with _lock:
        idle = _idle.pop(supervisor, None)
    if idle:
        idle.timer.cancel()
        supervisor.close()
