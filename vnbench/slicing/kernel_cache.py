"""A cache of numba's machine code that is never stale, and whose faults only cost time.

numba's own cache looks at the function's file alone, though the machine code holds every callee and constant.
Here an entry is one file, named by a digest of all those, which holds a checksum and the pickled code.
"""

# numba's type stubs leave out the members that its own cache works with.
# mypy: disable-error-code="attr-defined"

import contextlib
import functools
import glob
import hashlib
import itertools
import logging
import pickle
import secrets
import sys
import weakref
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.base import BaseContext
from numba.core.bytecode import FunctionIdentity
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher

from vnbench.slicing.kernel_digest import KernelDigest
from vnbench.whole_file import replacing

# A kernel has an entry for each set of argument types, processor and version of its code.
MOST_ENTRIES = 24
_SUFFIX = ".kernel"
_CHECKSUM_BYTES = 32
_NUMBA_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT", "USING_SVML")

log = logging.getLogger("vnbench")

# The digest that each function had when this process first compiled it.
_compiled_as: weakref.WeakKeyDictionary[Dispatcher, str] = weakref.WeakKeyDictionary()


def enable_cache(function: object) -> None:
    """Give a compiled function this cache. Under NUMBA_DISABLE_JIT it is a plain one, and is left alone."""
    if isinstance(function, Dispatcher):
        function._cache = KernelCache(function)


def has_cache(value: object) -> bool:
    """Tell whether a value is a compiled function with this cache."""
    return isinstance(value, Dispatcher) and isinstance(value._cache, KernelCache)


def rebuild_with_cache(rebuild: Callable[..., object], arguments: tuple[object, ...]) -> object:
    """Unpickle a compiled function from its `__reduce__()`, which leaves the cache out."""
    function = rebuild(*arguments)
    enable_cache(function)
    return function


def replace_numba_cache(filenames: Collection[str]) -> None:
    """Make `numba.njit(cache=True)` use this cache for the functions in these files."""
    enable_numba_cache = Dispatcher.enable_caching

    def enable_caching(function: Dispatcher) -> None:
        if function.py_func.__code__.co_filename in filenames:
            enable_cache(function)
        else:
            enable_numba_cache(function)

    Dispatcher.enable_caching = enable_caching  # type: ignore[method-assign,assignment]


class KernelCache(caching.NullCache):
    """One function's entries. numba calls `load_overload`, and after a miss compiles and saves."""

    def __init__(self, function: Dispatcher) -> None:
        self._function = function
        self._to_save: dict[object, Path] = {}  # by signature

    @functools.cached_property
    def _format(self) -> caching.CompileResultCacheImpl:
        """numba's serialiser, which also picks a writable folder. It raises if there is none."""
        return caching.CompileResultCacheImpl(self._function.py_func)

    @property
    def cache_path(self) -> str | None:
        """The folder of the entries, if there is one."""
        try:
            return self._format.locator.get_cache_path()
        except (RuntimeError, OSError):
            return None

    def load_overload(self, sig: Any, target_context: BaseContext) -> CompileResult | None:
        """Return the compiled function for these argument types, or None if it has to be compiled."""
        target_context.refresh()
        self._to_save.pop(sig, None)
        try:
            digest = KernelDigest(self._function)
            _is_current(self._function, digest.hexdigest)
            path = self._entry(digest.with_signature(sig), target_context)
            if compiled := self._read(path, target_context):
                return compiled
            # A callee that is compiled already holds the constants of that time, which may have changed.
            current = [_is_current(callee, KernelDigest(callee).hexdigest) for callee in digest.callees]
            if all(current):
                self._to_save[sig] = path
        except Exception as error:
            log.debug("kernel %s is not cached: %r", self._function.__name__, error)
        # numba tells functions of one name apart by a counter. Entries that different processes wrote get
        # linked together, so each must count from a start of its own.
        FunctionIdentity._unique_ids = itertools.count(secrets.randbits(60))
        return None

    def save_overload(self, sig: Any, cres: CompileResult) -> None:
        """Store a function that has just been compiled."""
        path = self._to_save.pop(sig, None)
        try:
            if path and self._format.check_cachable(cres):
                _write(path, serialize.dumps(self._format.reduce(cres)))
                self._remove_oldest(path.parent)
        except Exception as error:
            log.debug("kernel %s is not cached: %r", self._function.__name__, error)

    @property
    def _prefix(self) -> str:
        function = self._function.py_func
        return f"{Path(function.__code__.co_filename).stem}.{function.__name__}-"

    def _entry(self, digest: str, context: BaseContext) -> Path:
        versions = [sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__]
        settings = [getattr(numba.config, name, None) for name in _NUMBA_SETTINGS]
        key = repr([digest, versions, settings, context.codegen().magic_tuple()])
        name = self._prefix + hashlib.sha256(key.encode()).hexdigest()[:32] + _SUFFIX
        return Path(self._format.locator.get_cache_path(), name)

    def _read(self, path: Path, context: BaseContext) -> CompileResult | None:
        with contextlib.suppress(Exception):  # the entry is written anew
            content = path.read_bytes()
            checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            # LLVM aborts the process on damaged code, so the damage must be found first.
            if checksum == _checksum(path, pickled):
                return self._format.rebuild(context, pickle.loads(pickled))
        return None

    def _remove_oldest(self, folder: Path) -> None:
        entries = folder.glob(f"{glob.escape(self._prefix)}*{_SUFFIX}")
        for entry in sorted(entries, key=lambda entry: entry.stat().st_mtime)[:-MOST_ENTRIES]:
            entry.unlink()


def _is_current(function: Dispatcher, digest: str) -> bool:
    """Tell whether the machine code that a function has in this process, if any, fits this digest."""
    if not function.overloads:
        _compiled_as[function] = digest
    elif _compiled_as.get(function) != digest:
        _compiled_as.pop(function, None)
        return False
    # What comes from numba's own cache may be stale.
    return isinstance(function._cache, caching.NullCache)


def _checksum(path: Path, pickled: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + pickled).digest()


def _write(path: Path, pickled: bytes) -> None:
    # Several processes may compile one kernel at the same time.
    with replacing(path, suffix=f".{secrets.token_hex(8)}") as file:
        file.write(_checksum(path, pickled) + pickled)
