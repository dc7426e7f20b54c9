"""`vnbench saa`."""

import json
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vnbench.cli.options import option

if TYPE_CHECKING:
    from vnbench.analysis.saa import Assessment


def saa(
    scenario: Annotated[str, option("NAME|FILE", "One whose train samples are drawn, not read.")] = "demo",
    alpha: Annotated[str | None, option("A", "Default: the scenario's.")] = None,
    select: Annotated[
        str | None, option("IDS", "The selection to assess. Default: the solver's, at each size.")
    ] = None,
    samples: Annotated[
        str | None, option("LIST", "Such as 10,20,40. Default: half, once and twice the scenario's.")
    ] = None,
    points: Annotated[str | None, option("LIST", "Per sample and provider. Default: the scenario's.")] = None,
    replications: Annotated[str, option("N", "Independent draws of each size. Default: 20.")] = "20",
    gap: Annotated[str, option("SHARE", "The wanted gap, as a share of loss. Default: 1%.")] = "1%",
    strategy: Annotated[str, option("NAME", "An exact solver. Default: benders.")] = "benders",
    time_limit: Annotated[
        str | None, option("TIME", "Per replication. Default: the scenario's, or else 60s.")
    ] = None,
    jobs: Annotated[int | None, option("N", "Runs at a time. Default: the number of cores.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Make the runs on this Dask cluster.")] = None,
    plugin: Annotated[list[Path] | None, option("FILE.py", "A one-file plugin. May be repeated.")] = None,
    out: Annotated[
        Path | None, option("DIR", "An existing one is resumed or extended. Default: a new one in runs/.")
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no report.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the estimates as JSON.")] = False,
) -> None:
    """Estimate the gap to the true optimum, and how many samples are enough."""
    from vnbench.api import saa as api
    from vnbench.report.document import report_on

    question = api.SaaRequest(
        scenario=scenario,
        alpha=alpha,
        select=select,
        samples=samples,
        points=points,
        replications=replications,
        gap=gap,
        strategy=strategy,
        time_limit=time_limit,
        plugin=tuple(plugin or ()),
    )
    assessment, solved = api.saa(question, out, jobs=jobs, scheduler=scheduler)
    if as_json:
        _print_json(assessment, solved.folder)
    else:
        _print_table(assessment)
    log = logging.getLogger("vnbench")
    log.info("Results: %s", solved.folder)
    if not no_report:
        log.info("Report:  %s", report_on(solved.results))
    raise typer.Exit(int(solved.failed))


def _print_json(assessment: "Assessment", folder: Path) -> None:
    from vnbench.report.saa import rows

    best = assessment.recommended
    sizes = [
        {**row, "points": size.points, "selected": size.selected}
        for row, size in zip(rows(assessment), assessment.sizes, strict=True)
    ]
    facts = {key: getattr(assessment, key) for key in ("scenario", "alpha", "strategy", "wanted")}
    recommended = best and {"samples": best.samples, "points": best.points}
    print(
        json.dumps({"format": 1, "folder": str(folder), **facts, "sizes": sizes, "recommended": recommended})
    )


def _print_table(assessment: "Assessment") -> None:
    from vnbench.report.saa import advice, table, terms, title
    from vnbench.report.text import one_line

    lines = [title(assessment), *table(assessment).plain(), terms(assessment), "", *advice(assessment)]
    print("\n".join(line if line.isprintable() else one_line(line) for line in lines))
