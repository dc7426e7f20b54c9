"""`vnbench merge`: joins result folders."""

from pathlib import Path
from typing import Annotated

import typer

import vnbench
from vnbench.cli.options import option
from vnbench.cli.output import announce_files


def merge(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Result folders. They are only read.")
    ],
    out: Annotated[Path, option("DIR", "A new folder, or a result folder to add to.")],
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no report.")] = False,
) -> None:
    """Join result folders into one."""
    announce_files(out, vnbench.merge(folders, out=out, report=not no_report))
