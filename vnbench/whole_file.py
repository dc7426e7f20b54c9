"""Writes a file so that another process sees all of it or none."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import IO


@contextlib.contextmanager
def replacing(path: Path, suffix: str = ".partial") -> Iterator[IO[bytes]]:
    """Yield a file that takes the place of `path` once it is whole and on disk.

    Until then it has `suffix`. Processes that may write one path at the same time each need their own.
    """
    partial = path.with_suffix(suffix)
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
