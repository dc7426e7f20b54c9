"""Finds the files that a scenario names, on the local disk only."""

from pathlib import Path

from vnbench.errors import InputError, suggest

_NETWORK_PREFIXES = ("/vsi", "//", "\\\\")  # GDAL's virtual file systems, and network shares
WORLD_FILES = (".tfw", ".tifw", ".wld")
# The suffixes of side files: those that replace a file's own suffix, and those that follow it.
_REPLACING = (".prj", ".dbf", ".shx", ".cpg", *WORLD_FILES)
_APPENDED = (".aux.xml", ".msk", "-wal")
_LONGEST_NAME = 256  # bytes


def find_file(folder: Path, name: str, where: str) -> Path:
    """Return the path of a readable file, whose name may start from `folder` and use either slash."""
    if "://" in name or name.startswith(_NETWORK_PREFIXES):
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
    hint = suggest(path.name, sorted(set(beside) - {path.name})) if beside else ""
    raise InputError(
        f"{where}: there is no file {path}. Paths start from the scenario's folder. {hint}".strip()
    )


def side_file_names(name: str) -> list[str]:
    """Return the names of all the files that may lie beside a file and change how it is read."""
    return [side for suffix in (*_REPLACING, *_APPENDED) for side in _names_with(name, suffix)]


def side_file(path: Path, suffix: str) -> Path | None:
    """Return the file with this suffix that belongs to a file, if there is one."""
    for name in _names_with(path.name, suffix):
        if len(name.encode(errors="replace")) < _LONGEST_NAME and path.with_name(name).is_file():
            return path.with_name(name)
    return None


def side_files(path: Path) -> list[Path]:
    """Return the files beside a file that may change how it is read."""
    return list(filter(None, (side_file(path, suffix) for suffix in (*_REPLACING, *_APPENDED))))


def _names_with(name: str, suffix: str) -> list[str]:
    """Spell a side file's name, with its suffix in either case. That of a.asc.gz is that of a.asc."""
    if Path(name).suffix.lower() in (".gz", ".bz2", ".xz"):
        name = Path(name).stem
    start = name if suffix in _APPENDED else Path(name).stem
    return [start + suffix, start + suffix.upper()]
