"""Opens a text file: unpacks it if it is gzipped, checks its size, and finds its encoding."""

import codecs
import contextlib
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self

from vnbench.errors import InputError
from vnbench.scenario import limits

_CHUNK = 1 << 22  # 4 MB
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_GUESSES = ("utf-8", "cp1252", "latin-1")
# The Windows code pages for Latin scripts agree on a few letters, which never make up a whole word.
_DOUBTFUL = re.compile(r"[^\x00-\x7fäöüÄÖÜßéÉóÓ€°§µ\xa0–—’“”]|[^\x00-\x7f]{3}|[“”](?<=\w.)\w")


@dataclass(frozen=True)
class TextFile:
    """A file that is known to decode. `guessed` says that it is not UTF-8, and nothing gave its encoding."""

    path: Path
    where: str
    encoding: str
    guessed: bool

    @classmethod
    def inspect(cls, path: Path, where: str, limit: limits.Limit, encoding: str | None = None) -> Self:
        """Check the file's size, and find its encoding: the one it shows, else `encoding`, else a guess."""
        _check_size(path, where, limit)
        start = read_first_bytes(path, where)
        stated = detect_unicode(start) or encoding
        if not stated and b"\0" in start:
            raise InputError(f"{where}: this is not a text file. Save it as CSV, or check the path.")
        candidates = (stated,) if stated else _GUESSES
        for candidate in candidates:
            if _decodes(path, where, candidate):
                return cls(path, where, candidate, guessed=not stated and candidate != "utf-8")
        raise InputError(f"{where}: this is not {stated} text. Save it as UTF-8, or set its `encoding`.")

    @contextlib.contextmanager
    def open(self) -> Iterator[IO[str]]:
        with _open_bytes(self.path, self.where) as file, io.TextIOWrapper(file, self.encoding) as text:
            yield text

    def find_doubtful_word(self) -> str | None:
        """Return the first word that another code page would spell differently, if there is one."""
        with self.open() as file:
            while chunk := file.read(_CHUNK):
                if not chunk.isascii() and (match := _DOUBTFUL.search(chunk)):
                    before = re.split(r'[\n\t,;|"]', chunk[max(match.start() - 20, 0) : match.start()])[-1]
                    return before + re.split(r'[\n\t,;|"]', chunk[match.start() : match.start() + 20])[0]
        return None


def read_text(path: Path, where: str, limit: limits.Limit, encoding: str | None = None) -> str:
    """Read a whole text file."""
    with TextFile.inspect(path, where, limit, encoding).open() as file:
        return file.read().lstrip("\ufeff")


def read_first_bytes(path: Path, where: str) -> bytes:
    """Read enough of a file to tell its format and encoding."""
    with _open_bytes(path, where) as file:
        return file.read(4096)


def detect_unicode(start: bytes) -> str | None:
    """Return the Unicode encoding that a file's first bytes show, if they show one."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # In UTF-16, every other byte of Latin text is zero.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


@contextlib.contextmanager
def _open_bytes(path: Path, where: str) -> Iterator[gzip.GzipFile | io.BufferedReader]:
    try:
        with path.open("rb") as file:
            gzipped = file.read(2) == b"\x1f\x8b"
        with gzip.open(path) if gzipped else path.open("rb") as unpacked:
            yield unpacked
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{where}: cannot read it: {error}. Save or download it again.") from None


def _check_size(path: Path, where: str, limit: limits.Limit) -> None:
    """Check the unpacked size a chunk at a time, so that a huge file is refused early."""
    limit.check(path.stat().st_size, where)
    read_by_line = limit is limits.TEXT_BYTES
    size = lines = 0
    with _open_bytes(path, where) as file:
        while chunk := file.read(_CHUNK):
            line_ends = chunk.count(b"\n") or chunk.count(b"\r")
            size += len(chunk)
            lines += line_ends
            limit.check(size, where)
            if read_by_line:
                limits.ROWS.check(lines, where)
                if len(chunk) == _CHUNK and not line_ends:
                    raise InputError(f"{where}: a line is past the limit of 4 MB. Give a table or a grid.")


def _decodes(path: Path, where: str, encoding: str) -> bool:
    try:
        with _open_bytes(path, where) as file, io.TextIOWrapper(file, encoding, newline="") as text:
            while text.read(_CHUNK):
                pass
    except LookupError:
        raise InputError(f"{where}: unknown encoding '{encoding}'. Give one such as 'cp1250'.") from None
    except UnicodeError:
        return False
    return True
