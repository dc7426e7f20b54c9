"""The pluggy specifications, and the loading of plugins."""

import contextlib
import inspect
import logging
import traceback
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import pluggy

from vnbench.errors import InputError, suggest
from vnbench.loading import plugin_file
from vnbench.loading.plugin_file import PluginFile
from vnbench.loading.sources import texts_of
from vnbench.options import type_hints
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
class RegisteredClass:
    """A class, and the plugin that offers it: a distribution with its version, or a file."""

    cls: type
    plugin: str
    version: str | None = None
    file: PluginFile | None = None

    def imports(self) -> contextlib.AbstractContextManager[None]:
        """Return the context in which to run the class's code, where it can import the modules beside it."""
        return self.file.scope.active() if self.file else contextlib.nullcontext()


class Plugins:
    """What the installed plugins and the given files offer, by name."""

    def __init__(self, files: Iterable[str | Path] = ()) -> None:
        self._offered: dict[str, dict[str, RegisteredClass]] = {hook: {} for hook in _KINDS}
        self.files = [PluginFile.read(path) for path in files]
        self.failed: list[str] = []
        given = {file.path for file in self.files}
        for point in sorted(entry_points(group="vnbench"), key=lambda point: point.value):
            with self._guarded(point.value):
                module = point.load()
                # A file that is given and also installed counts once.
                if Path(getattr(module, "__file__", None) or "").resolve() not in given:
                    self._register(module, point.value, point.dist.version if point.dist else None, None)
        for file in dict.fromkeys(self.files):
            with self._guarded(file.path.name):
                self._register_file(file)
            for path in file.hidden_siblings():
                log.warning(
                    "plugin %s does not get %s, since an installed module has that name. Rename it.",
                    file.path.name,
                    path.relative_to(file.path.parent),
                )

    @property
    def strategies(self) -> dict[str, RegisteredClass]:
        return self._offered["vnbench_strategies"]

    @property
    def field_models(self) -> dict[str, RegisteredClass]:
        return self._offered["vnbench_field_models"]

    @property
    def link_models(self) -> dict[str, RegisteredClass]:
        return self._offered["vnbench_link_models"]

    def add(self, hook: str, offered: RegisteredClass) -> RegisteredClass:
        kind, method = _KINDS[hook]
        cls, name = offered.cls, getattr(offered.cls, "name", None)
        if not (inspect.isclass(cls) and isinstance(name, str) and name and hasattr(cls, method)):
            raise InputError(
                f"plugin {offered.plugin}: {cls!r} is no {kind}. Give a class with a `name` and `{method}`."
            )
        earlier = self._offered[hook].setdefault(name, offered)
        if earlier.cls is not cls and not _are_copies(earlier, offered):
            owner = earlier.plugin
            if earlier.file and earlier.file != offered.file and owner == offered.plugin:
                owner = str(earlier.file.path)
            raise InputError(
                f"plugin {offered.plugin}: the {kind} name '{name}' is taken by plugin {owner}. "
                "Rename one of them."
            )
        return earlier

    def _register_file(self, file: PluginFile) -> None:
        module = file.load()
        with file.scope.active():
            found = self._register(module, file.path.name, None, file)
        if not found:
            log.warning(
                "plugin %s offers nothing. Add a function vnbench_strategies() that returns a list "
                "of classes, marked with @vnbench.hookimpl.",
                file.path.name,
            )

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
                    offered = self.add(hook, RegisteredClass(cls, plugin, version, file))
                    found = True
                    # Annotations are resolved through `sys.modules`, which holds this plugin's modules now.
                    with contextlib.suppress(Exception):  # reported if the class is used
                        type_hints(offered.cls)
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
            place = ""
            if frame.filename not in (__file__, plugin_file.__file__):
                place = f" ({Path(frame.filename).name}:{frame.lineno})"
            log.warning("plugin %s failed to load: %s: %s%s", plugin, type(error).__name__, error, place)


def _are_copies(first: RegisteredClass, second: RegisteredClass) -> bool:
    """Tell whether two classes come from copies of one plugin file, with the same modules beside each."""
    if not (first.file and second.file) or first.file == second.file:
        return False
    if first.file.source != second.file.source:
        return False
    return texts_of(first.file.dependencies()[0]) == texts_of(second.file.dependencies()[0])
