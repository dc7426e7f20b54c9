"""What the terminal's tables share: a console that parses no markup, their look, and short figures."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from vnbench.text import printable


def plain_console() -> Console:
    """Return a console that takes users' names as plain text."""
    return Console(markup=False, emoji=False, highlight=False)


def plain(text: str, style: str = "") -> Text:
    """Blank out the control characters in a name or a message, which must not reach the terminal."""
    return Text(printable(text), style)


def new_table(first: str, *others: str) -> Table:
    """Return an empty table with a column of names, and then columns of figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
    table.add_column(first, overflow="fold")
    for heading in others:
        table.add_column(heading, justify="right", no_wrap=True, overflow="fold")
    return table


def duration(seconds: float) -> str:
    """Write a time to two or three digits, in seconds, minutes or hours."""
    if seconds < 10:
        return f"{seconds:.2f}s"
    if seconds < 100:
        return f"{seconds:.1f}s"
    if seconds < 600:
        return f"{seconds:.0f}s"
    if seconds < 6000:
        return f"{seconds / 60:.0f}m"
    return f"{seconds / 3600:.1f}h"


def limits(seconds: float, evaluations: int | None) -> str:
    """Write the limits of a run."""
    return f"{seconds:g} s or {evaluations:,} evals" if evaluations else f"{seconds:g} s"
