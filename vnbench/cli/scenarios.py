"""`vnbench scenarios`: lists, describes and exports scenarios."""

import json
from pathlib import Path
from typing import Annotated

import typer

from vnbench.errors import InputError


def scenarios(
    source: Annotated[
        str | None, typer.Argument(metavar="[NAME|FILE]", help="Say what is understood of this one.")
    ] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write it out as plain files that load the same.")
    ] = None,
    example: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a made-up town's site lists and scenario here.")
    ] = None,
    plugin: Annotated[
        list[Path] | None, typer.Option(metavar="FILE.py", help="A plugin with field or link models.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """List the bundled scenarios and the models, or describe one scenario."""
    from vnbench.analysis.summary import catalogue, summary
    from vnbench.hooks import Plugins
    from vnbench.report.terminal.scenarios import print_catalogue, print_summary
    from vnbench.scenario import read_recipe
    from vnbench.scenario.export import copy_example, export_scenario

    if example:
        if source or export:
            raise InputError(
                "--example takes no scenario and no --export. Run: vnbench scenarios --example DIR"
            )
        path = copy_example(example)
        print(json.dumps({"format": 1, "example": str(path)}) if as_json else f"Wrote {path} and its files")
        return
    plugins = Plugins(plugin or ())
    if source is None:
        if export:
            raise InputError(
                "--export needs a scenario. Name one, as in: vnbench scenarios demo --export DIR"
            )
        facts, show = catalogue(plugins), print_catalogue
    else:
        recipe = read_recipe(source, plugins)
        scenario = recipe.build()
        facts, show = summary(scenario), print_summary
        if export:
            facts["export"] = str(export_scenario(export, scenario, recipe.config.links.model_dump()))
    if as_json:
        print(json.dumps(facts))
    else:
        show(facts)
