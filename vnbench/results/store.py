"""Writing a result folder: one process at a time, and never half a file."""

import contextlib
import fcntl
import json
import logging
import os
import shutil
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import IO, Self

from vnbench.errors import InputError
from vnbench.model import Scenario
from vnbench.results.folder import (
    INSTANCES,
    MANIFEST,
    RUNS,
    TRACES,
    Manifest,
    instance_path,
    lines,
    packed_path,
    read_manifest,
)
from vnbench.results.instances import write_scenario
from vnbench.results.record import Run
from vnbench.whole_file import replacing

TORN = "torn.txt"
_SYNC_SECONDS = 1.0

log = logging.getLogger("vnbench")


class Store:
    """Writes a result folder, under a lock that lasts for a `with` block.

    Without a folder, it makes a new one under `runs/`. If the block fails before a scenario is entered in
    the manifest, a folder that was made for it is removed again.
    """

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder or Path("runs")
        self._named = folder is not None
        self._last_sync = 0.0

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as files, self._writing():
            self._created = self._make_folder()
            stored_manifest(self.folder)  # refuses a foreign or a newer folder before touching it
            self._unpack()
            self._runs = files.enter_context((self.folder / RUNS).open("a+b", buffering=0))
            self._lock()
            self._traces = files.enter_context((self.folder / TRACES).open("a+b", buffering=0))
            self.manifest = stored_manifest(self.folder)
            self.save_manifest()
            self._repair_last_line(self._runs, RUNS)
            self._repair_last_line(self._traces, TRACES)
            self._closing = files.pop_all()
        return self

    def __exit__(self, kind: type | None, *exception: object) -> None:
        with self._closing:
            if kind is None:
                with self._writing():
                    self._sync()
            elif self._created and not self.manifest.scenarios:
                shutil.rmtree(self.folder, ignore_errors=True)

    def save_manifest(self) -> None:
        """Write `manifest` to `study.json`."""
        text = json.dumps(asdict(self.manifest), indent=1) + "\n"
        with self._writing(), replacing(self.folder / MANIFEST) as file:
            file.write(text.encode())

    def save_scenario(self, digest: str, scenario: Scenario) -> None:
        """Write a built scenario to `instances/`."""
        with self._writing():
            (self.folder / INSTANCES).mkdir(exist_ok=True)
            with replacing(instance_path(self.folder, digest)) as file:
                write_scenario(scenario, file)

    def copy_from(self, folder: Path, pattern: str, *, overwrite: bool) -> None:
        """Copy the files of another result folder that match a pattern, to the same places in this one."""
        for source in sorted(folder.glob(pattern)):
            target = self.folder / source.relative_to(folder)
            if target.exists() and not overwrite:
                continue
            with self._writing():
                target.parent.mkdir(exist_ok=True)
                with source.open("rb") as original, replacing(target) as file:
                    shutil.copyfileobj(original, file)

    def append(self, runs: Sequence[Run], trace: Mapping[str, list[list[float]]] | None = None) -> None:
        """Append the records of one execution, and its trace."""
        with self._writing():
            # The trace goes first: a run counts as made only once its record is there.
            if trace and any(trace.values()):
                _append(self._traces, [{"execution": runs[0].execution, **trace}])
            _append(self._runs, [run.to_dict() for run in runs])
            if time.monotonic() > self._last_sync + _SYNC_SECONDS:
                self._sync()

    def _make_folder(self) -> bool:
        """Make sure that the folder exists, and return whether it is new."""
        if not self._named:
            self.folder = _new_dated_folder(self.folder)
            return True
        existed = self.folder.exists()
        if existed and not self.folder.is_dir():
            raise InputError(f"{self.folder} is a file. Give a folder for the results.")
        self.folder.mkdir(parents=True, exist_ok=True)
        return not existed

    def _unpack(self) -> None:
        """Replace compressed line files by plain ones, which can be appended to."""
        for path in (self.folder / TRACES, self.folder / RUNS):
            if packed_path(path).exists() and not path.exists():
                with replacing(path) as file:
                    file.writelines(line for _, line in lines(path))
                packed_path(path).unlink()

    def _lock(self) -> None:
        """Lock the folder. The system drops the lock when its holder dies, however that happens."""
        try:
            fcntl.flock(self._runs, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{self.folder} is in use by another vnbench process. Wait for it, or give another folder."
            ) from None
        except OSError:
            log.warning("%s: its file system has no locks. Let only one process write there.", self.folder)

    def _repair_last_line(self, file: IO[bytes], name: str) -> None:
        """Set aside a last line that was cut off, so that the next one starts clean."""
        tail = _unfinished_line(file)
        if not tail:
            return
        try:
            json.loads(tail)
        except ValueError:
            with (self.folder / TORN).open("ab") as torn:
                torn.write(tail + b"\n")
            file.truncate(file.seek(0, os.SEEK_END) - len(tail))
            log.warning("%s: its torn last line is set aside in %s.", self.folder / name, TORN)
        else:
            file.write(b"\n")

    def _sync(self) -> None:
        os.fsync(self._traces.fileno())
        os.fsync(self._runs.fileno())
        self._last_sync = time.monotonic()

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        """Turn a failure to write into an error that gives the remedy."""
        try:
            yield
        except OSError as error:
            raise InputError(
                f"cannot write to {self.folder}: {error.strerror or error}. Earlier records are whole. "
                "Free some space or make the folder writable, then resume with the same --out."
            ) from None


def stored_manifest(folder: Path) -> Manifest:
    """Return a folder's manifest, or an empty one if it holds no results yet."""
    records = folder / RUNS
    begun = (folder / MANIFEST).exists() or (records.is_file() and records.stat().st_size > 0)
    return read_manifest(folder) if begun else Manifest()


def _new_dated_folder(parent: Path) -> Path:
    parent.mkdir(exist_ok=True)
    stamp = time.strftime("%Y-%m-%d-%H%M%S")
    folder, count = parent / stamp, 1
    while True:
        try:
            folder.mkdir()
        except FileExistsError:
            count += 1
            folder = parent / f"{stamp}-{count}"
        else:
            return folder


def _append(file: IO[bytes], entries: list[dict[str, object]]) -> None:
    """Append a line for each entry: all of them, or none."""
    text = "".join(json.dumps(entry, allow_nan=False) + "\n" for entry in entries)
    left, size = memoryview(text.encode()), file.seek(0, os.SEEK_END)
    try:
        while left:
            left = left[file.write(left) :]
    except OSError:
        file.truncate(size)
        raise


def _unfinished_line(file: IO[bytes]) -> bytes:
    """Return what follows the last newline, reading from the end."""
    end, tail = file.seek(0, os.SEEK_END), b""
    while end and b"\n" not in tail:
        start = file.seek(max(0, end - 65536))
        tail, end = file.read(end - start) + tail, start
    return tail.rpartition(b"\n")[2]
