"""What the commands' options share."""

import typer
from typer.models import OptionInfo


def option(metavar: str, text: str) -> OptionInfo:
    """Declare an option. Its help text states the default itself, where there is one."""
    return typer.Option(metavar=metavar, help=text, show_default=False)
