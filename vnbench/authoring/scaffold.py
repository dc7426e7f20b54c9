"""`plugin new`: writing a plugin package from the templates."""

import importlib.util
import keyword
import re
import shutil
from importlib.resources import files
from pathlib import Path
from string import Template

from vnbench.errors import InputError
from vnbench.hooks import Plugins

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*")
_LONGEST_NAME = 40
# Where each template goes in the new package.
_FILES = {
    "pyproject.txt": "pyproject.toml",
    "readme.txt": "README.md",
    "strategy.txt": "src/$module/__init__.py",
    "test.txt": "tests/test_$module.py",
}


def scaffold(name: str, parent: Path) -> Path:
    """Write a plugin package into a new folder, `parent / name`, and return that."""
    if not _NAME.fullmatch(name) or len(name) > _LONGEST_NAME:
        raise InputError(
            f"{name!r} cannot name a plugin. Use up to {_LONGEST_NAME} letters, digits and single hyphens, "
            "starting with a letter, as in tabu-search."
        )
    folder = parent / name
    values = _template_values(name)
    if folder.exists() or folder.is_symlink():
        raise InputError(f"{folder} exists, and is never overwritten. Move it, or choose another name.")
    if name in Plugins().strategies or importlib.util.find_spec(values["module"]):
        raise InputError(f"the name '{name}' is taken by an installed plugin. Choose another.")
    try:
        folder.mkdir()
        _write_files(folder, values)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}. Try in another folder.") from None
    return folder


def _template_values(name: str) -> dict[str, str]:
    words = re.split("[-_]", name)
    module = "_".join(["vnbench", *words]).lower()
    cls = "".join(word.capitalize() for word in words)
    if keyword.iskeyword(cls) or cls == "Annotated":  # the template imports that name
        cls += "Strategy"
    return {"name": name, "module": module, "distribution": module.replace("_", "-"), "cls": cls}


def _write_files(folder: Path, values: dict[str, str]) -> None:
    try:
        for template, place in _FILES.items():
            text = (files(__package__) / "template" / template).read_text(encoding="utf-8")
            path = folder / Template(place).substitute(values)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(Template(text).substitute(values), encoding="utf-8")
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)  # half a package would block the next try
        raise
