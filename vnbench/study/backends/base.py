"""What every backend offers to a study's runner."""

from typing import Any, NamedTuple, Protocol

from vnbench.execution.messages import PackedInstance, PackedJob
from vnbench.strategy.outcome import Outcome
from vnbench.study.tasks import Task

# How long `collect` waits. The runner updates its progress in between.
WAIT_SECONDS = 0.5


class FinishedTask(NamedTuple):
    """A run that has ended and is not yet scored. `environment` describes where it was made, as JSON."""

    task: Task
    outcome: Outcome
    environment: dict[str, Any]


class Pool(Protocol):
    """Makes several runs at a time, and hands them back as they end."""

    @property
    def has_room(self) -> bool:
        """Whether a task that is submitted now would start at once."""

    def submit(self, task: Task, instance: PackedInstance) -> None:
        """Start a task. The pool must have room."""

    def collect(self) -> FinishedTask | None:
        """Return a finished task, or None after a short wait."""

    def close(self) -> None:
        """End whatever still runs."""


def pack_task(task: Task, memory: float | None) -> PackedJob:
    """Return a task in the form that a worker is sent. `memory` is a limit in bytes."""
    setting = task.grid.setting
    return PackedJob(setting.code, setting.packed, task.goals[0], task.seed, task.grid.limits, memory=memory)
