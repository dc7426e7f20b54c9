"""`vnbench evaluate`: the flags of `vnbench.evaluate`."""

import json
from pathlib import Path
from typing import Annotated

import typer


def evaluate(
    select: Annotated[str, typer.Option(metavar="IDS", help="Such as s1,s7,s9. '' leases nothing.")],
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
    from vnbench.api.evaluate import evaluate as score
    from vnbench.report.terminal.console import plain_console
    from vnbench.report.terminal.scores import print_scores

    found = score(scenario, select, alpha=alpha, plugins=plugin)
    if as_json:
        print(json.dumps(found.to_dict()))
        return
    console, count = plain_console(), len(found.selected)
    price = "" if found.alpha is None else f", α = {found.alpha:.10g}"
    stations = "1 station" if count == 1 else f"{count} stations"
    console.print(f"{found.scenario}{price}: {stations}, cost {found.cost:.10g}", style="bold")
    scores = {"train": found.train} | ({"test": found.test} if found.test else {})
    print_scores(scores, found.alpha is not None, console)
