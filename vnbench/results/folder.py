"""The layout of a result folder, and the reading of its manifest and line files."""

import contextlib
import gzip
import json
import logging
import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from vnbench.errors import InputError
from vnbench.results.record import Run

FORMAT = 1
MANIFEST = "study.json"
RUNS = "runs.jsonl"
TRACES = "traces.jsonl"
INSTANCES = "instances"
ASSESSMENTS = "saa"
REFERENCE = "reference"

# What every manifest of format 1 has.
_REQUIRED_KEYS = (
    "format",
    "title",
    "commands",
    "scenarios",
    "strategies",
    "grids",
    "recipes",
    "environments",
)
_EXECUTION = re.compile(rb'\{"execution": ?"([^"]+)"')

log = logging.getLogger("vnbench")


@dataclass
class Manifest:
    """The content of `study.json`: what was asked for, and so which records are current.

    The field names are stored. A new one needs a default, which folders that lack it then get.
    """

    format: int = FORMAT
    title: str | None = None
    question: str | None = None
    commands: list[str] = field(default_factory=list)
    # By label: "base", "sweep", "overrides", "instance", and "entrants". Each of those has "setting" and
    # "options", and since labels have tags, the digests of the "given" options and of the "code".
    # A scenario that vnbench ships also has its "source", from which a missing instance is built again.
    scenarios: dict[str, dict[str, Any]] = field(default_factory=dict)
    # The digest of each strategy's code, by name.
    strategies: dict[str, str] = field(default_factory=dict)
    # The grids of runs, with every default filled in.
    grids: list[dict[str, Any]] = field(default_factory=list)
    # The digest of the instance that each recipe builds.
    recipes: dict[str, str] = field(default_factory=dict)
    environments: dict[str, dict[str, Any]] = field(default_factory=dict)
    # The last attempt that `--rerun` has set aside, by the part of `execution` before the dot.
    reruns: dict[str, int] = field(default_factory=dict)
    # The suite whose draws the folder holds, as in "quick, version 1", and the factor on its time limits.
    suite: str | None = None
    time_scale: float | None = None

    def add_grids(self, grids: Sequence[dict[str, Any]]) -> None:
        """Append the grids that are not there yet."""
        self.grids = list({json.dumps(grid, sort_keys=True): grid for grid in [*self.grids, *grids]}.values())


def read_manifest(folder: Path) -> Manifest:
    """Read a folder's `study.json`, or raise InputError."""
    path = folder / MANIFEST
    try:
        content = json.loads(path.read_bytes())
        if content["format"] > FORMAT:
            raise InputError(
                f"{folder} is in format {content['format']}, and this vnbench reads up to format {FORMAT}. "
                "Upgrade vnbench."
            )
        present = [member.name for member in fields(Manifest) if member.name in content]
        return Manifest(**{key: content[key] for key in (*_REQUIRED_KEYS, *present)})
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{folder} is no result folder: it has no {MANIFEST}. Give a folder that `vnbench compare` wrote."
        ) from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check its permissions.") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} is damaged, or not vnbench's. Restore it from a copy, or use another folder."
        ) from None


def instance_path(folder: Path, digest: str) -> Path:
    """Return where an instance is stored. The digest comes from a file, so it must not lead elsewhere."""
    if not (digest.isascii() and digest.isalnum()):
        raise InputError(f"{folder}: '{digest}' is no instance's digest. Restore the folder from a copy.")
    return folder / INSTANCES / f"{digest}.npz"


def packed_path(path: Path) -> Path:
    """Return the name of a line file's compressed form, which is read where the file itself is missing."""
    return path.with_name(f"{path.name}.gz")


def lines(path: Path) -> Iterator[tuple[int, bytes]]:
    """Yield each line with its offset. A file that does not exist has none."""
    offset = 0
    try:
        with path.open("rb") if path.exists() else gzip.open(packed_path(path)) as file:
            for line in file:
                yield offset, line
                offset += len(line)
    except FileNotFoundError:
        return
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{packed_path(path)} is damaged. Restore it from a copy.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check its permissions.") from None


def line_at(path: Path, offset: int) -> dict[str, Any]:
    """Return the JSON object on the line that starts at `offset`."""
    with path.open("rb") as file:
        file.seek(offset)
        return json.loads(file.readline())


def read_records(folder: Path) -> Iterator[tuple[int, Run]]:
    """Yield every attempt on record, with its offset. Damaged lines are left out, with a warning."""
    damaged = []
    for number, (offset, line) in enumerate(lines(folder / RUNS), 1):
        try:
            run = Run.from_dict(json.loads(line))
        except (ValueError, KeyError, TypeError, AttributeError):
            if line.strip():
                damaged.append(number)
        else:
            yield offset, run
    if damaged:
        more = f", as are {len(damaged) - 1} more" if len(damaged) > 1 else ""
        log.warning("%s: line %d is torn or damaged and is left out%s.", folder / RUNS, damaged[0], more)


class Traces:
    """Finds the traces of a folder, by the names of their executions."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / TRACES
        # The offset of each line, or the line itself, since seeking in a compressed file is slow.
        self._places: dict[str, int | bytes] = {}
        packed = not self._path.exists()
        # The last one counts: an earlier trace of that name is from a run that was lost before its record.
        for offset, line in lines(self._path):
            if match := _EXECUTION.match(line):
                self._places[match[1].decode(errors="replace")] = line if packed else offset

    def of(self, execution: str) -> dict[str, list[list[float]]]:
        """Return an execution's `answers` and `bounds`, which are empty if none are stored."""
        if (place := self._places.get(execution)) is not None:
            with contextlib.suppress(ValueError):
                stored = json.loads(place) if isinstance(place, bytes) else line_at(self._path, place)
                return {"answers": stored["answers"], "bounds": stored["bounds"]}
        return {"answers": [], "bounds": []}
