"""`vnbench report`: writes a result folder's report."""

from pathlib import Path
from typing import Annotated

import typer

from vnbench.cli.options import option


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    without: Annotated[
        list[str] | None, option("NAME", "Leave this strategy or label out. May be repeated.")
    ] = None,
    ioh: Annotated[Path | None, option("DIR", "Also write the runs here, for IOHanalyzer.")] = None,
) -> None:
    """Make a result folder's report again, from that folder alone."""
    from vnbench.report.data import ReportData
    from vnbench.report.document import report_on
    from vnbench.report.ioh import write_ioh
    from vnbench.results.reader import open_results

    data = ReportData(open_results(folder), without or [])
    if ioh is not None:
        write_ioh(data, ioh)
    print(report_on(data))
