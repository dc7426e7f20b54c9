"""`vnbench plugin new` and `vnbench plugin check`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from vnbench.text import counted

app = typer.Typer(help="Start a strategy of your own, or test one.", no_args_is_help=True)


@app.command()
def new(name: Annotated[str, typer.Argument(metavar="NAME", help="Of the strategy and its folder.")]) -> None:
    """Write ./NAME: a package with a working strategy, a test and a README."""
    from vnbench.authoring.scaffold import scaffold

    scaffold(name, Path())
    print(
        f"Wrote ./{name}. Next:\n"
        f"  python -m pip install -e ./{name}\n"
        f"  vnbench plugin check {name}\n"
        f"  vnbench compare --strategies {name},greedy,random --max-evals 2000\n"
        f"  vnbench compare --suite quick --strategies {name}"
    )


@app.command()
def check(
    target: Annotated[
        str,
        typer.Argument(metavar="NAME|FILE.py", help="A strategy, with any options, or a one-file plugin."),
    ],
    plugin: Annotated[
        list[Path] | None, typer.Option(metavar="FILE.py", help="Also load this one-file plugin.")
    ] = None,
) -> None:
    """Test a strategy's answers, repeatability, budgets, edge cases, declarations and bounds."""
    from vnbench.authoring.check import check, to_check
    from vnbench.execution.supervisor import Supervisor

    entrants, failures, shown = to_check(target, plugin or []), 0, set()
    with Supervisor() as supervisor:
        for entrant in entrants:
            print(entrant.label)
            for verdict in check(entrant, supervisor):
                print(f"  {verdict.result}  {verdict.check:19}{verdict.detail}".rstrip(), flush=True)
                failures += verdict.result == "FAIL"
                if verdict.traceback and verdict.traceback not in shown:
                    shown.add(verdict.traceback)
                    print(verdict.traceback.rstrip(), file=sys.stderr)
    print(f"{counted(failures, 'check')} failed." if failures else "No check failed.")
    raise typer.Exit(1 if failures else 0)
