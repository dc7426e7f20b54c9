"""`vnbench evaluate`: the flags of `vnbench.evaluate`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import vnbench
from vnbench.cli.options import as_typed
from vnbench.text import counted


def evaluate(
    select: Annotated[
        list[str],
        typer.Option(
            metavar="IDS|FILE", help="Such as s1,s7,s9 or leased.csv. '' leases nothing. May be repeated."
        ),
    ],
    scenario: Annotated[
        str, typer.Option(metavar="NAME|FILE", help="A bundled name or a TOML file.")
    ] = "demo",
    alpha: Annotated[str | None, typer.Option(metavar="A", help="Default: the scenario's.")] = None,
    plugin: Annotated[
        list[Path] | None, typer.Option(metavar="FILE.py", help="A plugin with field or link models.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the scores as JSON.")] = False,
) -> None:
    """Score a selection of stations on the train and test samples."""
    from vnbench.report.terminal.console import plain_console
    from vnbench.report.terminal.scores import print_scores

    found = vnbench.evaluate(scenario, as_typed(select), alpha=alpha, plugins=plugin)
    if as_json:
        print(json.dumps(found.to_dict()))
        return
    console = plain_console()
    price = "" if found.alpha is None else f", α = {found.alpha:.10g}"
    stations = counted(len(found.selected), "station")
    console.print(f"{found.scenario}{price}: {stations}, cost {found.cost:.10g}", style="bold")
    scores = {"train": found.train}
    if found.test:
        scores["test"] = found.test
    print_scores(scores, found.alpha is not None, console)
