"""Keeping absolute paths, user names and host names out of what is stored."""

import contextlib
import functools
import getpass
import math
import re
import socket
from collections.abc import Mapping
from enum import Enum
from pathlib import Path
from typing import Any

_QUOTED_PATH = re.compile(r"""(?<=['"])/(?:[^/'"\n]+/)+(?=[^/'"\n]*['"])""")
_BARE_PATH = re.compile(r"""(?<![\w./)\]*…-])(?:/[^\s/'"(),\[\]]+)+/""")
# These say nothing about anybody, and are ordinary words in a solver's notes.
_COMMON_NAMES = {"root", "user", "admin", "test", "demo", "node", "host", "worker", "runner", "localhost"}


def scrubbed(value: Any) -> Any:
    """Return a value as JSON can hold it, with each absolute path cut down to its last part."""
    if isinstance(value, Enum):
        return scrubbed(value.value)
    if value is None or isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, Mapping):
        return {without_paths(str(key)): scrubbed(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [scrubbed(member) for member in value]
    if hasattr(value, "tolist"):
        return scrubbed(value.tolist())
    return without_paths(str(value))


def anonymous(value: Any) -> Any:
    """Scrub what a strategy wrote, which may also name this machine or its user."""
    if isinstance(value, dict):
        return {without_paths(key): anonymous(member) for key, member in value.items()}
    if isinstance(value, list):
        return [anonymous(member) for member in value]
    if isinstance(value, str):
        value = without_paths(value)
        for pattern, stand_in in _name_patterns(socket.gethostname()):
            value = pattern.sub(stand_in, value)
    return value


def without_paths(text: str) -> str:
    """Cut each absolute path in a text down to its last part."""
    if "/" not in text:
        return text
    return _BARE_PATH.sub("…/", _QUOTED_PATH.sub("…/", text))


def shown_path(path: str | Path) -> str:
    """Return a path from the working directory if it lies below it, and else the file's name alone."""
    if not Path(path).is_absolute() and ".." not in Path(path).parts:
        return str(path)
    resolved, here = Path(path).resolve(), Path.cwd()
    below = resolved.is_relative_to(here) and here not in Path.home().parents
    return str(resolved.relative_to(here)) if below else resolved.name


@functools.cache
def _name_patterns(host: str) -> list[tuple[re.Pattern[str], str]]:
    """Return patterns for the names of this host and user, each with the word that replaces it."""
    names = {host: "<host>", host.partition(".")[0]: "<host>"}
    with contextlib.suppress(OSError, KeyError):
        names[getpass.getuser()] = "<user>"
    return [
        (re.compile(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])"), stand_in)
        for name, stand_in in names.items()
        if len(name) > 2 and name not in _COMMON_NAMES
    ]
