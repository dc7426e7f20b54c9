"""What passes between a supervisor and its worker, and how it is framed."""

import pickle
import struct
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

from vnbench.execution.strategy_code import StrategyCode
from vnbench.model import Goal, Instance, Selection
from vnbench.strategy.meter import Limits

_LENGTH = struct.Struct("<Q")


@dataclass(frozen=True, eq=False, repr=False)
class PackedInstance:
    """A pickled instance. Its arrays unpack as views of `buffers`: free of cost, and never writable."""

    name: str
    skeleton: bytes
    buffers: list[bytes]

    @classmethod
    def of(cls, instance: Instance, name: str) -> "PackedInstance":
        buffers: list[pickle.PickleBuffer] = []
        skeleton = pickle.dumps(instance, protocol=5, buffer_callback=buffers.append)
        return cls(name, skeleton, [bytes(buffer.raw()) for buffer in buffers])

    def unpack(self) -> Instance:
        return pickle.loads(self.skeleton, buffers=self.buffers)


@dataclass(frozen=True)
class PackedJob:
    """A job whose strategy stays pickled, so that only the worker process ever loads a plugin."""

    code: StrategyCode
    strategy: bytes
    goal: Goal
    seed: int
    limits: Limits
    start: Selection | None = None
    memory: float | None = None


class WorkerReady(NamedTuple):
    """Says that the framework's set-up is over: what goes wrong in process `pid` is the strategy's doing."""

    pid: int


class CodeChanged(NamedTuple):
    """Says that an installed plugin is no longer the one that the run would be recorded under."""

    package: str


class RunExit(NamedTuple):
    """Says that all of a run's processes are gone. `cpu_seconds` is their sum."""

    code: int
    cpu_seconds: float
    left_processes: bool  # whether any outlived the run's own


class RunLost(NamedTuple):
    """Says that the process from which the run was to be forked has died, so the run must be made again."""


class RunRequest(NamedTuple):
    """`cargo` is None to keep the last instance. With `rehearsal`, the strategy is loaded and not run."""

    parcel: PackedJob
    cargo: PackedInstance | None
    rehearsal: bool = False


def send(file: IO[bytes], message: Any) -> None:
    body = pickle.dumps(message, protocol=5)
    file.write(_LENGTH.pack(len(body)))
    file.write(body)
    file.flush()


def receive(file: IO[bytes]) -> Any:
    """Waits for one message, and gives None once the other end has closed."""
    head = file.read(_LENGTH.size)
    return pickle.loads(file.read(*_LENGTH.unpack(head))) if head else None


def take_messages(buffer: bytearray) -> list[Any]:
    """Removes the whole messages from the front of a buffer."""
    messages, start = [], 0
    while len(buffer) >= (body := start + _LENGTH.size):
        end = body + _LENGTH.unpack_from(buffer, start)[0]
        if len(buffer) < end:
            break
        messages.append(pickle.loads(buffer[body:end]))
        start = end
    del buffer[:start]
    return messages
