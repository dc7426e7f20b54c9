"""The process that holds vnbench's own imports and kernels, and forks a template for each strategy.

It runs no plugin code, so every template starts from the same state. It is given train samples only.
"""

import contextlib
import os
import select
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from vnbench.execution.messages import (
    CodeChanged,
    PackedInstance,
    RunExit,
    RunLost,
    RunRequest,
    receive,
    send,
)
from vnbench.execution.processes import end_descendants, fork, reaped_cpu_seconds, resident_bytes
from vnbench.execution.strategy_code import installed_sources, package_digest
from vnbench.execution.template import ReadyInstance, Template, template_key
from vnbench.loading.sources import Source

MOST_TEMPLATES = 64
# What the templates may hold between them, beyond what they share with the worker.
MOST_TEMPLATE_BYTES = 1e9
_POLL_MILLISECONDS = 20


@dataclass
class _TemplateProcess:
    """The worker's end of a template."""

    pid: int
    requests: IO[bytes]
    replies: IO[bytes]
    instance_name: str | None  # of the one that it holds
    shared_bytes: int  # its memory when it was forked
    own_bytes: int = 0  # what it has added since
    has_forked: bool = False  # whether it has outlived a run, so that its death is no fault of the next

    def close_pipes(self) -> None:
        self.replies.close()
        with contextlib.suppress(OSError):
            self.requests.close()

    def stop(self) -> None:
        """End an idle template, which exits once its requests close."""
        self.close_pipes()
        os.waitpid(self.pid, 0)


class Worker:
    """Passes each request to the strategy's template, and replies once all the run's processes are gone."""

    def __init__(
        self, requests: IO[bytes], replies: IO[bytes], events: IO[bytes], scratch: Path | None
    ) -> None:
        self._requests, self._replies, self._events = requests, replies, events
        self._scratch = scratch
        self._templates: dict[Hashable, _TemplateProcess] = {}  # in the order of their last use
        self._packed: PackedInstance | None = None
        self._ready: ReadyInstance | None = None

    def serve(self) -> None:
        """Answer requests until their pipe closes."""
        while request := receive(self._requests):
            send(self._replies, self._handle(request))

    def _handle(self, request: RunRequest) -> RunExit | RunLost | CodeChanged:
        if request.instance:
            self._packed, self._ready = request.instance, None
        code, key = request.job.code, template_key(request.job)
        template = self._templates.pop(key, None)
        if template is None:
            sources = installed_sources(code)
            if code.package and package_digest(code.package, sources) != code.digest:
                return CodeChanged(code.package)
            self._make_room()
            template = self._fork_template(sources)

        is_new_instance = self._packed is not None and self._packed.name != template.instance_name
        with contextlib.suppress(BrokenPipeError):  # the wait reports the death
            send(template.requests, request._replace(instance=self._packed if is_new_instance else None))
        template.instance_name = self._packed.name if self._packed else None
        reply = self._wait_for_run(key, template)
        if self._packed is None and key in self._templates:
            # It was forked for a rehearsal, before the worker had loaded the kernels that templates share.
            self._templates.pop(key).stop()
        return reply

    def _fork_template(self, sources: dict[str, Source]) -> _TemplateProcess:
        if self._packed and self._ready is None:
            self._ready = ReadyInstance(self._packed)
        their_requests, our_requests = os.pipe()
        our_replies, their_replies = os.pipe()

        def become_template() -> None:
            # A pipe reports its end only once every copy of the other end is closed.
            os.close(our_requests)
            os.close(our_replies)
            self._requests.close()
            self._replies.close()
            for other in self._templates.values():
                other.close_pipes()
            template = Template(self._events, self._ready, sources, self._scratch)
            self._packed = self._ready = None
            template.serve(os.fdopen(their_requests, "rb"), os.fdopen(their_replies, "wb"))

        pid = fork(become_template)
        os.close(their_requests)
        os.close(their_replies)
        return _TemplateProcess(
            pid,
            os.fdopen(our_requests, "wb"),
            os.fdopen(our_replies, "rb"),
            instance_name=self._packed.name if self._packed else None,
            shared_bytes=resident_bytes(pid),
        )

    def _wait_for_run(self, key: Hashable, template: _TemplateProcess) -> RunExit | RunLost:
        """Wait for the template's reply, and keep the template. One that makes the run itself just exits."""
        cpu_before = reaped_cpu_seconds()
        poll = select.poll()
        poll.register(template.replies, select.POLLIN)
        while True:
            is_readable = bool(poll.poll(_POLL_MILLISECONDS))
            if is_readable and (reply := receive(template.replies)):
                template.has_forked = True
                template.own_bytes = resident_bytes(template.pid) - template.shared_bytes
                self._templates[key] = template
                return reply
            # The pipe need not close when the template dies: a process that it forked may hold it open.
            ended, status = os.waitpid(template.pid, 0 if is_readable else os.WNOHANG)
            if ended:
                break
        template.close_pipes()
        left_processes = end_descendants(template.pid, spared=[each.pid for each in self._templates.values()])
        if template.has_forked:
            return RunLost()
        return RunExit(os.waitstatus_to_exitcode(status), reaped_cpu_seconds() - cpu_before, left_processes)

    def _make_room(self) -> None:
        """End the templates that were used last. A study cycles through them, so they are needed last."""
        while (
            len(self._templates) >= MOST_TEMPLATES
            or sum(template.own_bytes for template in self._templates.values()) > MOST_TEMPLATE_BYTES
        ):
            _, template = self._templates.popitem()
            template.stop()
