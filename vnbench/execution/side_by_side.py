"""Makes several runs on one instance at the same time, each in a worker of its own."""

import queue
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self

from vnbench.execution.supervisor import Job, Supervisor
from vnbench.model import Instance
from vnbench.strategy.events import Event
from vnbench.strategy.outcome import Ending, Outcome


class Workers:
    """Some workers, which start at once so that their imports overlap the caller's work.

    Each run has a thread here, which only supervises it. Any exception, KeyboardInterrupt included, ends
    the runs and passes on.
    """

    def __init__(self, count: int) -> None:
        self._supervisors = [Supervisor() for _ in range(count)]

    def __len__(self) -> int:
        return len(self._supervisors)

    def __enter__(self) -> Self:
        try:
            for supervisor in self._supervisors:
                supervisor.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        for supervisor in self._supervisors:
            supervisor.close()

    def run(
        self,
        jobs: Sequence[Job],
        instance: Instance,
        listener: Callable[[int, Event], None],
        is_settled: Callable[[], bool],
    ) -> list[Ending]:
        """Run the jobs, and return how each ended.

        The listener is told each event with its job's index, in the calling thread. Once `is_settled()` is
        true, the runs that remain are stopped. A job that runs alone is left to end by itself.
        """
        packed = self._supervisors[0].packed(instance)
        # None says that a run is over.
        events: queue.SimpleQueue[tuple[int, Event] | None] = queue.SimpleQueue()
        abandoned, settled = threading.Event(), threading.Event()
        runs: list[Future[Outcome]] = []
        with ThreadPoolExecutor(len(jobs)) as threads:
            try:
                for index, job in enumerate(jobs):
                    run = threads.submit(
                        self._supervisors[index].run_packed,
                        job.pack(),
                        packed,
                        _tagging(events.put, index),
                        abandoned.is_set,
                        settled.is_set if len(jobs) > 1 else None,
                    )
                    run.add_done_callback(lambda _: events.put(None))
                    runs.append(run)
                for _ in jobs:
                    while tagged := events.get():
                        listener(*tagged)
                        if is_settled():
                            settled.set()
                    for run in runs:
                        if run.done():
                            run.result()  # raises what went wrong in its supervision
            finally:
                abandoned.set()
        return [ending for run in runs if (ending := run.result().ending)]


def _tagging(put: Callable[[tuple[int, Event]], None], index: int) -> Callable[[Event], None]:
    return lambda event: put((index, event))
