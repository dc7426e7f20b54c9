"""Goals, seeds and limits, from a command line, a study file or Python."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from vnbench.errors import InputError
from vnbench.model import Goal
from vnbench.model.goal import GoalKind
from vnbench.study.design import MAX_RUNS
from vnbench.units import NUMBER, Dimension, parse_share

_SIZES = {
    "mb": "1e6",
    "m": "1e6",
    "gb": "1e9",
    "g": "1e9",
    "tb": "1e12",
    "mib": "1048576",
    "gib": "1073741824",
}
_MEMORY = Dimension("amount of memory", '"800 MB" or "4 GB"', _SIZES)
_LEAST_MEMORY = 100e6


def as_list(value: Any) -> list[Any]:
    """One value or several, as a list of plain Python values."""
    several = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    values = list(value) if several else [value]
    return [
        each.item() if isinstance(each, numbers.Number) and hasattr(each, "item") else each for each in values
    ]


def parse_goals(kind: GoalKind, given: Any, where: str) -> list[Goal]:
    values = given.split(",") if isinstance(given, str) else as_list(given)
    if not values:
        raise InputError(f"{where} is empty. Give at least one value.")
    parse = parse_share if kind == "target" else NUMBER.parse
    return list(dict.fromkeys(Goal(kind, parse(value, where)) for value in values))


def parse_seeds(given: Any, where: str) -> list[int]:
    """A count stands for the seeds from 0; a list names them."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        return list(range(parse_count(given, where, most=MAX_RUNS)))
    seeds = [parse_count(seed, f"{where}: a seed", least=0) for seed in given]
    if not seeds:
        raise InputError(f"{where} is empty. Give a count, or at least one seed.")
    return list(dict.fromkeys(seeds))


def parse_count(value: Any, where: str, least: int = 1, most: int = 2**53) -> int:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = -1.0
    if isinstance(value, bool) or not (number.is_integer() and least <= number <= most):
        span = f"{least} or more" if most == 2**53 else f"from {least} to {most:,}"
        raise InputError(f"{where} is {value!r}. Give a whole number, {span}.")
    return int(number)


def parse_memory(value: Any, where: str) -> float:
    size = _MEMORY.parse(value, where)
    if size < _LEAST_MEMORY:
        raise InputError(
            f'{where} is {value!r}, less than Python needs. Give 100 MB or more, such as "4 GB".'
        )
    return size
