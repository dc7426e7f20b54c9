"""`vnbench report`: writes a result folder's report."""

from pathlib import Path
from typing import Annotated

import typer

import vnbench
from vnbench.cli.options import option


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    without: Annotated[
        list[str] | None, option("NAME", "Leave this strategy or label out. May be repeated.")
    ] = None,
    ioh: Annotated[Path | None, option("DIR", "Also write the runs here, for IOHanalyzer.")] = None,
) -> None:
    """Make a result folder's report again, from that folder alone."""
    print(vnbench.write_report(folder, without=without, ioh=ioh))
