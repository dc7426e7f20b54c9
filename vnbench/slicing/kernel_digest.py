"""A digest of all that numba compiles into a function: its code, its callees and the constants they read."""

# numba's type stubs leave out the members that its own cache works with.
# mypy: disable-error-code="attr-defined"

import enum
import functools
import hashlib
import inspect
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic
from numba.core.typing.templates import builtin_registry
from numba.np.ufunc.dufunc import DUFunc

from vnbench.loading.bytecode import operands
from vnbench.loading.sources import top_level

# What these define counts by its name. The cache's key has their versions.
_LIBRARIES = frozenset({"numba", "llvmlite", "numpy", *sys.stdlib_module_names})
_ATOMS = (type(None), bool, int, float, complex, str, bytes, type(Ellipsis), range, slice)


class UnknownDependency(Exception):
    """The function uses something whose changes cannot be seen, so it must not be cached."""


class KernelDigest:
    """Digests a compiled function as its globals now stand. Its place in its file does not count.

    Attributes:
        hexdigest: The digest.
        callees: The other compiled functions that it can reach.
    """

    def __init__(self, function: Dispatcher) -> None:
        self._hash = hashlib.sha256()
        # The number of each definition met so far. Holding it keeps its id from being reused.
        self._seen: dict[int, tuple[int, object]] = {}
        self._attributes: set[str] = set()  # the names that any of the code reads after a dot
        self._namespaces: list[ModuleType] = []
        self._members_added: set[tuple[int, str]] = set()
        self._add(function)
        self._add_members()
        self.hexdigest = self._hash.hexdigest()
        met = [value for _, value in self._seen.values()]
        self.callees = [value for value in met if isinstance(value, Dispatcher) and value is not function]

    def with_signature(self, signature: object) -> str:
        """Return a digest that also covers the types of the arguments."""
        self._add(signature)
        self._add_members()
        return self._hash.hexdigest()

    def _write(self, *words: object) -> None:
        self._hash.update(repr(words).encode())

    def _add(self, value: Any) -> None:
        if type(value) in _ATOMS:
            self._write(value)
        elif isinstance(value, tuple | list):
            self._write("sequence", len(value))
            for item in (type(value), *value):
                self._add(item)
        elif isinstance(value, set | frozenset):
            self._add(["set", *sorted(value, key=repr)])
        elif isinstance(value, dict):
            self._add(["dict", *value.items()])
        elif isinstance(value, enum.Enum):
            self._add([type(value), value.name])
        elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            self._write(type(value).__name__, value.dtype, value.shape, value.strides)
            self._hash.update(value.tobytes())
        elif isinstance(value, np.dtype):
            self._write(value)
        elif isinstance(value, types.Type):
            self._add_numba_type(value)
        elif isinstance(value, CodeType):
            self._add_code(value)
        elif id(value) in self._seen:
            self._write("seen", self._seen[id(value)][0])
        else:
            self._seen[id(value)] = len(self._seen), value
            self._add_definition(value)

    def _add_numba_type(self, value: Any) -> None:
        self._write(type(value).__name__)
        if isinstance(value, types.Omitted):
            self._add(value.value)
        else:
            self._add(value.key)

    def _add_code(self, code: CodeType) -> None:
        self._write(code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, code.co_freevars)
        self._write(code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags)
        self._add(code.co_consts)

    def _add_definition(self, value: Any) -> None:
        if isinstance(value, Dispatcher):
            self._add([value.py_func, sorted(value.targetoptions.items()), value.locals])
            if not value._can_compile:  # its signatures were given, and arguments are cast to them
                self._add([(each.args, each.return_type) for each in value.nopython_signatures])
        elif isinstance(value, _Intrinsic):
            self._add(value._defn)
        elif isinstance(value, DUFunc):
            self._add([value._dispatcher.py_func, sorted(value._dispatcher.targetoptions.items())])
            self._add(value.types if value._frozen else None)
        elif isinstance(value, ModuleType):
            self._write("module", value.__name__)
            if not _is_library(value.__name__):
                self._namespaces.append(value)
        elif inspect.isroutine(value) or isinstance(value, type | np.ufunc):
            self._add_named(value)
        elif _is_library(type(value).__module__) and hasattr(value, "__wrapped__"):
            self._add(value.__wrapped__)
        else:
            raise UnknownDependency(type(value).__name__)

    def _add_named(self, value: Any) -> None:
        """Add a function or a class. The machine code refers to its module, so that name counts too."""
        module = getattr(value, "__module__", None) or type(value).__module__
        self._write(module, getattr(value, "__qualname__", value.__name__))
        self._add([function for target, function in _user_overloads() if target is value])
        if isinstance(value, FunctionType):
            if not _is_library(value.__globals__.get("__name__", "")):
                self._add_function(value)
        elif isinstance(value, type) and not _is_library(module):
            self._add_class(value)

    def _add_function(self, function: FunctionType) -> None:
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        self._add([function.__code__, function.__defaults__, function.__kwdefaults__, cells])
        self._attributes |= operands(function.__code__, "LOAD_ATTR", "LOAD_METHOD")
        global_names = operands(function.__code__, "LOAD_GLOBAL", "LOAD_NAME")
        for name in sorted(global_names & function.__globals__.keys()):
            self._add([name, function.__globals__[name]])

    def _add_class(self, cls: Any) -> None:
        if issubclass(cls, enum.Enum):
            self._add([cls.__bases__, {name: member.value for name, member in cls.__members__.items()}])
        elif issubclass(cls, tuple):
            self._add([cls._fields, cls._field_defaults])
        elif not issubclass(cls, BaseException):
            raise UnknownDependency(cls.__name__)

    def _add_members(self) -> None:
        """Add what the code can read from modules, and the methods that users have taught numba.

        Each may bring in more code, and with it more names.
        """
        while True:
            members = [member for member in self._members() if member[0] not in self._members_added]
            if not members:
                return
            for key, value in members:
                self._members_added.add(key)
                self._add([key[1], value])

    def _members(self) -> Iterator[tuple[tuple[int, str], object]]:
        for module in self._namespaces:
            for name in sorted(self._attributes):
                if hasattr(module, name):
                    yield (id(module), name), getattr(module, name)
        for target, function in _user_overloads():
            if isinstance(target, str) and target in self._attributes:
                yield (id(function), target), function


def _is_library(module: str) -> bool:
    return top_level(module) in _LIBRARIES


def _user_overloads() -> list[tuple[object, FunctionType]]:
    """Return what `numba.extending` has registered for users: a function or method's name, and its code."""
    return _overloads_among(len(builtin_registry.functions), len(builtin_registry.attributes))


@functools.lru_cache(maxsize=1)
def _overloads_among(functions: int, attributes: int) -> list[tuple[object, FunctionType]]:
    """Search that many of the registry's entries. It only grows, so the counts are a key for the cache."""
    overloads = []
    for template in builtin_registry.functions[:functions] + builtin_registry.attributes[:attributes]:
        function = getattr(template, "_overload_func", None)
        if isinstance(function, FunctionType) and not _is_library(function.__globals__.get("__name__", "")):
            overloads.append((getattr(template, "_attr", template.key), function))
    return overloads
