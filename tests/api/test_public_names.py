"""What an editor can tell a user: every public name is documented and typed."""

import dataclasses
import functools
import inspect
import os
import re
import subprocess
import sys
import typing
from pathlib import Path

import numpy as np
import pytest
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

import vnbench

# `Selection` is an alias of an array type, and `hookimpl` is pluggy's marker.
DEFINED = {name: getattr(vnbench, name) for name in vnbench.__all__ if name not in ("Selection", "hookimpl")}
# Names that the modules import only for type checkers.
LATE_NAMES = {"csr_array": csr_array, **DEFINED}


def members(cls):
    """The public methods and properties that vnbench defines on a class, as functions."""
    for name, member in inspect.getmembers_static(cls):
        if isinstance(member, property):
            function = member.fget
        elif isinstance(member, functools.cached_property):
            function = member.func
        else:
            function = getattr(member, "__func__", member)
        if inspect.isfunction(function) and function.__module__.startswith("vnbench.") and name[0] != "_":
            yield name, function, isinstance(member, property | functools.cached_property)


def attributes(cls):
    return {name: hint for name, hint in hints_of(cls).items() if name[0] != "_"}


def hints_of(definition):
    return typing.get_type_hints(inspect.unwrap(definition), localns=LATE_NAMES)


def has_any(hint):
    """Whether a type has `Any` in it, stated or implied as in a bare `dict`."""
    if hint == ArrayLike:
        return False
    if typing.get_origin(hint) is np.ndarray:
        return typing.Any in typing.get_args(typing.get_args(hint)[1])  # only its shape may be `Any`
    if isinstance(hint, list):  # the parameters of a `Callable`
        return any(map(has_any, hint))
    return hint in (typing.Any, dict, list, tuple, set, np.ndarray) or any(
        map(has_any, typing.get_args(hint))
    )


def documented_names(definition, heading):
    """The names under a heading of a Google-style docstring."""
    section = re.search(rf"^{heading}:\n((?: +.*\n?)*)", inspect.getdoc(definition) or "", re.MULTILINE)
    return set(re.findall(r"^    \**(\w+):", section[1], re.MULTILINE)) if section else set()


def function_faults(function, is_property=False):
    doc, hints = function.__doc__ or "", hints_of(function)
    parameters = set(inspect.signature(function).parameters) - {"self", "cls"}
    if not doc:
        yield "no docstring"
    for name in sorted(parameters ^ documented_names(function, "Args")):
        yield f"Args and the signature differ on {name}"
    if hints.get("return") is not type(None) and not is_property and not re.search("^Return |Returns:", doc):
        yield "its result is not described"
    if "raise " in inspect.getsource(function) and "Raises:" not in doc:
        yield "its errors are not described"
    for name in [*sorted(parameters), "return"]:
        if has_any(hints.get(name, typing.Any)):
            yield f"{name} is Any"


def class_faults(cls):
    generated = dataclasses.is_dataclass(cls) and cls.__doc__.startswith(f"{cls.__name__}(")
    if not cls.__doc__ or generated:
        yield "no docstring"
    for name, hint in attributes(cls).items():
        if name not in documented_names(cls, "Attributes"):
            yield f"{name} is not under Attributes"
        if has_any(hint):
            yield f"{name} is Any"
    for name, function, is_property in members(cls):
        yield from (f"{name}: {fault}" for fault in function_faults(function, is_property))


@pytest.mark.parametrize("name", DEFINED)
def test_it_is_documented_and_free_of_any(name):
    faults = class_faults if inspect.isclass(DEFINED[name]) else function_faults
    assert list(faults(DEFINED[name])) == []


def test_the_check_finds_what_it_looks_for():
    def careless(first, second: list[dict[str, typing.Any]], third: int) -> dict:
        """Do something.

        Args:
            first: One.
            second: Another.
        """
        raise ValueError

    assert list(function_faults(careless)) == [
        "Args and the signature differ on third",
        "its result is not described",
        "its errors are not described",
        "first is Any",
        "second is Any",
        "return is Any",
    ]


def test_type_checkers_see_the_names_that_python_does():
    imports = re.search(r"if TYPE_CHECKING:\n(.*?)\n\n", inspect.getsource(vnbench), re.DOTALL)[1]
    seen = {}
    exec(inspect.cleandoc("\n" + imports), None, seen)
    assert seen == {name: getattr(vnbench, name) for name in vnbench.__all__}


def test_a_users_script_and_plugin_pass_a_strict_type_check():
    root = Path(vnbench.__file__).parents[1]
    # As for an installed package, faults within vnbench itself are not shown.
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "--config-file="]
    done = subprocess.run(
        [*command, f"--cache-dir={root / '.mypy_cache' / 'strict'}", "script.py", "strategy.py"],
        cwd=Path(__file__).with_name("typed"),
        env=os.environ | {"MYPYPATH": str(root)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
