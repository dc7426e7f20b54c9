"""A plugin that is one Python file, with the modules beside it."""

import hashlib
import importlib.util
import sys
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from vnbench.errors import InputError
from vnbench.loading.scope import ImportScope
from vnbench.loading.sources import Source, follow_imports, imported_names, locate

MODULE_PREFIX = "vnbench_file_"

# Files in one folder share a scope, so that a class which both import is one class.
_scopes: dict[Path, ImportScope] = {}


@dataclass(frozen=True)
class PluginFile:
    """A file given with `--plugin`. It carries its text, so a worker runs the same code without the file."""

    path: Path
    source: str

    @classmethod
    def read(cls, path: str | Path) -> "PluginFile":
        """Read the file, or raise `InputError`."""
        try:
            return cls(Path(path).resolve(), importlib.util.decode_source(Path(path).read_bytes()))
        except OSError as error:
            raise InputError(f"plugin {path}: {error.strerror}. Give the path of a Python file.") from None
        except (SyntaxError, UnicodeDecodeError):
            raise InputError(f"plugin {path}: this is not UTF-8 text. Save it as UTF-8.") from None

    @property
    def module_name(self) -> str:
        """The file's name in `sys.modules`. It enters the digest of an option that the file defines."""
        return MODULE_PREFIX + hashlib.sha256(self.source.encode()).hexdigest()[:16]

    @property
    def scope(self) -> ImportScope:
        """The scope of the file's folder in the calling process."""
        folder = self.path.parent
        if folder not in _scopes:
            _scopes[folder] = ImportScope(folder)
        return _scopes[folder]

    def load(self) -> ModuleType:
        """Run the file, unless it has been run before and none of the modules beside it has changed."""
        if self.scope.is_outdated():
            del _scopes[self.path.parent]
        with self.scope.active():
            return self.load_into(self.scope)

    def load_into(self, scope: ImportScope) -> ModuleType:
        """Run the file as a module of an active scope, unless the scope has it already."""
        name, filename = self.module_name, str(self.path)
        loaded = sys.modules.get(name)
        if loaded is not None and loaded.__file__ == filename:
            return loaded
        Source(filename, self.source).show_in_tracebacks()
        module = ModuleType(name)
        module.__file__ = filename
        scope.adopt(name, module)
        try:
            exec(compile(self.source, filename, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        return module

    def dependencies(self) -> tuple[dict[str, Source], frozenset[str]]:
        """Return the modules that count as part of the plugin, and every top-level name that it imports."""
        with self.scope.active():
            return follow_imports(imported_names(self.source), self.path.parent)

    def hidden_siblings(self) -> list[Path]:
        """Return the modules beside the file whose names it imports, but which installed ones have taken."""
        hidden = []
        with self.scope.active():
            for name in sorted(self.dependencies()[1]):
                for path in (self.path.with_name(f"{name}.py"), self.path.with_name(name) / "__init__.py"):
                    if path != self.path and path.is_file() and locate(name) != path.resolve():
                        hidden.append(path)
        return hidden
