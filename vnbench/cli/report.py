"""`vnbench report`: writes a result folder's report."""

from pathlib import Path
from typing import Annotated

import typer


def report(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]) -> None:
    """Make a result folder's report again, from that folder alone."""
    from vnbench.report.document import write_report

    print(write_report(folder))
