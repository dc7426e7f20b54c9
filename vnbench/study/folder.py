"""The layout of a result folder, and the reading of its manifest and line files."""

import json
import logging
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from vnbench.errors import InputError
from vnbench.study.record import Run

FORMAT = 1
MANIFEST = "study.json"
RUNS = "runs.jsonl"
TRACES = "traces.jsonl"
INSTANCES = "instances"

log = logging.getLogger("vnbench")


@dataclass
class Manifest:
    """What was asked for, and so which records are current."""

    format: int = FORMAT
    title: str | None = None
    commands: list[str] = field(default_factory=list)
    # By label: "base", "sweep", "overrides", "instance", and "entrants". Each of those has "setting" and
    # "options", and since labels have tags, the digests of the "given" options and of the "code".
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


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        content = json.loads(path.read_bytes())
        if content["format"] > FORMAT:
            raise InputError(
                f"{folder} is in format {content['format']}, and this vnbench reads up to format {FORMAT}. "
                "Upgrade vnbench."
            )
        content.setdefault("reruns", {})  # the first folders of format 1 have none
        return Manifest(**{member.name: content[member.name] for member in fields(Manifest)})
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
    if not (digest.isascii() and digest.isalnum()):
        raise InputError(f"{folder}: '{digest}' is no instance's digest. Restore the folder from a copy.")
    return folder / INSTANCES / f"{digest}.npz"


def lines(path: Path) -> Iterator[tuple[int, bytes]]:
    """Each line with its offset. A file that does not exist has none."""
    offset = 0
    try:
        with path.open("rb") as file:
            for line in file:
                yield offset, line
                offset += len(line)
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check its permissions.") from None


def line_at(path: Path, offset: int) -> Any:
    with path.open("rb") as file:
        file.seek(offset)
        return json.loads(file.readline())


def read_records(folder: Path) -> Iterator[tuple[int, Run]]:
    """Every attempt on record, with its offset."""
    damaged = []
    for number, (offset, line) in enumerate(lines(folder / RUNS), 1):
        try:
            run = Run.from_dict(json.loads(line))
        except (ValueError, KeyError, TypeError, AttributeError):
            damaged += [number] if line.strip() else []
        else:
            yield offset, run
    if damaged:
        more = f", as are {len(damaged) - 1} more" if damaged[1:] else ""
        log.warning("%s: line %d is torn or damaged and is left out%s.", folder / RUNS, damaged[0], more)
