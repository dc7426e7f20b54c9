"""The command reference and the README against the program. Run this file to rewrite the reference."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main

from vnbench.cli.app import app

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "commands.md"
OPENING = """# Commands

Results go to standard output; progress, warnings and errors to standard error.
`vnbench --version` prints the version. A terminal without UTF-8 gets `alpha` for α, and an escape such as
`\\u0141` for a letter that it lacks. JSON is always ASCII.

| exit status | meaning |
|---|---|
| 0 | done |
| 1 | a run ended as `error` or `killed`, or a check or a target failed |
| 2 | bad input, or a folder or a cluster that cannot be used |
| 130 | Ctrl-C, except while `solve` is searching |
"""


def commands(group, prefix):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{prefix} {name}")
        else:
            yield f"{prefix} {name}", command


def row(parameter):
    if parameter.param_type_name == "argument":
        name = parameter.metavar or parameter.name.upper()
    else:
        name = parameter.opts[0] + ("" if parameter.is_flag else f" {parameter.metavar or 'VALUE'}")
    cells = f"`{name}`", ("Required. " if parameter.required else "") + (parameter.help or "")
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def reference():
    sections = [
        "\n".join(
            [f"## `{name}`", "", " ".join(command.help.split()), "", "| argument | meaning |", "|---|---|"]
        )
        + "".join(f"\n{row(parameter)}" for parameter in command.params)
        for name, command in commands(typer.main.get_command(app), "vnbench")
    ]
    return OPENING + "".join(f"\n{section}\n" for section in sections)


def test_the_command_reference_matches_the_commands():
    assert PAGE.read_text(encoding="utf-8") == reference()


def test_help_imports_nothing_heavy():
    check = "import sys, vnbench.cli; print(*{'numpy', 'scipy', 'numba', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == ""


@pytest.mark.parametrize("study", ["thesis", "demand-laws", "future-work"])
def test_a_committed_study_passes_a_dry_run(study):
    arguments = ["compare", "--study", ROOT / "reports" / study / "study.toml", "--dry-run"]
    printed = subprocess.check_output([sys.executable, "-m", "vnbench", *arguments], text=True)
    assert re.search(r"[1-9][\d,]* runs: 0 done", printed)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
