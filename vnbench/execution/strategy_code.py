"""A strategy's code: its digest, and what a worker must be sent in order to run it."""

import contextlib
import functools
import io
import linecache
import marshal
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle

from vnbench.errors import InputError
from vnbench.execution.fingerprint import Fingerprint, digest_of
from vnbench.loading.plugin_file import PluginFile
from vnbench.loading.sources import (
    Source,
    follow_imports,
    installed_plugins,
    is_installed,
    locate,
    texts_of,
    top_level,
)
from vnbench.strategy.protocol import SelectionStrategy


@dataclass(frozen=True)
class StrategyCode:
    """Describes code from an installed `package`, a plugin `file`, or else a script or notebook."""

    digest: str
    imports: frozenset[str]  # top-level names
    package: str | None = None
    file: PluginFile | None = None
    # The modules that lie beside a file or a script and that it imports, by name.
    siblings: dict[str, Source] = field(default_factory=dict)
    # A script's or a notebook's text, for tracebacks.
    listings: tuple[Source, ...] = ()
    module: str = ""  # the one that defines the strategy's class
    has_warm_up: bool = False
    bundled: bool = False  # whether it is part of vnbench's own distribution

    @property
    def is_script(self) -> bool:
        """Whether no worker could import the class, so that it travels whole."""
        return not (self.package or self.file)


def code_of(cls: type, file: PluginFile | None = None) -> StrategyCode:
    """Describe the code of a strategy's class. `file` is the plugin file that offers it, if one does."""
    package = top_level(cls.__module__)
    if file:
        code = _file_code(file)
    elif is_installed(package):
        code = _package_code(package)
    else:
        code = _script_code(cls)
    return replace(code, module=cls.__module__, has_warm_up=hasattr(cls, "warm_up"))


def installed_code(package: str) -> StrategyCode | None:
    """Describe a package as it is now on this machine, or return None if it is not installed."""
    return _package_code(package) if is_installed(package) else None


def installed_sources(code: StrategyCode) -> dict[str, Source]:
    """Read, on this machine, the installed modules that a digest covers. They are not sent to workers."""
    if code.package:
        return follow_imports({code.package}, None, code.package)[0]
    return follow_imports({name for name in code.imports if name.startswith("vnbench_")}, None)[0]


def package_digest(package: str, sources: dict[str, Source]) -> str:
    """Return the digest of an installed package that has these sources."""
    distribution = installed_plugins().get(package)
    return digest_of(distribution.version if distribution else None, texts_of(sources))


def _package_code(package: str) -> StrategyCode:
    sources, imports = follow_imports({package}, None, package)
    distribution = installed_plugins().get(package)
    bundled = distribution is not None and distribution.name == "vnbench"
    return StrategyCode(package_digest(package, sources), imports, package=package, bundled=bundled)


def _file_code(file: PluginFile) -> StrategyCode:
    with file.scope.active():
        sources, imports = file.dependencies()
        siblings = _not_installed(sources)
    return StrategyCode(digest_of(file.source, texts_of(sources)), imports, file=file, siblings=siblings)


def _script_code(cls: type) -> StrategyCode:
    fingerprint = Fingerprint(cls.__module__)
    class_digest = fingerprint.of(cls)
    sources, imports = follow_imports(map(top_level, fingerprint.modules), _script_folder(cls.__module__))
    listings = tuple(Source(name, "".join(linecache.getlines(name))) for name in fingerprint.filenames)
    digest = digest_of(class_digest, texts_of(sources))
    return StrategyCode(digest, imports, siblings=_not_installed(sources), listings=listings)


def _script_folder(module: str) -> Path:
    """Return the folder that holds a script or its top-level package. A notebook's is the working one."""
    package = top_level(module)
    if package != module and (origin := locate(package)):
        return origin.parent.parent
    script = getattr(sys.modules.get(module), "__file__", None)
    return Path(script).resolve().parent if script else Path.cwd()


def _not_installed(sources: dict[str, Source]) -> dict[str, Source]:
    return {name: source for name, source in sources.items() if not is_installed(top_level(name))}


def pack_strategy(strategy: SelectionStrategy, code: StrategyCode) -> bytes:
    """Pickle a strategy for a worker, or raise `InputError`."""
    buffer = io.BytesIO()
    try:
        with _pickling(code):
            _Pickler(buffer).dump(strategy)
    except Exception as error:
        raise InputError(
            f"strategy {strategy.name} cannot be sent to a worker: {error}. Create such objects inside "
            "`select`, or put the class in a file and give that as a plugin."
        ) from None
    return buffer.getvalue()


@contextlib.contextmanager
def _pickling(code: StrategyCode) -> Iterator[None]:
    """Have a plugin file's classes pickled by name, and a script's whole."""
    module = sys.modules.get(code.module)
    with contextlib.ExitStack() as stack:
        if code.file:
            stack.enter_context(code.file.scope.active())
        elif code.is_script and module is not None:
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


class _Pickler(cloudpickle.Pickler):
    """Unlike cloudpickle, keeps the file names in code, for tracebacks, and keeps functions cached."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, functools._lru_cache_wrapper) and value.__module__ == "__main__":
            return _with_lru_cache, (value.__wrapped__, value.cache_parameters())
        # That module imports numba, and there is no kernel before it has been imported.
        kernels = sys.modules.get("vnbench.slicing.kernel_cache")
        if kernels and kernels.has_cache(value):
            return kernels.rebuild_with_cache, value.__reduce__()
        return super().reducer_override(value)


def _with_lru_cache(function: Callable[..., object], parameters: dict[str, Any]) -> Callable[..., object]:
    return functools.lru_cache(**parameters)(function)
