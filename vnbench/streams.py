"""Where a plugin's prints go, and what `quiet=True` silences."""

import contextlib
import logging
import os
import sys
from collections.abc import Iterator
from pathlib import Path

# Tells a worker process to discard its standard output.
QUIET_VARIABLE = "VNBENCH_QUIET"

log = logging.getLogger("vnbench")

# One entry for each quiet call under way. Like the streams, it is shared by all threads.
_quiet_calls: list[logging.Filter] = []


class _WarningsOnly(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        return record.levelno >= logging.WARNING


def is_quiet() -> bool:
    """Return whether a call with `quiet=True` is under way."""
    return bool(_quiet_calls)


@contextlib.contextmanager
def silenced(quiet: bool) -> Iterator[None]:
    """If `quiet`, drop notices and all that plugins print to standard output. Warnings still show."""
    if not quiet:
        yield
        return
    warnings_only = _WarningsOnly()
    _quiet_calls.append(warnings_only)
    log.addFilter(warnings_only)
    try:
        with diverted_prints():
            yield
    finally:
        log.removeFilter(warnings_only)
        _quiet_calls.remove(warnings_only)


@contextlib.contextmanager
def diverted_prints() -> Iterator[None]:
    """Keep a plugin's prints off the results: send them to standard error, or nowhere in a quiet call."""
    if is_quiet():
        with Path(os.devnull).open("w") as nowhere, contextlib.redirect_stdout(nowhere):
            yield
    else:
        with contextlib.redirect_stdout(sys.stderr):
            yield
