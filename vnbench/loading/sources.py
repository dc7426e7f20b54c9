"""Reads the source of modules, and finds the other modules that they import."""

import ast
import contextlib
import functools
import importlib.util
import linecache
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib.machinery import ModuleSpec
from importlib.metadata import Distribution, entry_points
from pathlib import Path
from typing import NamedTuple

LIBRARY_FOLDERS = ("site-packages", "dist-packages")


class Source(NamedTuple):
    """The text of one Python file."""

    filename: str
    text: str

    @classmethod
    def read(cls, path: str | Path) -> "Source":
        """Read a file. One that is missing or is not text counts as empty."""
        try:
            return cls(str(path), importlib.util.decode_source(Path(path).read_bytes()))
        except (OSError, SyntaxError, UnicodeDecodeError):
            return cls(str(path), "")

    def show_in_tracebacks(self) -> None:
        """Make tracebacks quote this text, even where the file is missing or has since been edited."""
        linecache.cache[self.filename] = (len(self.text), None, self.text.splitlines(True), self.filename)


def texts_of(sources: Mapping[str, Source]) -> dict[str, str]:
    """Return each module's text without its path, which differs between machines."""
    return {name: source.text for name, source in sources.items()}


def top_level(module: str) -> str:
    """Return `a` for `a.b.c`."""
    return module.partition(".")[0]


@functools.lru_cache(maxsize=256)
def imported_names(text: str) -> frozenset[str]:
    """Return the top-level names in a text's absolute imports, those inside functions included."""
    names = []
    with contextlib.suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.append(node.module)
    return frozenset(map(top_level, names))


def follow_imports(
    names: Iterable[str], folder: Path | None, package: str | None = None
) -> tuple[dict[str, Source], frozenset[str]]:
    """Follow imports through the modules in `folder`, through `package` and through `vnbench_*` packages.

    Returns the source of those modules by name, and every top-level name that was met. Stored runs are
    identified by a digest of these sources, so a change to which modules count makes users' runs again.
    """
    sources: dict[str, Source] = {}
    seen: set[str] = set()
    waiting = set(names)
    while waiting:
        name = waiting.pop()
        seen.add(name)
        if name in ("vnbench", "__main__"):
            continue
        origin = locate(name)
        if origin is None:
            continue
        if name == package or name.startswith("vnbench_") or path_entry(origin) == folder:
            for module, source in read_modules(name, origin):
                sources[module] = source
                waiting |= imported_names(source.text) - seen
    return sources, frozenset(seen)


def locate(name: str) -> Path | None:
    """Return the file of a top-level module, or the `__init__.py` of a package, which need not exist."""
    try:
        return origin_of(importlib.util.find_spec(name))
    except (ImportError, ValueError):
        return None


def origin_of(spec: ModuleSpec | None) -> Path | None:
    """Return the file of a module that has been found, as `locate` does."""
    if spec is None:
        return None
    if spec.origin and spec.origin.endswith(".py"):
        return Path(spec.origin).resolve()
    folders = list(spec.submodule_search_locations or ())
    return Path(folders[0]).resolve() / "__init__.py" if folders else None


def path_entry(origin: Path) -> Path:
    """Return the folder that holds a top-level module or package."""
    return origin.parent.parent if origin.stem == "__init__" else origin.parent


def read_modules(name: str, origin: Path) -> Iterator[tuple[str, Source]]:
    """Yield the name and source of a module, or of every module in a package."""
    if origin.name != "__init__.py":
        yield name, Source.read(origin)
        return
    root = origin.parent
    for path in sorted(root.rglob("*.py")):
        parts = path.relative_to(root).with_suffix("").parts
        if not all(part.isidentifier() for part in parts):
            continue
        for depth in range(len(parts)):
            yield ".".join([name, *parts[:depth]]), Source.read(root.joinpath(*parts[:depth], "__init__.py"))
        if parts[-1] != "__init__":
            yield ".".join([name, *parts]), Source.read(path)


def is_installed(package: str) -> bool:
    """Tell whether a worker on another machine is expected to have this top-level package itself."""
    plugins = installed_plugins()
    if package in plugins or package == "vnbench":
        return True
    origin = None if package == "__main__" else locate(package)
    if origin is None:
        return False
    folder = path_entry(origin)
    if folder.name in LIBRARY_FOLDERS:
        return True
    # In an editable install, code that plugins share lies beside them and has no entry point.
    return package.startswith("vnbench_") and any(
        folder == plugin.parents[1] for plugin in map(locate, plugins) if plugin
    )


def installed_plugins() -> dict[str, Distribution | None]:
    """Return the distribution of each top-level package that has a `vnbench` entry point."""
    return _plugins_on(tuple(sys.path))


@functools.lru_cache(maxsize=4)
def _plugins_on(path: tuple[str, ...]) -> dict[str, Distribution | None]:
    """Read the entry points. `path` is only the key of the cache."""
    return {top_level(point.module): point.dist for point in entry_points(group="vnbench")}
