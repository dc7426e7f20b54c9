"""`vnbench strategies`: lists the strategies and their options."""

from pathlib import Path
from typing import Annotated

import typer


def strategies(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Show this one's options.")] = None,
    plugin: Annotated[
        list[Path] | None, typer.Option(metavar="FILE.py", help="Also load this one-file plugin.")
    ] = None,
) -> None:
    """List the strategies, or the options of one."""
    from rich.console import Console

    from vnbench.authoring.catalogue import details, overview
    from vnbench.hooks import Plugins
    from vnbench.strategy.specs import parse_strategies

    plugins = Plugins(plugin or ())
    if name:
        Console().print(*map(details, parse_strategies(name, plugins)))
    else:
        Console().print(overview(plugins))
