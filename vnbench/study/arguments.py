"""Parses goals, seeds and limits, whether they come from a command line, a study file or Python.

Each `parse_` function takes a value and `where`, the words that open its error message.
"""

import csv
import numbers
import re
from collections.abc import Container, Iterable, Mapping
from typing import Any

from vnbench.errors import InputError
from vnbench.model import Goal
from vnbench.model.goal import GoalKind
from vnbench.study.design import MAX_RUNS
from vnbench.units import NUMBER, Dimension, parse_share

_BYTES_BY_UNIT = {
    "mb": "1e6",
    "m": "1e6",
    "gb": "1e9",
    "g": "1e9",
    "tb": "1e12",
    "mib": "1048576",
    "gib": "1073741824",
}
_MEMORY = Dimension("amount of memory", '"800 MB" or "4 GB"', _BYTES_BY_UNIT)
_LEAST_MEMORY = 100e6
_SEED_RANGE = re.compile(r"(\d+) *[-\N{EN DASH}] *(\d+)")
_LARGEST_COUNT = 2**53  # a float holds every whole number up to here


def as_list(value: object) -> list[Any]:
    """Return one value or several as a list, with NumPy's numbers turned into Python's."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
        return [_python_number(member) for member in value]
    return [_python_number(value)]


def split_list(given: object) -> list[Any]:
    """Return the values of text such as "10,20", or else `as_list(given)`."""
    return given.split(",") if isinstance(given, str) else as_list(given)


def parse_ids(given: object, where: str, known: Container[str]) -> list[str]:
    """Parse text such as 's1,"Mill Lane, north"', quoted as in CSV, or a list of ids and such texts.

    The `known` ids need no quotes where they stand alone, and keep any quotes that are part of them.
    """
    if not isinstance(given, str):
        texts = map(str, as_list(given))
        return [
            name for text in texts for name in ([text] if text in known else parse_ids(text, where, known))
        ]
    for names in ([name.strip() for name in given.split(",") if name.strip()], [given.strip()]):
        if all(name in known for name in names):
            return names
    try:
        rows = list(csv.reader(given.strip().splitlines(keepends=True), skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(
            f'{where}: the quotes in {given!r} do not pair up. Quote ids as in CSV: s1,"Mill Lane, north".'
        ) from None
    return [name.strip() for row in rows for name in row if name.strip()]


def parse_goals(kind: GoalKind, given: object, where: str) -> list[Goal]:
    """Parse one or more values into goals of one kind, without repeats."""
    values = split_list(given)
    if not values:
        raise InputError(f"{where} is empty. Give at least one value.")
    parse = parse_share if kind == "target" else NUMBER.parse
    return list(dict.fromkeys(Goal(kind, parse(value, where)) for value in values))


def parse_seeds(given: object, where: str) -> list[int]:
    """Parse a count, which stands for the seeds from 0, or seeds and ranges, as a list or as "3,10-19"."""
    is_listed = _SEED_RANGE.search(given) if isinstance(given, str) else isinstance(given, Iterable)
    if not is_listed:
        return list(range(parse_count(given, where, most=MAX_RUNS)))
    seeds: list[int] = []
    for member in split_list(given):
        named = _seed_range(member, where)
        if len(seeds) + len(named) > MAX_RUNS:
            raise InputError(f"{where} has more than {MAX_RUNS:,} seeds. Give fewer.")
        seeds += named
    if not seeds:
        raise InputError(f"{where} is empty. Give a count, or at least one seed.")
    return list(dict.fromkeys(seeds))


def _seed_range(given: object, where: str) -> range:
    """Parse one seed, or a range that includes both its ends."""
    match = _SEED_RANGE.fullmatch(given.strip()) if isinstance(given, str) else None
    ends = match.groups() if match else (given, given)
    first, last = (parse_count(end, f"{where}: a seed", least=0) for end in ends)
    if first > last:
        raise InputError(f"{where}: the range {given} runs backwards. Write {last}-{first}.")
    return range(first, last + 1)


def parse_count(value: Any, where: str, least: int = 1, most: int = _LARGEST_COUNT) -> int:
    """Parse a whole number from `least` to `most`. Text such as "1e4" is one."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = -1.0
    if isinstance(value, bool) or not (number.is_integer() and least <= number <= most):
        span = f"{least} or more" if most == _LARGEST_COUNT else f"from {least} to {most:,}"
        raise InputError(f"{where} is {value!r}. Give a whole number, {span}.")
    return int(number)


def parse_jobs(jobs: object) -> int | None:
    """Parse the number of runs at a time. None leaves it to the backend."""
    return None if jobs is None else parse_count(jobs, "jobs")


def parse_memory(value: object, where: str) -> float:
    """Parse a memory limit such as "4 GB" into bytes."""
    size = _MEMORY.parse(value, where)
    if size < _LEAST_MEMORY:
        raise InputError(
            f'{where} is {value!r}, less than Python needs. Give 100 MB or more, such as "4 GB".'
        )
    return size


def _python_number(value: object) -> object:
    if isinstance(value, numbers.Number) and hasattr(value, "item"):
        return value.item()
    return value
