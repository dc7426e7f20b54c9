"""An option's value as text for a label: short, and the same in every process."""

import functools
import inspect
import os
import re
from collections.abc import Iterable, Mapping
from enum import Enum
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from vnbench.text import number_text

_LONGEST_REPR = 80
# An address and the order of a set's members differ from one process to the next.
_UNSTABLE_REPR = re.compile(r"0x[0-9a-fA-F]{6,}|\d{12,}|[<{]")


class OptionText(NamedTuple):
    """The `text` of a value. It is `complete` unless it leaves something out, as "lambda" does."""

    text: str
    complete: bool = True


def option_text(value: object) -> OptionText:
    """Write a value as it would be typed on the command line, as far as it can be."""
    value = plain_value(value)
    if value is None or isinstance(value, bool):
        return OptionText(str(value).lower())
    if isinstance(value, float):
        return OptionText(number_text(float(value)))
    if isinstance(value, str | int | Enum):
        return OptionText(str(value))
    return _compound_text(value)


def plain_value(value: object) -> object:
    """Return a path as text, a NumPy scalar as Python's own, and any other value as it is."""
    if isinstance(value, PurePath):
        return os.fspath(value)
    if isinstance(value, np.generic):
        return value.item()
    return value


def _compound_text(value: object) -> OptionText:
    if type(value) in (list, tuple, set, frozenset):
        assert isinstance(value, Iterable)
        return _collection_text(value)
    if isinstance(value, Mapping):
        return _mapping_text(value)
    if isinstance(value, np.ndarray):
        return OptionText("array", complete=False)
    if isinstance(value, functools.partial):
        return OptionText(_compound_text(value.func).text, complete=False)
    if inspect.isclass(value) or inspect.isroutine(value) or isinstance(value, np.ufunc):
        return _definition_text(value)
    text = str(value)
    if len(text) <= _LONGEST_REPR and text.isprintable() and not _UNSTABLE_REPR.search(text):
        return OptionText(text)
    return OptionText(type(value).__name__, complete=False)


def _member_text(value: object) -> OptionText:
    value = plain_value(value)
    if value is None or isinstance(value, str | int | float | Enum):
        return OptionText(repr(value))
    return _compound_text(value)


def _collection_text(values: Iterable[object]) -> OptionText:
    members = [_member_text(value) for value in values]
    texts = [member.text for member in members]
    if isinstance(values, list):
        text = f"[{', '.join(texts)}]"
    elif isinstance(values, tuple):
        text = f"({texts[0]},)" if len(texts) == 1 else f"({', '.join(texts)})"
    else:
        text = "{" + ", ".join(sorted(texts)) + "}"
    return OptionText(text, all(member.complete for member in members))


def _mapping_text(mapping: Mapping[object, object]) -> OptionText:
    pairs = [(_member_text(key), _member_text(value)) for key, value in mapping.items()]
    text = "{" + ", ".join(f"{key.text}: {value.text}" for key, value in pairs) + "}"
    return OptionText(text, all(key.complete and value.complete for key, value in pairs))


def _definition_text(value: object) -> OptionText:
    """Name a function or a class. A lambda, a closure and a bound method are more than their names."""
    name = getattr(value, "__name__", type(value).__name__)
    if name == "<lambda>":
        return OptionText("lambda", complete=False)
    has_state = inspect.ismethod(value) or bool(getattr(value, "__closure__", None))
    return OptionText(name, complete=not has_state)
