"""The hooks through which plugins offer classes, and the registry of what they offer.

A new kind of plugin class needs a method of `Specifications`, an entry in `_KINDS` and a `Plugins` property.
"""

import contextlib
import inspect
import logging
import traceback
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import NamedTuple

import pluggy

from vnbench.errors import InputError, suggest
from vnbench.loading import plugin_file
from vnbench.loading.plugin_file import PluginFile
from vnbench.loading.sources import texts_of
from vnbench.options import type_hints
from vnbench.streams import diverted_prints

hookspec = pluggy.HookspecMarker("vnbench")
hookimpl = pluggy.HookimplMarker("vnbench")
"""Marks a plugin's function as a hook.

The function is named `vnbench_strategies`, `vnbench_field_models` or `vnbench_link_models`, takes no
arguments and returns a list of classes.
"""

log = logging.getLogger("vnbench")


class Specifications:
    """The hooks. Each returns classes that have a `name`, and whose dataclass fields are their options."""

    @hookspec
    def vnbench_strategies(self) -> list[type]:
        """Return classes with `select(problem, search)`."""
        raise NotImplementedError

    @hookspec
    def vnbench_field_models(self) -> list[type]:
        """Return classes with `density(x, y, rng)`: bit/s per km² at pixel centres, `len(y)` × `len(x)`."""
        raise NotImplementedError

    @hookspec
    def vnbench_link_models(self) -> list[type]:
        """Return classes with `quality(distance, range)`: from 0 to 1, for each pair within range.

        docs/radio.md says what else a link model may ask for and give.
        """
        raise NotImplementedError


class _Kind(NamedTuple):
    """What a hook offers, and the method that makes a class one of those."""

    noun: str
    method: str


_KINDS = {
    "vnbench_strategies": _Kind("strategy", "select"),
    "vnbench_field_models": _Kind("field model", "density"),
    "vnbench_link_models": _Kind("link model", "quality"),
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
    """The classes that the installed plugins and the given files offer.

    A plugin that fails to import costs a warning, and is named in `failed`. One that is written wrongly
    raises `InputError`.
    """

    def __init__(self, files: Iterable[str | Path] = ()) -> None:
        self._classes: dict[str, dict[str, RegisteredClass]] = {hook: {} for hook in _KINDS}
        self.files = [PluginFile.read(path) for path in files]
        self.failed: list[str] = []
        self._load_installed()
        for file in dict.fromkeys(self.files):
            self._load_file(file)
            _warn_of_hidden_siblings(file)

    @property
    def strategies(self) -> dict[str, RegisteredClass]:
        """The selection strategies, by name."""
        return self._classes["vnbench_strategies"]

    @property
    def field_models(self) -> dict[str, RegisteredClass]:
        """The models of a demand field, by name."""
        return self._classes["vnbench_field_models"]

    @property
    def link_models(self) -> dict[str, RegisteredClass]:
        """The models of a link's quality, by name."""
        return self._classes["vnbench_link_models"]

    def add(self, hook: str, new: RegisteredClass) -> RegisteredClass:
        """Register a class, and return its entry, which is the earlier one if it was registered before."""
        noun, method = _KINDS[hook]
        cls, name = new.cls, getattr(new.cls, "name", None)
        if not (inspect.isclass(cls) and isinstance(name, str) and name and hasattr(cls, method)):
            raise InputError(
                f"plugin {new.plugin}: {cls!r} is no {noun}. Give a class with a `name` and `{method}`."
            )
        earlier = self._classes[hook].setdefault(name, new)
        if _is_replaceable(earlier) and not _is_replaceable(new):
            earlier = self._classes[hook][name] = new
        if _is_replaceable(new) and not _is_replaceable(earlier):
            return earlier
        if earlier.cls is not cls and not _are_copies(earlier, new):
            owner = earlier.plugin
            if earlier.file and earlier.file != new.file and owner == new.plugin:
                owner = str(earlier.file.path)
            raise InputError(
                f"plugin {new.plugin}: the {noun} name '{name}' is taken by plugin {owner}. "
                "Rename one of them."
            )
        return earlier

    def _load_installed(self) -> None:
        given = {file.path for file in self.files}
        for point in sorted(entry_points(group="vnbench"), key=lambda point: point.value):
            with self._guarded(point.value):
                module = point.load()
                filename = getattr(module, "__file__", None)
                if filename and Path(filename).resolve() in given:
                    continue  # a file that is given and also installed counts once
                version = point.dist.version if point.dist else None
                for hook, cls in _call_hooks(module, point.value):
                    self.add(hook, RegisteredClass(cls, point.value, version))

    def _load_file(self, file: PluginFile) -> None:
        plugin = file.path.name
        with self._guarded(plugin):
            module = file.load()
            with file.scope.active():
                offers = _call_hooks(module, plugin)
                for hook, cls in offers:
                    registered = self.add(hook, RegisteredClass(cls, plugin, file=file))
                    # Annotations are resolved through `sys.modules`, which holds this plugin's modules now.
                    with contextlib.suppress(Exception):  # reported if the class is used
                        type_hints(registered.cls)
            if not offers:
                log.warning(
                    "plugin %s offers nothing. Add a function vnbench_strategies() that returns a list "
                    "of classes, marked with @vnbench.hookimpl.",
                    plugin,
                )

    @contextlib.contextmanager
    def _guarded(self, plugin: str) -> Iterator[None]:
        """Keep a plugin's prints off the results, and its failure from the other plugins."""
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


def _call_hooks(module: object, plugin: str) -> list[tuple[str, type]]:
    """Return each class that a plugin offers, with the name of its hook."""
    manager = pluggy.PluginManager("vnbench")
    manager.add_hookspecs(Specifications)
    _check_hook_names(manager, module, plugin)
    try:
        manager.register(module, plugin)
    except pluggy.PluginValidationError:
        raise InputError(f"plugin {plugin}: hooks take no arguments. Remove them.") from None
    offers: list[tuple[str, type]] = []
    for hook in _KINDS:
        for returned in getattr(manager.hook, hook)():
            classes = [returned] if inspect.isclass(returned) else returned
            offers += [(hook, cls) for cls in classes]
    return offers


def _check_hook_names(manager: pluggy.PluginManager, module: object, plugin: str) -> None:
    """Refuse a misspelt or unmarked hook, which pluggy would pass over in silence."""
    for name, _ in inspect.getmembers(module, inspect.isroutine):
        mark = manager.parse_hookimpl_opts(module, name)
        hook = name
        if mark:
            hook = mark.get("specname") or name
        if hook not in _KINDS and (mark or name.startswith("vnbench_")):
            raise InputError(f"plugin {plugin}: unknown hook '{hook}'. {suggest(hook, _KINDS)}")
        if hook in _KINDS and not mark:
            raise InputError(f"plugin {plugin}: {name} is not marked. Put @vnbench.hookimpl above it.")


def _warn_of_hidden_siblings(file: PluginFile) -> None:
    for path in file.hidden_siblings():
        log.warning(
            "plugin %s does not get %s, since an installed module has that name. Rename it.",
            file.path.name,
            path.relative_to(file.path.parent),
        )


def _is_replaceable(registered: RegisteredClass) -> bool:
    """Tell whether a class gives way to another of its name. A subclass does not inherit that.

    Whatever is bundled after the first release sets `replaceable`, as others may have used its name first.
    """
    return vars(registered.cls).get("replaceable") is True


def _are_copies(first: RegisteredClass, second: RegisteredClass) -> bool:
    """Tell whether two classes come from copies of one plugin file, with the same modules beside each."""
    if not (first.file and second.file) or first.file == second.file:
        return False
    if first.file.source != second.file.source:
        return False
    first_modules, _ = first.file.dependencies()
    second_modules, _ = second.file.dependencies()
    return texts_of(first_modules) == texts_of(second_modules)
