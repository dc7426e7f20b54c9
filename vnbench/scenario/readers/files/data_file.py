"""A file that a scenario names, as the reader of each format receives it."""

import importlib
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType

from vnbench.errors import InputError, list_some
from vnbench.scenario.readers.files.text_file import detect_unicode, read_first_bytes
from vnbench.scenario.schema import FileConfig


@dataclass(frozen=True)
class DataFile:
    """A file's path, with the scenario's keys that name it and say how to read it.

    Attributes:
        path: Where it lies.
        config: The keys.
        cleanup: Deletes its temporary folders once the scenario is built.
        member: If it was unpacked, its path within the archive, after a slash.
    """

    path: Path
    config: FileConfig
    cleanup: ExitStack
    member: str = ""

    @property
    def where(self) -> str:
        """Its name as the scenario spells it, which starts each message about it."""
        return (self.config.file or "") + self.member

    @cached_property
    def first_bytes(self) -> bytes:
        """Its first few thousand bytes, unpacked if it is gzipped."""
        return read_first_bytes(self.path, self.where)

    @property
    def first_text(self) -> str:
        """Its first characters after any white space, decoded well enough to tell its format."""
        encoding = detect_unicode(self.first_bytes) or "latin-1"
        return self.first_bytes.decode(encoding, "replace").lstrip("\ufeff \t\r\n")

    def make_folder(self) -> Path:
        """Make an empty folder that lasts until the scenario is built."""
        try:
            return Path(self.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="vnbench-")))
        except OSError as error:
            raise InputError(
                f"{self.where}: reading it needs a temporary folder: {error}. Set TMPDIR."
            ) from None

    def choice_error(self, things: str, names: list[str]) -> InputError:
        """Make the error for a file of several layers or members, of which `layer` picks none."""
        layer = self.config.layer
        fault = (
            f"it holds {len(names)} {things}" if layer is None else f"'{layer}' is not one of its {things}"
        )
        example = f"{self.member}/{names[0]}".lstrip("/")
        return InputError(
            f'{self.where}: {fault}: {list_some(names)} Name one beside `file`, as in layer = "{example}".'
        )

    def refuse_keys(self, keys: set[str]) -> None:
        """Raise an `InputError` if the scenario sets any of these keys for the file."""
        given = {key for key in keys & self.config.model_fields_set if getattr(self.config, key) is not None}
        if given:
            raise InputError(f"{self.where}: `{min(given)}` has no meaning for this kind of file. Remove it.")


def import_geo_extra(module: str, where: str) -> ModuleType:
    """Import a library of the `geo` extra that the file `where` needs, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{where}: reading this file needs {module}. Install it with: pip install 'vnbench[geo]'"
        ) from None
