"""Finds the files that a scenario names, on the local disk only."""

from pathlib import Path

from vnbench.errors import InputError, suggest

_NETWORK_PREFIXES = ("/vsi", "//", "\\\\")  # GDAL's virtual file systems, and network shares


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


def projection_file(path: Path) -> Path | None:
    """Return the .prj file beside a file, if there is one. It gives an ASCII grid's projection."""
    if path.suffix.lower() == ".gz":
        path = path.with_suffix("")
    for suffix in (".prj", ".PRJ"):
        if path.with_suffix(suffix).is_file():
            return path.with_suffix(suffix)
    return None
