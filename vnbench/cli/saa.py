"""`vnbench saa`: the flags of `vnbench.saa`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import vnbench
from vnbench.cli.options import as_typed, option
from vnbench.cli.output import announce_files


def saa(
    scenario: Annotated[str, option("NAME|FILE", "One whose train samples are drawn, not read.")] = "demo",
    alpha: Annotated[str | None, option("A", "Default: the scenario's.")] = None,
    select: Annotated[
        list[str] | None,
        option("IDS|FILE", "The selection to assess, as for evaluate. Default: the solver's, at each size."),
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
    result = vnbench.saa(
        scenario,
        alpha=alpha,
        select=as_typed(select) if select else None,
        samples=samples,
        points=points,
        replications=replications,
        gap=gap,
        strategy=strategy,
        time_limit=time_limit,
        jobs=jobs,
        scheduler=scheduler,
        plugins=plugin,
        out=out,
        report=not no_report,
    )
    print(json.dumps(result.to_dict()) if as_json else result)
    announce_files(result.folder, result.report)
    raise typer.Exit(int(result.failed))
