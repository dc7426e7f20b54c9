"""What `vnbench strategies` shows."""

import dataclasses
import inspect
from collections.abc import Iterable
from typing import Annotated, Literal, get_args, get_origin

from rich.console import Group
from rich.table import Table
from rich.text import Text

from vnbench.hooks import Plugins, RegisteredClass
from vnbench.options import Option, options_of
from vnbench.strategy.protocol import Declarations
from vnbench.strategy.specs import StrategySpec


def overview(plugins: Plugins) -> Table:
    """Return a table of all strategies, each with a line on what it does."""
    rows = [(name, _summary(offered)) for name, offered in sorted(plugins.strategies.items())]
    return _table(("strategy", "what it does"), rows)


def details(spec: StrategySpec) -> Group:
    """Return one strategy's plugin, declarations and options."""
    offered, options = spec.offered, options_of(spec.offered.cls)
    lines = [
        f"{spec.name}: {_summary(offered)}",
        f"Plugin: {offered.plugin} {offered.version or ''}".strip(),
    ]
    required = {key for key, option in options.items() if option.default is dataclasses.MISSING}
    if required <= spec.options.keys():  # declarations may depend on options, so the strategy must be built
        lines.append(f"Declares: {declared_in_words(Declarations.of(spec.build(spec.options)))}")
    rows = [(key, _value(option.default), _meaning(option)) for key, option in options.items()]
    table = _table(("option", "default", "meaning"), rows) if rows else Text("It has no options.")
    return Group(Text("\n".join(lines) + "\n"), table)


def declared_in_words(declared: Declarations) -> str:
    """Return declarations as a phrase, such as "deterministic; goals alpha, target"."""
    traits = []
    if declared.deterministic:
        traits.append("deterministic")
    if not declared.uses_alpha:
        traits.append("ignores α")
    if declared.exact:
        traits.append("exact")
    if declared.proves_with_interference:
        traits.append("proves with interference")
    if declared.proves_with_required:
        traits.append("proves with required stations")
    traits.append(f"goals {', '.join(declared.goals)}")
    return "; ".join(traits)


def _summary(offered: RegisteredClass) -> str:
    text = inspect.cleandoc(offered.cls.__doc__ or "")
    # A dataclass without a docstring is given its signature as one.
    if text.startswith(f"{offered.cls.__name__}("):
        return ""
    first_paragraph = text.split("\n\n")[0]
    return " ".join(first_paragraph.split())


def _meaning(option: Option) -> str:
    hint = option.hint
    if get_origin(hint) is Annotated:
        hint = get_args(hint)[0]
    if get_origin(hint) is not Literal:
        return option.help.strip()
    choices = ", ".join(map(_value, get_args(hint)))
    return f"{option.help} One of {choices}.".strip()


def _value(value: object) -> str:
    if value is dataclasses.MISSING:
        return "required"
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return str(value)


def _table(headings: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> Table:
    table = Table(box=None, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    return table
