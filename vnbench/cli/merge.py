"""`vnbench merge`: joins result folders."""

import sys
from pathlib import Path
from typing import Annotated

import typer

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
    from vnbench.results import merging
    from vnbench.text import counted

    merged = merging.merge(folders, out)
    print(f"Added {counted(merged.added, 'run')}.", file=sys.stderr)
    if merged.repeated:
        repeated = counted(merged.repeated, "run was", "runs were")
        print(f"{repeated} made in more than one folder. The last folder's attempt counts.", file=sys.stderr)
    report = None
    if not no_report:
        from vnbench.report.document import write_report

        report = write_report(out)
    announce_files(out, report)
