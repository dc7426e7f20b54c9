"""`vnbench solve`: the flags of `vnbench.solve`."""

import json
import logging
from pathlib import Path
from typing import Annotated

import typer

import vnbench
from vnbench.cli.options import as_typed, option


def solve(
    scenario: Annotated[str, option("NAME|FILE", "A bundled name or a TOML file. Default: demo.")] = "demo",
    alpha: Annotated[
        str | None, option("A", "Least cost − α · satisfaction. Default: the scenario's.")
    ] = None,
    target: Annotated[str | None, option("SHARE", "The cheapest plan that serves this: 99%.")] = None,
    budget: Annotated[str | None, option("COST", "The plan that serves the most for this.")] = None,
    confidence: Annotated[
        str | None, option("SHARE", "Make the target hold on unseen demand, with this confidence: 95%.")
    ] = None,
    curve: Annotated[bool, typer.Option("--curve", help="Also find the best plan at each cost.")] = False,
    require: Annotated[
        list[str] | None, option("IDS", "Stations that must be leased: s1,s7. May be repeated.")
    ] = None,
    forbid: Annotated[
        list[str] | None, option("IDS", "Stations that may not be leased. May be repeated.")
    ] = None,
    strategy: Annotated[str | None, option("NAME", "Default: lns to search, and benders to prove.")] = None,
    time_limit: Annotated[
        str | None, option("TIME", "90, 90s or 5m. Default: the scenario's, or else 60s.")
    ] = None,
    seed: Annotated[int, option("N", "For the search's random numbers. Default: 0.")] = 0,
    jobs: Annotated[
        int | None, option("N", "Runs side by side. Default: the number of cores, or 1 with --strategy.")
    ] = None,
    plugin: Annotated[list[Path] | None, option("FILE.py", "A one-file plugin. May be repeated.")] = None,
    out: Annotated[Path | None, option("DIR", "Write the plan here: CSV, GeoJSON and a page.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan as JSON.")] = False,
) -> None:
    """Find the best plan within a time limit, with its proven gap."""
    from vnbench.report.terminal.console import plain_console
    from vnbench.report.terminal.scores import print_curve, print_plan

    run = vnbench.solve(
        scenario,
        alpha=alpha,
        target=target,
        budget=budget,
        confidence=confidence,
        curve=curve,
        require=as_typed(require),
        forbid=as_typed(forbid),
        strategy=strategy,
        time_limit=time_limit,
        seed=seed,
        jobs=jobs,
        plugins=plugin,
        out=out,
    )
    if as_json:
        record = {"format": 1, **run.to_dict(), "gap": run.gap}
        if confidence is not None:
            record.setdefault("validation", None)
        print(json.dumps(record))
    else:
        console = plain_console()
        print_plan(run, console)
        print_curve(run, console)
    if out and run.selected is not None:
        logging.getLogger("vnbench").info("Plan: %s", out / "plan.md")
    met_goal = run.validation is not None or (run.train is not None and run.train.feasible)
    raise typer.Exit(0 if met_goal and not run.failed else 1)
