"""`vnbench tune`: the flags of `vnbench.tune`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import vnbench
from vnbench.cli.options import option
from vnbench.cli.output import announce_files


def tune(
    strategy: Annotated[
        str, typer.Argument(metavar="STRATEGY", help="Such as 'mine[rate=0.01..0.5,order=a|b]'.")
    ],
    suite: Annotated[str, option("NAME", "quick or standard. Default: quick.")] = "quick",
    trials: Annotated[int, option("N", "Settings to try. Default: 40.")] = 40,
    seed: Annotated[int, option("N", "Of the search among settings. Default: 0.")] = 0,
    jobs: Annotated[int | None, option("N", "Runs at a time. Default: the number of cores.")] = None,
    plugin: Annotated[list[Path] | None, option("FILE.py", "A one-file plugin. May be repeated.")] = None,
    out: Annotated[
        Path | None, option("DIR", "An existing one is resumed. Default: a new one in runs/.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Search a strategy's options on a suite's tuning draws."""
    found = vnbench.tune(strategy, suite=suite, trials=trials, seed=seed, jobs=jobs, plugins=plugin, out=out)
    print(json.dumps(found.to_dict()) if as_json else found)
    announce_files(found.folder, None)
