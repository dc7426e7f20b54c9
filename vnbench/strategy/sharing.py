"""Who may use a run's `Search` and walks: any thread of the run's process in turn, and no other process."""

import contextlib
import inspect
import os
import tempfile
import threading
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

OTHER_PROCESS = (
    "`search` or a walk was used in another process (forked, or pickled to a multiprocessing or joblib "
    "pool), where its evaluations cannot be counted. Call it in the process that runs `select`, or use "
    "threads, such as ThreadPoolExecutor or joblib's prefer='threads'."
)

# The arguments of a `__reduce__`: a function, and what to call it with on unpickling.
Reduced = tuple[Callable[..., object], tuple[object, ...]]


class AccessGuard:
    """The lock that every use of one run takes, and the record of any use from another process.

    The other process raises an error, but a strategy may swallow that. So it also creates a marker file,
    which the run's own process looks for.
    """

    def __init__(self) -> None:
        self.lock: contextlib.AbstractContextManager[object] = threading.RLock()
        self._marker = _temporary_folder() / f"vnbench-{os.urandom(12).hex()}"
        self._pid = os.getpid()
        self._builders: dict[type, Callable[..., object]] = {}
        _guards[self._marker] = self

    @property
    def forked(self) -> bool:
        """Whether this is a copy in a process that the strategy forked."""
        return os.getpid() != self._pid

    @property
    def violated(self) -> bool:
        """Whether another process has tried to use the run."""
        return os.access(self._marker, os.F_OK)

    def reduce(self, cls: type, build: Callable[..., object], *state: object) -> Reduced:
        """Pickle an object of `cls`: as `build(*state)` in this process, and as a stand-in in any other."""
        self._builders[cls] = build
        return _unpickle, (self._marker, cls, *state)

    def remove_marker(self) -> None:
        """Delete the marker file, if there is one."""
        with contextlib.suppress(OSError):
            self._marker.unlink()


class _StandIn:
    """Takes the place of a search, a walk or the lock in another process, and refuses every use."""

    def __init__(self, marker: Path, cls: type = object) -> None:
        self._marker = marker
        self._cls = cls

    def __getattr__(self, name: str) -> Callable[..., NoReturn]:
        if name.startswith("_") or not (
            hasattr(self._cls, name) or name in inspect.get_annotations(self._cls)
        ):
            raise AttributeError(name)
        # A pool looks a method up as it unpickles a task, and hangs if that fails. So only the call does.
        if not inspect.isfunction(getattr(self._cls, name, None)):
            self._refuse()
        return self._refuse

    def __enter__(self) -> NoReturn:
        self._refuse()

    def __exit__(self, *exception: object) -> None:
        """Never reached."""

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        with contextlib.suppress(OSError):
            self._marker.touch()
        raise RuntimeError(OTHER_PROCESS)


_guards: weakref.WeakValueDictionary[Path, AccessGuard] = weakref.WeakValueDictionary()


def _unpickle(marker: Path, cls: type, *state: Any) -> object:
    guard = _guards.get(marker)
    if guard is None or guard.forked:
        return _StandIn(marker, cls)
    return guard._builders[cls](*state)


def _refuse_after_fork() -> None:
    """Swap each lock for a stand-in, so that a move need not check which process it is in."""
    for marker, guard in list(_guards.items()):
        guard.lock = _StandIn(marker)


def _temporary_folder() -> Path:
    try:
        return Path(tempfile.gettempdir())
    except OSError:  # a full disk fails the test of each folder, but still takes an empty file
        return Path("/tmp")


os.register_at_fork(after_in_child=_refuse_after_fork)
