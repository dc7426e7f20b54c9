"""The pluggy specifications, and the loading of plugins."""

import contextlib
import hashlib
import importlib.util
import inspect
import linecache
import logging
import sys
import traceback
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

import pluggy

from vnbench.errors import InputError, suggest
from vnbench.streams import diverted_prints

hookspec = pluggy.HookspecMarker("vnbench")
hookimpl = pluggy.HookimplMarker("vnbench")
log = logging.getLogger("vnbench")


class Specifications:
    """Each hook returns classes. A class has a `name`, and its dataclass fields are its options."""

    @hookspec
    def vnbench_strategies(self) -> Any:
        """Classes with `select(problem, search)`."""

    @hookspec
    def vnbench_field_models(self) -> Any:
        """Classes with `density(x, y, rng)`: bit/s per km² at the pixel centres, `len(y)` × `len(x)`."""

    @hookspec
    def vnbench_link_models(self) -> Any:
        """Classes with `quality(distance, range)`: from 0 to 1, for each pair within the station's range."""


# For each hook: what it offers, and the method that makes a class one of those.
_KINDS = {
    "vnbench_strategies": ("strategy", "select"),
    "vnbench_field_models": ("field model", "density"),
    "vnbench_link_models": ("link model", "quality"),
}


@dataclass(frozen=True)
class PluginFile:
    """A one-file plugin. It carries its source, so a worker runs the same code without the file."""

    path: Path
    source: str

    @classmethod
    def read(cls, path: str | Path) -> "PluginFile":
        try:
            return cls(Path(path).resolve(), importlib.util.decode_source(Path(path).read_bytes()))
        except OSError as error:
            raise InputError(f"plugin {path}: {error.strerror}. Give the path of a Python file.") from None
        except (SyntaxError, UnicodeDecodeError):
            raise InputError(f"plugin {path}: this is not UTF-8 text. Save it as UTF-8.") from None

    def load(self) -> ModuleType:
        name = f"vnbench_file_{hashlib.sha256(self.source.encode()).hexdigest()[:16]}"
        if name in sys.modules:
            return sys.modules[name]
        filename = str(self.path)
        # Tracebacks show these lines even where the file is missing or has since been edited.
        linecache.cache[filename] = (len(self.source), None, self.source.splitlines(True), filename)
        if str(self.path.parent) not in sys.path:
            sys.path.append(str(self.path.parent))
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = filename
        try:
            exec(compile(self.source, filename, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        return module


@dataclass(frozen=True)
class Offered:
    """A class, and the plugin that offers it: a distribution with its version, or a file."""

    cls: type
    plugin: str
    version: str | None = None
    file: PluginFile | None = None


class Plugins:
    """What the installed plugins and the given files offer, by name."""

    def __init__(self, files: Iterable[str | Path] = ()) -> None:
        self._offered: dict[str, dict[str, Offered]] = {hook: {} for hook in _KINDS}
        self.files = [PluginFile.read(path) for path in files]
        self.failed: list[str] = []
        given = {file.path for file in self.files}
        for point in sorted(entry_points(group="vnbench"), key=lambda point: point.value):
            with self._guarded(point.value):
                module = point.load()
                # A file that is given and also installed counts once.
                if Path(getattr(module, "__file__", None) or "").resolve() not in given:
                    self._register(module, point.value, point.dist.version if point.dist else None, None)
        for file in {file.source: file for file in self.files}.values():
            with self._guarded(file.path.name):
                if not self._register(file.load(), file.path.name, None, file):
                    log.warning(
                        "plugin %s offers nothing. Add a function vnbench_strategies() that returns a list "
                        "of classes, marked with @vnbench.hookimpl.",
                        file.path.name,
                    )

    @property
    def strategies(self) -> dict[str, Offered]:
        return self._offered["vnbench_strategies"]

    @property
    def field_models(self) -> dict[str, Offered]:
        return self._offered["vnbench_field_models"]

    @property
    def link_models(self) -> dict[str, Offered]:
        return self._offered["vnbench_link_models"]

    def add(self, hook: str, offered: Offered) -> Offered:
        kind, method = _KINDS[hook]
        cls, name = offered.cls, getattr(offered.cls, "name", None)
        if not (inspect.isclass(cls) and isinstance(name, str) and name and hasattr(cls, method)):
            raise InputError(
                f"plugin {offered.plugin}: {cls!r} is no {kind}. Give a class with a `name` and `{method}`."
            )
        earlier = self._offered[hook].setdefault(name, offered)
        if earlier.cls is not cls:
            raise InputError(
                f"plugin {offered.plugin}: the {kind} name '{name}' is taken by plugin {earlier.plugin}. "
                "Rename one of them."
            )
        return earlier

    def _register(self, module: Any, plugin: str, version: str | None, file: PluginFile | None) -> bool:
        manager = pluggy.PluginManager("vnbench")
        manager.add_hookspecs(Specifications)
        for name, _ in inspect.getmembers(module, inspect.isroutine):
            marked = manager.parse_hookimpl_opts(module, name)
            hook = (marked and marked.get("specname")) or name
            if hook not in _KINDS and (marked or name.startswith("vnbench_")):
                raise InputError(f"plugin {plugin}: unknown hook '{hook}'. {suggest(hook, _KINDS)}")
            if hook in _KINDS and not marked:
                raise InputError(f"plugin {plugin}: {name} is not marked. Put @vnbench.hookimpl above it.")
        try:
            manager.register(module, plugin)
        except pluggy.PluginValidationError:
            raise InputError(f"plugin {plugin}: hooks take no arguments. Remove them.") from None
        found = False
        for hook in _KINDS:
            for classes in getattr(manager.hook, hook)():
                for cls in [classes] if inspect.isclass(classes) else classes:
                    self.add(hook, Offered(cls, plugin, version, file))
                    found = True
        return found

    @contextlib.contextmanager
    def _guarded(self, plugin: str) -> Iterator[None]:
        """Keeps a plugin's prints off the results, and its failure from the other plugins."""
        try:
            with diverted_prints():
                yield
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            self.failed.append(plugin)
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = "" if frame.filename == __file__ else f" ({Path(frame.filename).name}:{frame.lineno})"
            log.warning("plugin %s failed to load: %s: %s%s", plugin, type(error).__name__, error, place)
