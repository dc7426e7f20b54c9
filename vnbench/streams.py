"""Where a plugin's prints go, what `quiet=True` silences, and what a terminal without UTF-8 shows."""

import codecs
import contextlib
import io
import logging
import os
import sys
from collections.abc import Iterator
from pathlib import Path

# Tells a worker process to discard its standard output.
QUIET_VARIABLE = "VNBENCH_QUIET"

_SPELLINGS = {
    **{"α": "alpha", "β": "beta", "λ": "lambda", "μ": "mu", "σ": "sigma"},
    **{"×": "x", "÷": "/", "·": "*", "±": "+-", "²": "2"},
    **{"−": "-", "–": "-", "…": "...", "≤": "<=", "≥": ">=", "→": "->", "°": "deg", "€": "EUR"},
}

log = logging.getLogger("vnbench")

# One entry for each quiet call under way. Like the streams, it is shared by all threads.
_quiet_calls: list[logging.Filter] = []


class _WarningsOnly(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        return record.levelno >= logging.WARNING


def tolerate_any_encoding() -> None:
    """Make the standard streams spell out the characters that their encoding lacks, and not raise."""
    codecs.register_error("vnbench", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="vnbench")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Replace one character: a symbol by its usual spelling, and any other by its escape."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    escape = character.encode("ascii", "backslashreplace").decode()
    return _SPELLINGS.get(character, escape), error.start + 1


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
def each_message_once() -> Iterator[None]:
    """Drop repeated messages. A folder may be read several times, and has the same faults each time."""
    seen = set()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in seen
        seen.add(record.getMessage())
        return new

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)


@contextlib.contextmanager
def diverted_prints() -> Iterator[None]:
    """Keep a plugin's prints off the results: send them to standard error, or nowhere in a quiet call."""
    if is_quiet():
        with Path(os.devnull).open("w", encoding="utf-8") as nowhere, contextlib.redirect_stdout(nowhere):
            yield
    else:
        with contextlib.redirect_stdout(sys.stderr):
            yield
