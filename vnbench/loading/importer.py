"""Imports modules from their text, and never from Python's cache of bytecode.

That cache goes by a file's size and its time in whole seconds, so it can miss an edit that a digest sees.
"""

import importlib.util
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType

from vnbench.loading.sources import Source


class TextLoader(SourceFileLoader):
    """Loads a module from text in hand. Its file need not exist."""

    def __init__(self, name: str, source: Source) -> None:
        super().__init__(name, source.filename)
        self.source = source

    def get_source(self, fullname: str) -> str:
        """Return the text."""
        return self.source.text

    def get_code(self, fullname: str) -> CodeType:
        """Compile the text."""
        self.source.show_in_tracebacks()
        return compile(self.source.text, self.source.filename, "exec", dont_inherit=True)


def spec_from_source(name: str, source: Source) -> ModuleSpec:
    """Return what the import system needs in order to make a module from this text."""
    file = Path(source.filename)
    is_package = file.name == "__init__.py"
    spec = importlib.util.spec_from_file_location(
        name,
        file,
        loader=TextLoader(name, source),
        submodule_search_locations=[str(file.parent)] if is_package else None,
    )
    assert spec is not None
    return spec
