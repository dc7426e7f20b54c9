"""Unpacks the one data file that an archive holds, so that the reader of its format sees a plain file."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO, Any

from vnbench.errors import InputError, list_some
from vnbench.scenario import limits
from vnbench.scenario.readers.files.data_file import DataFile
from vnbench.scenario.readers.files.paths import side_file_names
from vnbench.scenario.readers.files.text_file import detect_unicode

_DATA_SUFFIXES = (
    ".csv .tsv .tab .psv .xlsx .json .geojson .shp .gpkg .kml .kmz .osm .pbf .tif .tiff .asc .xyz .gz .zip"
)
_TEXT_SUFFIXES = (".txt", ".dat", "")
_DOCUMENT = re.compile(r"read_?me|lisez|liesmich|licen[cs]e|copying|copyright|metadata", re.I)
_WORKBOOK_PARTS = {"xl/workbook.xml", "[Content_Types].xml", "mimetype"}
_COMPRESSIONS: dict[re.Pattern[bytes], Callable[..., Any]] = {
    re.compile(rb"BZh\d1AY&SY"): bz2.open,
    re.compile(rb"\xfd7zXZ\0"): lzma.open,
}
_MOST_NESTED = 3
_CHUNK = 1 << 22
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


def unpack(file: DataFile) -> DataFile:
    """Return the file itself, or else the file within it, which lasts until the scenario is built."""
    for _ in range(_MOST_NESTED + 1):
        try:
            inner = _decompress(file) or _extract(file)
        except InputError:
            raise
        except _DAMAGED as error:
            raise InputError(
                f"{file.where}: cannot unpack this archive: {error}. Download it again, or unpack it first."
            ) from None
        if inner is None:
            return file
        file = inner
    raise InputError(f"{file.where}: archives are nested past the limit of {_MOST_NESTED}. Unpack it first.")


def _decompress(file: DataFile) -> DataFile | None:
    """Unpack a compressed file. Gzipped text is left, since the text readers unpack it as they go."""
    with file.path.open("rb") as stream:
        start = stream.read(10)
    if file.first_bytes[257:262] == b"ustar":
        raise InputError(f"{file.where}: this is a tar archive. Unpack it first, or pack its files as a zip.")
    opener = next((opener for magic, opener in _COMPRESSIONS.items() if magic.match(start)), None)
    if start.startswith(b"\x1f\x8b") and b"\0" in file.first_bytes and not detect_unicode(file.first_bytes):
        opener = gzip.open
    if opener is None:
        return None
    folder = file.make_folder()
    name = file.path.stem
    with opener(file.path, "rb") as stream:
        _copy(stream, folder / name, file.where)
    for side in side_file_names(name):
        if file.path.with_name(side).is_file():
            (folder / side).symlink_to(file.path.with_name(side))
    return replace(file, path=folder / name)


def _extract(file: DataFile) -> DataFile | None:
    """Unpack the chosen member of a zip archive, and its side files."""
    if not file.first_bytes.startswith((b"PK\x03\x04", b"PK\x05\x06")) or file.path.suffix.lower() == ".xlsx":
        return None
    with zipfile.ZipFile(file.path) as archive:
        limits.ARCHIVE_MEMBERS.check(len(archive.infolist()), file.where)
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            return None
        members = {_path_of(member): member for member in archive.infolist() if not member.is_dir()}
        chosen, layer = _choose_member(archive, members, file)
        wanted = {name.lower() for name in (chosen.name, *side_file_names(chosen.name))}
        parts = [path for path in members if path.parent == chosen.parent and path.name.lower() in wanted]
        limits.UNPACKED_BYTES.check(sum(members[path].file_size for path in parts), file.where)
        folder = file.make_folder()
        # Only the last part of a name is used, so no member is written outside the folder.
        for path in parts:
            with archive.open(members[path]) as stream:
                _copy(stream, folder / path.name.lower(), file.where)
    config = file.config.model_copy(update={"layer": layer})
    return replace(file, path=folder / chosen.name.lower(), config=config, member=f"{file.member}/{chosen}")


def _path_of(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def _choose_member(
    archive: zipfile.ZipFile, members: dict[PurePosixPath, zipfile.ZipInfo], file: DataFile
) -> tuple[PurePosixPath, str | None]:
    """Return the member to read, and what is left of `layer` to choose within it."""
    visible = [path for path in members if path.name[:1] not in ("", ".") and "__MACOSX" not in path.parts]
    texts = [path for path in visible if path.suffix.lower() in _TEXT_SUFFIXES]
    texts = [path for path in texts if not _DOCUMENT.search(path.stem)]
    data = [path for path in visible if path.suffix.lower() in _DATA_SUFFIXES.split()]
    data += [path for path in texts if _looks_like_table(archive, members[path])]
    data = data or texts
    layer = file.config.layer
    if layer is not None:
        for paths, spell in (
            (visible, str),
            (visible, lambda path: path.name),
            (data, lambda path: path.stem),
        ):
            found = [path for path in paths if spell(path).casefold() == layer.casefold()]
            if len(found) == 1:
                return found[0], None
        for path in data:
            if layer.startswith(f"{path}/"):
                return path, layer.removeprefix(f"{path}/")
    if not data:
        held = list_some([str(path) for path in visible]) if visible else "nothing."
        raise InputError(
            f"{file.where}: this archive holds no table or map that is known by its suffix, but: {held} "
            'If one is meant, name it beside `file`, as in layer = "NAME".'
        )
    if len(data) == 1 and (layer is None or data[0].suffix.lower() in (".gpkg", ".zip")):
        return data[0], layer
    raise file.choice_error("files", sorted(map(str, data)))


def _looks_like_table(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    """Say whether most of a text's first lines have as many of one separator, or it starts as a grid does."""
    with archive.open(member) as stream:
        lines = stream.read(8192).splitlines()[:20]
    for separator in b",;\t|":
        counts = [line.count(separator) for line in lines]
        if any(count and counts.count(count) > max(len(lines) / 2, 1) for count in counts):
            return True
    return bool(lines) and lines[0].lower().startswith(b"ncols")


def _copy(stream: IO[bytes], target: Path, where: str) -> None:
    with target.open("wb") as copy:
        while chunk := stream.read(_CHUNK):
            limits.UNPACKED_BYTES.check(copy.tell() + len(chunk), where)
            copy.write(chunk)
