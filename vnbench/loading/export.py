"""Lets the new interpreters that a strategy starts import its plugin file and the modules beside it.

Spawn, forkserver and joblib processes are given `sys.path`, and then import each function's module by name.
So a folder at the front of `sys.path` gets a stub for each of the plugin's modules. The first stub that is
imported enters the plugin's scope, and each stub replaces itself with the real module.
"""

import contextlib
import functools
import importlib
import pickle
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from vnbench.loading.plugin_file import PluginFile
from vnbench.loading.scope import ImportScope
from vnbench.loading.sources import Source, top_level

_CONTENTS = "plugin.pickle"
_STUB = f"from {__name__} import replace_stub\n\nreplace_stub(__name__, __file__)\n"


def export(folder: Path, file: PluginFile | None, sources: Mapping[str, Source]) -> None:
    """Write the stubs into a new folder, and put it on `sys.path`. Call it before entering the scope."""
    names = set(map(top_level, sources))
    if file:
        names.add(file.module_name)
    # Only a strategy that starts interpreters needs the stubs, so a full disk must not stop the others.
    with contextlib.suppress(OSError):
        if not (folder / _CONTENTS).exists():
            folder.mkdir(exist_ok=True)
            for name in names:
                (folder / f"{name}.py").write_text(_STUB)
            (folder / _CONTENTS).write_bytes(pickle.dumps((file, dict(sources))))
        sys.path.insert(0, str(folder))
        sys.path_importer_cache[str(folder)] = None  # type: ignore[assignment]  # this process needs no stub


@contextlib.contextmanager
def exported(file: PluginFile, sources: Mapping[str, Source]) -> Iterator[None]:
    """Export a plugin file from the calling process for a while."""
    with tempfile.TemporaryDirectory(prefix="vnbench-") as folder:
        export(Path(folder), file, sources)
        try:
            yield
        finally:
            with contextlib.suppress(ValueError):
                sys.path.remove(folder)


def replace_stub(name: str, stub: str) -> None:
    """Put the real module in `sys.modules`, which is where the import of its stub takes its result from."""
    del sys.modules[name]
    file, scope = _enter_scope(Path(stub).parent)
    if file and name == file.module_name:
        file.load_into(scope)
    else:
        importlib.import_module(name)


@functools.cache
def _enter_scope(folder: Path) -> tuple[PluginFile | None, ImportScope]:
    file, sources = pickle.loads((folder / _CONTENTS).read_bytes())
    scope = ImportScope(file.path.parent if file else None, sources)
    scope.enter()
    return file, scope
