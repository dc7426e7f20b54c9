"""Finds a suite's reference, and turns its draws into the cases of a study."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from vnbench.errors import InputError, suggest
from vnbench.results.folder import REFERENCE
from vnbench.results.reference import Draw, Suite
from vnbench.scenario import shipped
from vnbench.study.design import Case

DATA = Path(__file__).with_name("data")
NAMES = ("quick", "standard")


def find_suite(name: object, out: Path | None = None) -> Suite:
    """Return a suite. A folder that holds the same version keeps its own reference, and so its speed."""
    if not isinstance(name, str) or name not in NAMES:
        raise InputError(f"unknown suite '{name}'. {suggest(str(name), NAMES)}")
    suite = Suite.read(DATA / name)
    if out and (out / REFERENCE).exists() and str(own := Suite.read(out / REFERENCE)) == str(suite):
        return own
    return suite


def cases_of(draws: Sequence[Draw], seeds: Sequence[int]) -> list[Case]:
    """Return a case for each draw, pinned by its digest."""
    families = shipped()
    return [
        Case(
            families[f"suite/{draw.family}"],
            sweep={"seed": draw.seed},
            goals=[draw.goal],
            seeds=seeds,
            time_limit=draw.time_limit,
            digest=draw.digest,
        )
        for draw in draws
    ]


def copy_reference(suite: Suite, folder: Path) -> None:
    """Put a suite's reference into a result folder that lacks one: whole, or not at all."""
    if (folder / REFERENCE).exists():
        return
    try:
        with tempfile.TemporaryDirectory(prefix=".reference-", dir=folder) as scratch:
            copy = Path(scratch, REFERENCE)
            copy.mkdir()
            for file in (DATA / suite.name).iterdir():
                shutil.copyfile(file, copy / file.name)  # without the modes of a read-only installation
            copy.replace(folder / REFERENCE)
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}. The runs are safe: make room, and resume."
        ) from None
