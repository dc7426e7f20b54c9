"""What the commands' options share."""

import typer
from typer.models import OptionInfo


def option(metavar: str, text: str) -> OptionInfo:
    """Declare an option. Its help text states the default itself, where there is one."""
    return typer.Option(metavar=metavar, help=text, show_default=False)


def as_typed(texts: list[str] | None) -> str | list[str]:
    """Return the text of an option that was given once, and else the list of its texts."""
    return texts[0] if texts and len(texts) == 1 else texts or []
