"""What passes between a supervisor, its worker and the runs: pickles, each after its length in 8 bytes.

The supervisor sends a `RunRequest`. The run sends `WorkerReady` and its events. The worker then replies with
`RunExit`, `RunLost` or `CodeChanged`.
"""

import pickle
import struct
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

from vnbench.execution.strategy_code import StrategyCode
from vnbench.model import Goal, Instance, Selection
from vnbench.strategy.budget import Limits
from vnbench.strategy.exchange import Exchange

_LENGTH = struct.Struct("<Q")


@dataclass(frozen=True, eq=False, repr=False)
class PackedInstance:
    """A pickled instance. Its arrays unpack as views of `buffers`: free of cost, and never writable."""

    name: str
    skeleton: bytes
    buffers: list[bytes]

    @classmethod
    def of(cls, instance: Instance, name: str) -> "PackedInstance":
        """Pack an instance. Workers take two with one `name` to be the same."""
        buffers: list[pickle.PickleBuffer] = []
        skeleton = pickle.dumps(instance, protocol=5, buffer_callback=buffers.append)
        return cls(name, skeleton, [bytes(buffer.raw()) for buffer in buffers])

    def unpack(self) -> Instance:
        """Return the instance, without copying its arrays."""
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
    exchange: Exchange | None = None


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
    """Asks for a run. `instance` is None to keep the last one. A `rehearsal` only loads the strategy."""

    job: PackedJob
    instance: PackedInstance | None
    rehearsal: bool = False


def send(file: IO[bytes], message: object) -> None:
    """Write one message."""
    body = pickle.dumps(message, protocol=5)
    file.write(_LENGTH.pack(len(body)))
    file.write(body)
    file.flush()


def receive(file: IO[bytes]) -> Any:
    """Wait for one message. Return None once the other end has closed."""
    head = file.read(_LENGTH.size)
    if not head:
        return None
    (length,) = _LENGTH.unpack(head)
    return pickle.loads(file.read(length))


def take_messages(buffer: bytearray) -> list[Any]:
    """Remove the whole messages from the front of a buffer, and return them."""
    messages, start = [], 0
    while len(buffer) >= start + _LENGTH.size:
        (length,) = _LENGTH.unpack_from(buffer, start)
        body = start + _LENGTH.size
        end = body + length
        if len(buffer) < end:
            break
        messages.append(pickle.loads(buffer[body:end]))
        start = end
    del buffer[:start]
    return messages
