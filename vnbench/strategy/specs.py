"""Parses the strategies that a user asks for: text such as `ga[beta=0.5|0.7],sdep`, classes and objects."""

import inspect
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from vnbench.errors import InputError, suggest
from vnbench.hooks import Plugins, RegisteredClass
from vnbench.options import configure, options_of, parse_options
from vnbench.strategy.option_text import option_text, plain_value
from vnbench.strategy.protocol import SelectionStrategy

MAX_GRID = 10_000
# One entry of a list: a name, any options in brackets, and a comma or the end.
_ENTRY = re.compile(r"\s*([^\[\],]*?)\s*(?:\[([^\[\]]*)\])?\s*(?:,|\Z)")


@dataclass(frozen=True, eq=False)
class StrategySpec:
    """A strategy, with the options that the user gave it."""

    name: str
    offered: RegisteredClass
    options: Mapping[str, object]

    @property
    def label(self) -> str:
        """The name and the options, for messages. `study.labels` makes the label that is stored."""
        return bracketed(
            self.name, {key: option_text(value).text for key, value in sorted(self.options.items())}
        )

    def options_for(self, scenario: str, tables: Mapping[str, Mapping[str, object]]) -> dict[str, object]:
        """Return the options of the scenario's `[strategies.NAME]` table, overridden by the user's."""
        where = f"scenario {scenario}: [strategies.{self.name}]"
        return {**parse_options(self.offered.cls, tables.get(self.name, {}), where), **self.options}

    def build(self, options: Mapping[str, object]) -> SelectionStrategy:
        """Return a new instance of the strategy with these options."""
        with self.offered.imports():
            return configure(self.offered.cls, options, f"strategy {self.label}")


def bracketed(name: str, texts: Mapping[str, str]) -> str:
    """Write a name with its settings, as in `ga[beta=0.7,elite=2]`."""
    if not texts:
        return name
    settings = ",".join(f"{key}={text}" for key, text in texts.items())
    return f"{name}[{settings}]"


def parse_strategies(wanted: object, plugins: Plugins) -> list[StrategySpec]:
    """Parse text, a strategy class, a configured strategy, or a list of any of these. Repeats are dropped."""
    found: list[StrategySpec] = []
    by_label: dict[str, list[StrategySpec]] = {}
    entries = wanted if isinstance(wanted, list | tuple) else [wanted]
    for entry in entries:
        for spec in _from_entry(entry, plugins):
            namesakes = by_label.setdefault(spec.label, [])
            if not any(_same_options(spec, other) for other in namesakes):
                namesakes.append(spec)
                found.append(spec)
    if not found:
        raise InputError("no strategy was named. Give some, such as ga,sdep.")
    return found


def expand_grid(name: str, choices: Mapping[str, Iterable[object]], plugins: Plugins) -> list[StrategySpec]:
    """Return one spec for each combination of the options' values."""
    if name not in plugins.strategies:
        raise InputError(
            f"unknown strategy '{name}'. {suggest(name, sorted(plugins.strategies))} "
            "`vnbench strategies` lists them, and --plugin FILE.py adds your own."
        )
    offered = plugins.strategies[name]
    values = {
        key: [parse_options(offered.cls, {key: value}, f"strategy {name}")[key] for value in given]
        for key, given in choices.items()
    }
    size = math.prod(map(len, values.values()))
    if not 0 < size <= MAX_GRID:
        raise InputError(f"strategy {name}: its grid has {size:,} settings. Give from 1 to {MAX_GRID:,}.")
    return [
        StrategySpec(name, offered, dict(zip(values, chosen, strict=True)))
        for chosen in itertools.product(*values.values())
    ]


def _from_entry(entry: object, plugins: Plugins) -> list[StrategySpec]:
    if isinstance(entry, str):
        return [
            spec for name, choices in split_strategies(entry) for spec in expand_grid(name, choices, plugins)
        ]
    return [_from_object(entry, plugins)]


def split_strategies(text: str) -> Iterator[tuple[str, dict[str, list[str]]]]:
    """Yield each name in a list of strategies, with the values of its options as they were written."""
    position, text = 0, text.strip()
    while position < len(text):
        entry = _ENTRY.match(text, position)
        if not entry or not entry[1]:
            raise InputError(
                f"strategies: cannot read '{text[position:]}'. Write them like 'ga[beta=0.5|1],sdep'."
            )
        yield entry[1], _choices(entry[1], entry[2] or "")
        position = entry.end()


def _choices(name: str, text: str) -> dict[str, list[str]]:
    """Split the text between the brackets into the values of each option."""
    choices: dict[str, list[str]] = {}
    for setting in filter(str.strip, text.split(",")):
        key, equals, values = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(
                f"strategy {name}: '{key}' is no setting. Write key=value, or key=a|b for a grid."
            )
        if key in choices:
            raise InputError(f"strategy {name}: option '{key}' is set twice. Write {key}=a|b for a grid.")
        choices[key] = [value.strip() for value in values.split("|")]
    return choices


def _from_object(strategy: object, plugins: Plugins) -> StrategySpec:
    """Register a class or an object's class. Fields that differ from their defaults count as given."""
    cls: Any = strategy if inspect.isclass(strategy) else type(strategy)
    offered = plugins.add("vnbench_strategies", RegisteredClass(cls, cls.__module__))
    if inspect.isclass(strategy):
        return StrategySpec(cls.name, offered, {})
    options = options_of(cls)
    if not options and getattr(strategy, "__dict__", None):
        raise InputError(
            f"strategy {cls.name}: each run builds it anew, so its attributes would be lost. "
            "Make it a dataclass with them as fields."
        )
    changed = {
        key: getattr(strategy, key)
        for key, option in options.items()
        if not _equal(getattr(strategy, key), option.default)
    }
    return StrategySpec(cls.name, offered, parse_options(cls, changed, f"strategy {cls.name}"))


def _same_options(first: StrategySpec, second: StrategySpec) -> bool:
    if first.options.keys() != second.options.keys():
        return False
    return all(_equal(value, second.options[key]) for key, value in first.options.items())


def _equal(first: object, second: object) -> bool:
    """Compare any two values. Arrays and tables, whose `==` gives no plain answer, count as different."""
    if first is second:
        return True
    try:
        return (plain_value(first) == plain_value(second)) is True
    except (ValueError, TypeError):
        return False
