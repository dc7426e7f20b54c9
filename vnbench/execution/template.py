"""The process that loads and warms up one strategy, and forks a new process for each of its runs.

No run changes its template, so none can leave anything behind for the next.
"""

import functools
import importlib
import os
import pickle
import random
import threading
from collections.abc import Hashable
from multiprocessing.reduction import ForkingPickler
from pathlib import Path
from types import FunctionType
from typing import IO, Any, NoReturn

import cloudpickle
import numpy as np

from vnbench.execution.fingerprint import digest_of
from vnbench.execution.messages import (
    PackedInstance,
    PackedJob,
    RunExit,
    RunRequest,
    WorkerReady,
    receive,
    send,
)
from vnbench.execution.processes import (
    end_descendants,
    fork,
    reaped_cpu_seconds,
    tree_cpu_seconds,
    unforkable_resources,
)
from vnbench.execution.strategy_code import StrategyCode
from vnbench.loading.export import export
from vnbench.loading.scope import ImportScope
from vnbench.loading.sources import Source
from vnbench.model import Problem
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.attempt import attempt, failure
from vnbench.strategy.events import Event
from vnbench.strategy.outcome import Ending
from vnbench.strategy.protocol import SelectionStrategy


def template_key(job: PackedJob) -> Hashable:
    """Return what two runs must have in common in order to be forked from one template."""
    code = job.code
    key = (code.digest, code.module, code.file)
    # What `warm_up` leaves behind may depend on the options. A bundled strategy's only imports and compiles.
    if _is_built_in_template(code) and not code.bundled:
        return (*key, job.strategy)
    return key


def _is_built_in_template(code: StrategyCode) -> bool:
    """Tell whether the strategy is unpickled before the fork. A script's imports happen at that time."""
    return code.has_warm_up or code.is_script


class ReadyInstance:
    """An unpacked instance, with an evaluator whose kernels are loaded."""

    def __init__(self, packed: PackedInstance) -> None:
        self.instance = packed.unpack()
        self.evaluator = evaluator_for(self.instance)
        self.evaluator.warm_up()


class Template:
    """Holds one plugin's code. `installed` is the text of the installed modules that its digest covers."""

    def __init__(
        self,
        events: IO[bytes],
        ready: ReadyInstance | None,
        installed: dict[str, Source],
        scratch: Path | None,
    ) -> None:
        self._events, self._ready = events, ready
        self._installed, self._scratch = installed, scratch
        self._is_loaded = False
        self._strategies: dict[bytes, SelectionStrategy] = {}  # those that are warmed up, by their pickle
        self._warm_up_error: BaseException | None = None

    def serve(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        """Answer requests until their pipe closes, or until a run has to be made in this process."""
        while request := receive(requests):
            if request.instance:
                self._ready = None  # frees the old instance first
                self._ready = ReadyInstance(request.instance)
            if not self._prepare(request.job):
                self._run(request)
            send(replies, self._fork_run(request))

    def _prepare(self, job: PackedJob) -> bool:
        """Load and warm up what is not yet, and tell whether runs can be forked from the result.

        They cannot if the plugin has started a thread or a process, or holds a file or shared memory open.
        """
        needs_strategy = _is_built_in_template(job.code) and job.strategy not in self._strategies
        if self._is_loaded and not needs_strategy:
            return True
        reporter = _Reporter(self._events)
        resources = unforkable_resources()
        try:
            if not self._is_loaded:
                self._load(job.code)
            if needs_strategy:
                self._warm_up(job.strategy)
        except BaseException as error:
            reporter.fail(error)
        return self._warm_up_error is None and unforkable_resources() <= resources

    def _load(self, code: StrategyCode) -> None:
        # A plugin may draw from the global generators as it is imported.
        random.seed(0)
        np.random.seed(0)
        if self._scratch and (code.file or code.siblings):
            paths = [source.filename for source in code.siblings.values()]
            name = digest_of(code.digest, str(code.file.path) if code.file else None, paths)
            export(self._scratch / name, code.file, code.siblings)
        sources = self._installed | code.siblings
        scope = ImportScope(code.file.path.parent if code.file else None, sources)
        scope.enter()
        if "numba" in code.imports:
            from vnbench.slicing.kernel_cache import replace_numba_cache

            filenames = {source.filename for source in sources.values()}
            if code.file:
                filenames.add(str(code.file.path))
            replace_numba_cache(filenames)

        if code.file:
            code.file.load_into(scope)
        elif code.package:
            importlib.import_module(code.module)
        else:
            for listing in code.listings:
                listing.show_in_tracebacks()
            _send_whole_to_pools(code.module)
        self._is_loaded = True

    def _warm_up(self, pickled: bytes) -> None:
        strategy = self._strategies[pickled] = pickle.loads(pickled)
        if hasattr(strategy, "warm_up"):
            try:
                strategy.warm_up()
            except BaseException as error:
                self._warm_up_error = error

    def _repeat_warm_up_error(self) -> None:
        """Stand in for `warm_up` in the run, where its error decides how the run ends."""
        if self._warm_up_error:
            raise self._warm_up_error

    def _fork_run(self, request: RunRequest) -> RunExit:
        cpu_before = reaped_cpu_seconds()
        pid = fork(functools.partial(self._run, request))
        _, status = os.waitpid(pid, 0)
        left_processes = end_descendants(pid)
        return RunExit(os.waitstatus_to_exitcode(status), reaped_cpu_seconds() - cpu_before, left_processes)

    def _run(self, request: RunRequest) -> NoReturn:
        """Make the run in this process, and exit."""
        job, reporter = request.job, _Reporter(self._events)
        try:
            strategy = self._strategies.get(job.strategy)
            if strategy is None:
                strategy = pickle.loads(job.strategy)
            if request.rehearsal:
                self._repeat_warm_up_error()
                reporter.report(Event("end", 0.0, 0, Ending("finished")))
            else:
                assert self._ready is not None
                attempt(
                    strategy,
                    Problem(self._ready.instance, job.goal),
                    self._ready.evaluator,
                    job.seed,
                    job.limits,
                    reporter.report,
                    start=job.start,
                    exchange=job.exchange,
                    warm_up=self._repeat_warm_up_error,
                )
        except BaseException as error:
            reporter.fail(error)
        os._exit(0)


class _Reporter:
    """Tells the supervisor that this process now runs plugin code, and then sends it the run's events."""

    def __init__(self, events: IO[bytes]) -> None:
        self._events = events
        self._lock = threading.Lock()
        self._pid = os.getpid()
        self._latest = Event("start", 0.0, 0)
        send(events, WorkerReady(self._pid))

    def report(self, event: Event) -> None:
        """Send an event. A copy of this process, which the strategy has forked, sends nothing."""
        if os.getpid() != self._pid:
            return
        if event.kind == "start":
            event = event._replace(content=tree_cpu_seconds())
        with self._lock:
            self._latest = event
            send(self._events, event)

    def fail(self, error: BaseException) -> NoReturn:
        """End the run with an error, and exit."""
        self.report(self._latest._replace(kind="end", content=failure(error)))
        os._exit(0)


def _send_whole_to_pools(module: str) -> None:
    """Have multiprocessing pickle a script's functions and classes whole, since none can be imported."""

    def reducer_override(pickler: ForkingPickler, value: object) -> Any:
        if isinstance(value, FunctionType | type) and value.__module__ == module:
            return pickle.loads, (cloudpickle.dumps(value),)
        return NotImplemented

    ForkingPickler.reducer_override = reducer_override  # type: ignore[assignment]
