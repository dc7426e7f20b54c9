"""Keeps the modules of one plugin's folder apart from those of the same name elsewhere."""

import contextlib
import importlib.abc
import importlib.util
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType

from vnbench.loading.importer import TextLoader, spec_from_source
from vnbench.loading.sources import (
    LIBRARY_FOLDERS,
    Source,
    installed_plugins,
    origin_of,
    path_entry,
    top_level,
)

# `sys.modules` and `sys.path` belong to the whole process, so one thread at a time may be in a scope.
_lock = threading.RLock()
# The modules that scopes have left in `sys.modules`.
_left_behind: dict[str, ModuleType] = {}


class ImportScope(importlib.abc.MetaPathFinder):
    """The modules in one folder, which keep their plain names and are importable while the scope is active.

    They come before modules of the same name in the working directory, beside the calling script or beside
    another plugin. They never replace the standard library or an installed package.

    `sources` are modules whose text is already in hand, by name. They are used in place of the files.
    """

    def __init__(self, folder: Path | None, sources: Mapping[str, Source] | None = None) -> None:
        self._folder = folder
        self._sources = dict(sources or {})
        self._modules: dict[str, ModuleType] = {}
        self._own_names: set[str] = set()  # top-level
        self._outer_path: list[str] = []
        # What the scope adds to the two ends of `sys.path`. Its modules may add more themselves.
        self._path_before: list[str] = []
        self._path_after = [str(folder)] if folder else []

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        """Make the scope's modules importable for a while, and then put back those that they displaced."""
        with _lock:
            if self in sys.meta_path:
                yield
                return
            displaced = self.enter()
            try:
                yield
            finally:
                self._leave(displaced)

    def enter(self) -> dict[str, ModuleType]:
        """Make the scope active until further notice, and return the modules that had to give way."""
        self._outer_path = list(sys.path)
        after = [entry for entry in self._path_after if entry not in sys.path]
        sys.path[:] = [*self._path_before, *sys.path, *after]
        for entry in self._own_path():
            sys.path_importer_cache.pop(entry, None)  # it lists the folder as it was
        rivals = {name for name in list(sys.modules) if "." not in name and self._is_rival(name)}
        displaced = {name: sys.modules.pop(name) for name in list(sys.modules) if top_level(name) in rivals}
        sys.modules.update(self._modules)
        sys.meta_path.insert(0, self)
        return displaced

    def adopt(self, name: str, module: ModuleType) -> None:
        """Add a module that was not made by an import. The scope must be active."""
        self._own_names.add(name)
        sys.modules[name] = module

    def is_outdated(self) -> bool:
        """Tell whether a file has changed since the scope imported it."""
        for module in self._modules.values():
            loader = getattr(module, "__loader__", None)
            if isinstance(loader, TextLoader) and Source.read(loader.path) != loader.source:
                return True
        return False

    def find_spec(
        self, fullname: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Find one of the scope's modules for the import system."""
        spec: ModuleSpec | None = None
        if fullname in self._sources:
            spec = spec_from_source(fullname, self._sources[fullname])
        elif path is None:
            spec = self._find_top_level(fullname)
        elif top_level(fullname) in self._own_names:
            spec = PathFinder.find_spec(fullname, path)
        if spec is None:
            return None
        self._own_names.add(top_level(fullname))
        if spec.submodule_search_locations is not None:
            # Or a folder with no `__init__.py` would take in others of its name as `sys.path` changes.
            spec.submodule_search_locations = list(spec.submodule_search_locations)
        if type(spec.loader) is SourceFileLoader:
            text = importlib.util.decode_source(Path(spec.loader.path).read_bytes())
            spec.loader = TextLoader(fullname, Source(spec.loader.path, text))
        return spec

    def _find_top_level(self, name: str) -> ModuleSpec | None:
        """Find a module in the scope's folders, unless one elsewhere has the better claim to its name."""
        if name in sys.stdlib_module_names or name in ("vnbench", "__main__"):
            return None
        own = PathFinder.find_spec(name, self._own_path())
        if own is None:
            return None
        other = self._find_outside(name)
        if other is None:
            return own
        is_plain_folder = own.origin is None
        if _is_library(other) or (is_plain_folder and other.origin is not None):
            return None
        return own

    def _own_path(self) -> list[str]:
        """Return the scope's folder, and those that its modules have put on `sys.path`, in their order."""
        return [entry for entry in sys.path if entry not in self._outer_path or entry == str(self._folder)]

    def _find_outside(self, name: str) -> ModuleSpec | None:
        """Find the module that this name means outside all scopes."""
        for finder in sys.meta_path:
            if finder is PathFinder:
                spec = PathFinder.find_spec(name, self._outer_path)
            elif isinstance(finder, ImportScope) or not hasattr(finder, "find_spec"):
                continue
            else:
                spec = finder.find_spec(name, None)
            if spec is not None:
                return spec
        return None

    def _is_rival(self, name: str) -> bool:
        """Tell whether an imported top-level module is another scope's, or has the name of one of ours."""
        module = sys.modules.get(name)
        if module is None or module is self._modules.get(name):
            return False
        if name in self._modules or _left_behind.get(name) is module:
            return True
        own = self._find_top_level(name)
        # The calling script may have imported the very same file, and then the two share it.
        return own is not None and origin_of(own) != origin_of(getattr(module, "__spec__", None))

    def _leave(self, displaced: dict[str, ModuleType]) -> None:
        sys.meta_path.remove(self)
        kept = [index for index, entry in enumerate(sys.path) if entry in self._outer_path]
        first = kept[0] if kept else 0
        self._path_before = sys.path[:first]
        added = [entry for entry in sys.path[first:] if entry not in self._outer_path]
        self._path_after = list(dict.fromkeys([*self._path_after, *added]))
        sys.path[:] = self._outer_path

        imported = dict(sys.modules)
        self._modules = {name: imported[name] for name in imported if top_level(name) in self._own_names}
        # A module whose name means nothing else stays, for pickle and inspect to find.
        contested = {name for name in self._own_names if name in displaced or self._find_outside(name)}
        for name, module in self._modules.items():
            if top_level(name) in contested:
                del sys.modules[name]
            else:
                _left_behind[name] = module
        sys.modules.update(displaced)


def _is_library(spec: ModuleSpec) -> bool:
    """Tell whether a top-level module is an installed one."""
    origin = origin_of(spec) or Path(spec.origin or "")
    return path_entry(origin).name in LIBRARY_FOLDERS or spec.name in installed_plugins()
