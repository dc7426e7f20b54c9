"""Applies a study's changes to a scenario's keys, given as in `providers.video.train.samples`."""

import copy
from collections.abc import Mapping
from typing import Any

from vnbench.errors import InputError, suggest


def apply_overrides(document: dict[str, Any], overrides: Mapping[str, Any], where: str) -> None:
    """Set each dotted key in the parsed TOML, in place, and add the tables that it lacks."""
    for key, value in overrides.items():
        _assign(document, key.split("."), value, f"{where}: cannot set '{key}'")


def _assign(holder: object, steps: list[str], value: object, where: str) -> None:
    step, *rest = steps
    if not isinstance(holder, dict | list):
        raise InputError(f"{where}: {holder!r} is no table, so it has no '{step}'. Shorten the key.")
    places: list[Any] = _match_entries(holder, step, where) if isinstance(holder, list) else [step]
    for place in places:
        if not rest:
            holder[place] = copy.deepcopy(dict(value) if isinstance(value, Mapping) else value)
        elif isinstance(holder, dict):
            _assign(holder.setdefault(place, {}), rest, value, where)
        else:
            _assign(holder[place], rest, value, where)


def _match_entries(entries: list[Any], step: str, where: str) -> list[int]:
    """Return the indices that a step picks from a list: by name, by number from 1, or all with `*`."""
    if step == "*":
        return list(range(len(entries)))
    names = [entry.get("name") if isinstance(entry, dict) else None for entry in entries]
    if step in names:
        return [names.index(step)]
    numbers = [str(index + 1) for index in range(len(entries))]
    if step in numbers:
        return [int(step) - 1]
    known = [name for name in names if isinstance(name, str)] + numbers + ["*"]
    raise InputError(f"{where}: there is no entry '{step}'. {suggest(step, known)}")
