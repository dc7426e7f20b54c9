"""Finding, unpacking and decoding a file."""

import codecs
import contextlib
import gzip
import importlib
import io
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from vnbench.errors import InputError, suggest
from vnbench.scenario import limits

_CHUNK = 1 << 22
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def find_file(folder: Path, name: str, where: str) -> Path:
    if "://" in name or name.startswith(("/vsi", "//", "\\\\")):
        raise InputError(f"{where} is '{name}'. Scenarios read local files only: download it first.")
    try:
        for spelling in (name, name.replace("\\", "/")):
            path = folder / Path(spelling).expanduser()
            if path.is_file():
                path.open("rb").close()
                return path.resolve()
        beside = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{where}: cannot read {name}: {error}. Give a readable file.") from None
    hint = suggest(path.name, set(beside) - {path.name}) if beside else ""
    raise InputError(
        f"{where}: there is no file {path}. Paths start from the scenario's folder. {hint}".strip()
    )


def sidecar(path: Path) -> Path | None:
    """The .prj file that gives an ASCII grid's projection."""
    plain = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    return next((prj for prj in map(plain.with_suffix, (".prj", ".PRJ")) if prj.is_file()), None)


def geo_extra(module: str, where: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{where}: reading this file needs {module}. Install it with: pip install 'vnbench[geo]'"
        ) from None


def _is_gzipped(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


@contextlib.contextmanager
def unpacked(path: Path, where: str) -> Iterator[Any]:
    try:
        with gzip.open(path) if _is_gzipped(path) else path.open("rb") as file:
            yield file
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{where}: cannot read it: {error}. Save or download it again.") from None


def first_bytes(path: Path, where: str) -> bytes:
    with unpacked(path, where) as file:
        return file.read(4096)


def opening(path: Path, where: str) -> str:
    """The first characters, decoded well enough to tell the kind of file."""
    start = first_bytes(path, where)
    return start.decode(_marked_encoding(start) or "latin-1", "replace").lstrip("\ufeff \t\r\n")


@dataclass(frozen=True)
class TextFile:
    """`guessed` says that nothing in the file or the scenario gave its encoding."""

    path: Path
    where: str
    encoding: str
    guessed: bool

    @classmethod
    def inspect(cls, path: Path, where: str, limit: limits.Limit, encoding: str | None = None) -> "TextFile":
        _check_size(path, where, limit)
        start = first_bytes(path, where)
        stated = _marked_encoding(start) or encoding
        if not stated and b"\0" in start:
            raise InputError(f"{where}: this is not a text file. Save it as CSV, or check the path.")
        for candidate in [stated] if stated else ["utf-8", "cp1252", "latin-1"]:
            if _decodes(path, where, candidate):
                return cls(path, where, candidate, not stated and candidate != "utf-8")
        raise InputError(f"{where}: this is not {stated} text. Save it as UTF-8, or set its `encoding`.")

    @contextlib.contextmanager
    def open(self) -> Iterator[IO[str]]:
        with unpacked(self.path, self.where) as file, io.TextIOWrapper(file, self.encoding) as text:
            yield text


def read_text(path: Path, where: str, limit: limits.Limit, encoding: str | None = None) -> str:
    with TextFile.inspect(path, where, limit, encoding).open() as file:
        return file.read().lstrip("\ufeff")


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _check_size(path: Path, where: str, limit: limits.Limit) -> None:
    limit.check(path.stat().st_size, where)
    size = lines = 0
    with unpacked(path, where) as file:
        while chunk := file.read(_CHUNK):
            ends = chunk.count(b"\n") or chunk.count(b"\r")
            size, lines = size + len(chunk), lines + ends
            limit.check(size, where)
            if limit is limits.TEXT_BYTES:  # read a line at a time
                limits.ROWS.check(lines, where)
                if len(chunk) == _CHUNK and not ends:
                    raise InputError(f"{where}: a line is past the limit of 4 MB. Give a table or a grid.")


def _decodes(path: Path, where: str, encoding: str) -> bool:
    try:
        with unpacked(path, where) as file, io.TextIOWrapper(file, encoding, newline="") as text:
            while text.read(_CHUNK):
                pass
    except LookupError:
        raise InputError(f"{where}: unknown encoding '{encoding}'. Give one such as 'cp1250'.") from None
    except UnicodeError:
        return False
    return True
