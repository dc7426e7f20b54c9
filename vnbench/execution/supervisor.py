"""Makes runs in a worker process, and replaces the worker if it dies."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from vnbench.errors import InputError
from vnbench.execution.child import WorkerDied, WorkerProcess
from vnbench.execution.messages import PackedInstance, PackedJob
from vnbench.execution.monitor import Listener, RunMonitor
from vnbench.execution.strategy_code import code_of, pack_strategy
from vnbench.loading.plugin_file import PluginFile
from vnbench.model import Goal, Instance, Selection
from vnbench.strategy.budget import Limits
from vnbench.strategy.exchange import Exchange
from vnbench.strategy.outcome import Ending, Outcome
from vnbench.strategy.protocol import SelectionStrategy

MOST_TRIES = 3


@dataclass(frozen=True)
class Job:
    """A run to be made. `file` is the plugin file that offers the strategy. `memory` is a limit in bytes."""

    strategy: SelectionStrategy
    goal: Goal
    seed: int
    limits: Limits
    start: Selection | None = None
    file: PluginFile | None = None
    memory: float | None = None
    exchange: Exchange | None = None

    def pack(self) -> PackedJob:
        """Return the job in the form that a worker is sent."""
        code = code_of(type(self.strategy), self.file)
        packed = pack_strategy(self.strategy, code)
        return PackedJob(
            code, packed, self.goal, self.seed, self.limits, self.start, self.memory, self.exchange
        )


class Supervisor:
    """Makes one run at a time. Any exception, KeyboardInterrupt included, ends the worker and passes on."""

    def __init__(self) -> None:
        self._worker: WorkerProcess | None = None
        self._packed: tuple[Instance, PackedInstance] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def start(self) -> WorkerProcess:
        """Start the worker ahead of its first run, so that its imports overlap the caller's work."""
        if self._worker is None:
            self._worker = WorkerProcess()
        return self._worker

    def close(self) -> None:
        """End the worker. The next run starts another."""
        worker, self._worker = self._worker, None
        if worker:
            worker.stop()

    def run(self, job: Job, instance: Instance, listener: Listener | None = None) -> Outcome:
        """Make a run, and tell the listener each event as it comes."""
        return self.run_packed(job.pack(), self.packed(instance), listener)

    def packed(self, instance: Instance) -> PackedInstance:
        """Pack an instance, unless it is the same as last time. A worker is then not sent it again."""
        if self._packed is None or self._packed[0] is not instance:
            self._packed = instance, PackedInstance.of(instance, uuid.uuid4().hex)
        return self._packed[1]

    def run_packed(
        self,
        job: PackedJob,
        instance: PackedInstance | None,
        listener: Listener | None = None,
        abandoned: Callable[[], bool] = lambda: False,
        needless: Callable[[], bool] | None = None,
    ) -> Outcome:
        """Run a packed job. Without an instance, the strategy is only loaded and warmed up.

        Once `abandoned()` is true, the worker is ended and `Abandoned` raised. Once `needless()` is, only the
        run is stopped, and it counts as finished.
        """
        for _ in range(MOST_TRIES):
            worker = self.start()
            monitor = RunMonitor(worker, job, listener, needless)
            try:
                worker.ask(job, instance)
                monitor.follow(abandoned)
            except WorkerDied:
                self.close()
            except BaseException:
                self.close()
                raise
            if monitor.outcome.ending:
                return monitor.outcome
        if monitor.reached_strategy:
            monitor.end(Ending("error", message=f"its supervision was killed {MOST_TRIES} times"))
            return monitor.outcome
        raise InputError(
            f"a worker process died {MOST_TRIES} times before it could load a strategy. "
            "See any message above, and check that the machine has memory to spare."
        )
