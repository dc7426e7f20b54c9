"""`vnbench solve`: the flags of `vnbench.solve`."""

import json
import logging
from pathlib import Path
from typing import Annotated

import typer

import vnbench
from vnbench.cli.options import option


def solve(
    scenario: Annotated[str, option("NAME|FILE", "A bundled name or a TOML file. Default: demo.")] = "demo",
    alpha: Annotated[
        str | None, option("A", "Least cost − α · satisfaction. Default: the scenario's.")
    ] = None,
    target: Annotated[str | None, option("SHARE", "The cheapest plan that serves this: 99%.")] = None,
    budget: Annotated[str | None, option("COST", "The plan that serves the most for this.")] = None,
    strategy: Annotated[str | None, option("NAME", "Default: lns, then benders from its answer.")] = None,
    time_limit: Annotated[
        str | None, option("TIME", "90, 90s or 5m. Default: the scenario's, or else 60s.")
    ] = None,
    seed: Annotated[int, option("N", "For the search's random numbers. Default: 0.")] = 0,
    plugin: Annotated[list[Path] | None, option("FILE.py", "A one-file plugin. May be repeated.")] = None,
    out: Annotated[Path | None, option("DIR", "Write the plan here: CSV, GeoJSON and a page.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan as JSON.")] = False,
) -> None:
    """Find the best plan within a time limit, with its proven gap."""
    from vnbench.report.terminal.console import plain_console
    from vnbench.report.terminal.scores import print_plan

    run = vnbench.solve(
        scenario,
        alpha=alpha,
        target=target,
        budget=budget,
        strategy=strategy,
        time_limit=time_limit,
        seed=seed,
        plugins=plugin,
        out=out,
    )
    if as_json:
        print(json.dumps({"format": 1, **run.to_dict(), "gap": run.gap}))
    else:
        print_plan(run, plain_console())
    if out and run.selected is not None:
        logging.getLogger("vnbench").info("Plan: %s", out / "plan.md")
    met_goal = run.train is not None and run.train.feasible
    raise typer.Exit(0 if met_goal and not run.failed else 1)
