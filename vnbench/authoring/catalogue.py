"""What `vnbench strategies` shows."""

import dataclasses
import inspect
from typing import Annotated, Any, Literal, get_args, get_origin

from rich.console import Group
from rich.table import Table
from rich.text import Text

from vnbench.hooks import Plugins, RegisteredClass
from vnbench.options import Option, options_of
from vnbench.strategy.protocol import Declarations
from vnbench.strategy.specs import StrategySpec


def overview(plugins: Plugins) -> Table:
    rows = [(name, _summary(offered)) for name, offered in sorted(plugins.strategies.items())]
    return _table(("strategy", "what it does"), rows)


def details(entrant: StrategySpec) -> Group:
    offered, options = entrant.offered, options_of(entrant.offered.cls)
    lines = [
        f"{entrant.name}: {_summary(offered)}",
        f"Plugin: {offered.plugin} {offered.version or ''}".strip(),
    ]
    if all(
        option.default is not dataclasses.MISSING or key in entrant.options for key, option in options.items()
    ):
        lines.append(f"Declares: {declared_in_words(Declarations.of(entrant.build(entrant.options)))}")
    rows = [(key, _value(option.default), _meaning(option)) for key, option in options.items()]
    table = _table(("option", "default", "meaning"), rows) if rows else Text("It has no options.")
    return Group(Text("\n".join(lines) + "\n"), table)


def declared_in_words(declared: Declarations) -> str:
    traits = {
        "deterministic": declared.deterministic,
        "ignores α": not declared.uses_alpha,
        "exact": declared.exact,
        f"goals {', '.join(declared.goals)}": True,
    }
    return "; ".join(trait for trait, holds in traits.items() if holds)


def _summary(offered: RegisteredClass) -> str:
    text = inspect.cleandoc(offered.cls.__doc__ or "")
    # A dataclass without a docstring is given its signature as one.
    return "" if text.startswith(f"{offered.cls.__name__}(") else " ".join(text.split("\n\n")[0].split())


def _meaning(option: Option) -> str:
    kind = get_args(option.hint)[0] if get_origin(option.hint) is Annotated else option.hint
    choices = f"One of {', '.join(map(_value, get_args(kind)))}." if get_origin(kind) is Literal else ""
    return f"{option.help} {choices}".strip()


def _value(value: Any) -> str:
    if value is dataclasses.MISSING:
        return "required"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _table(headings: tuple[str, ...], rows: list[Any]) -> Table:
    table = Table(box=None, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    return table
