"""A digest of Python objects that is the same in every process, for code that has no file of its own.

Stored runs are identified by these digests, so any change to what they cover makes users' runs again.
"""

import functools
import hashlib
import inspect
import json
import random
import sys
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

from vnbench.loading.bytecode import operands

_ATOMS = (type(None), bool, int, float, complex, str, bytes, type(Ellipsis))
# These change with where a class stands in its file, or only repeat what its methods already say.
_INCIDENTAL = {"__module__", "__firstlineno__", "__doc__", "__dict__", "__weakref__", "__slotnames__"}
_INCIDENTAL |= {"__dataclass_fields__", "__dataclass_params__", "__annotations__", "_abc_impl"}
# The wrappers of these packages do what the function within them does.
_PLAIN_WRAPPERS = {"builtins", "functools", "numba", "numpy"}
_GLOBAL_GENERATORS = (random._inst, np.random.mtrand._rand)


def digest_of(*parts: object) -> str:
    """Return the digest of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


class Fingerprint:
    """Follows the functions and classes of the module `home` into their code and the globals they use.

    Those of other modules count by name. `modules` and `filenames` collect what was met on the way.
    With `options`, it also follows what a name cannot tell apart: another module's lambdas and wrappers.
    """

    def __init__(self, home: str, options: bool = False) -> None:
        self.modules: set[str] = set()
        self.filenames: set[str] = set()
        self._home = home
        self._options = options
        self._done: dict[int, tuple[object, str]] = {}

    def of(self, value: object) -> str:
        """Return the digest of a value and of all that it refers to."""
        if type(value) in _ATOMS:
            return repr(value)
        if id(value) not in self._done:
            # Holding the value keeps its id from being reused.
            self._done[id(value)] = value, "cycle"
            self._done[id(value)] = value, digest_of([self.of(part) for part in self._parts(value)])
        return self._done[id(value)][1]

    def _parts(self, value: Any) -> list[object]:
        """Return the values whose digests make up this one's."""
        if type(value) in (list, tuple):
            return [type(value).__name__, *value]
        if isinstance(value, set | frozenset):
            return ["set", *sorted(map(self.of, value))]
        if type(value) in (dict, types.MappingProxyType):
            return ["dict", *value.items()]
        if isinstance(value, np.ndarray) and value.dtype != object:
            return [value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
        if isinstance(value, types.ModuleType):
            self.modules.add(value.__name__)
            return ["module", value.__name__]
        if isinstance(value, types.CodeType):
            self.filenames.add(value.co_filename)
            self.modules.update(operands(value, "IMPORT_NAME"))
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if inspect.isclass(value) or inspect.isfunction(value):
            return self._definition_parts(value)
        return self._object_parts(value)

    def _definition_parts(self, value: Any) -> list[object]:
        foreign = value.__module__ != self._home and "<locals>" not in value.__qualname__
        if foreign and not (self._options and _is_anonymous(value)):
            self.modules.add(str(value.__module__))
            return [value.__module__, value.__qualname__]
        if inspect.isclass(value):
            members = sorted(item for item in vars(value).items() if item[0] not in _INCIDENTAL)
            return [value.__name__, value.__bases__, *members]
        return _function_parts(value)

    def _object_parts(self, value: Any) -> list[object]:
        if self._options and any(value is generator for generator in _GLOBAL_GENERATORS):
            return [type(value)]  # `random.random` is the same option whatever the generator's state
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, functools.cached_property):
            return [value.func]
        if inspect.ismethod(value):
            return [value.__func__, value.__self__]
        if hasattr(value, "__wrapped__"):  # static and class methods, caches and compiled kernels
            if self._options and type(value).__module__.partition(".")[0] not in _PLAIN_WRAPPERS:
                return [type(value), value.__wrapped__, getattr(value, "__dict__", None)]
            return [value.__wrapped__]
        try:
            reduced = value.__reduce_ex__(4)
        except Exception:  # what cannot be pickled is refused when the strategy is packed
            return [type(value)]
        if isinstance(reduced, str):
            return [reduced]
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _function_parts(function: types.FunctionType) -> list[object]:
    """Return a function's code, defaults and closure, and the globals that it reads."""
    names = operands(function.__code__, "LOAD_GLOBAL", "LOAD_NAME") - {"__name__", "__file__"}
    used = [(name, function.__globals__[name]) for name in sorted(names & function.__globals__.keys())]
    cells = [_cell_content(cell) for cell in function.__closure__ or ()]
    defaults = function.__defaults__, function.__kwdefaults__
    return [function.__code__, defaults, cells, *used]


def _is_anonymous(value: Any) -> bool:
    """Return whether this is a function that its module does not hold under the function's own name."""
    holder: Any = sys.modules.get(value.__module__)
    for name in value.__qualname__.split("."):
        holder = getattr(holder, name, None)
    # A cache, a kernel or a class method stands in its function's place.
    if not inspect.isfunction(holder):
        holder = getattr(holder, "__func__", getattr(holder, "__wrapped__", holder))
    return inspect.isfunction(value) and holder is not value


def _cell_content(cell: types.CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return None
