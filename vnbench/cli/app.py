"""The command tree, and the exit status."""

import sys
from typing import Annotated

import typer

import vnbench
from vnbench.cli import compare, evaluate, merge, plugin, report, saa, scenarios, solve, strategies, tune
from vnbench.cli.output import show_log
from vnbench.errors import InputError
from vnbench.streams import tolerate_any_encoding

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
app.command()(compare.compare)
app.command()(evaluate.evaluate)
app.command()(solve.solve)
app.command()(saa.saa)
app.command()(tune.tune)
app.command()(merge.merge)
app.command()(report.report)
app.command()(strategies.strategies)
app.command()(scenarios.scenarios)
app.add_typer(plugin.app, name="plugin")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"vnbench {vnbench.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Compare ways to choose which base stations to lease."""


def main() -> None:
    """Run the command line. Bad input ends it with one line and status 2."""
    tolerate_any_encoding()
    show_log()
    try:
        app(prog_name="vnbench")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
