"""Reads the options to tune, from text such as `mine[rate=0.01..0.5,order=a|b,size=8]`."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from vnbench.errors import InputError
from vnbench.hooks import Plugins
from vnbench.options import options_of
from vnbench.strategy.specs import bracketed, expand_grid, split_strategies

if TYPE_CHECKING:
    from optuna import Trial

_NUMBER = r"[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"({_NUMBER}) *\.\. *({_NUMBER})")
_OPEN_RANGE = re.compile(rf"{_NUMBER} *\.\..*|\.\. *{_NUMBER}")
_LOGARITHMIC_FROM = 10  # the ratio of a range's ends
_DIGITS = 3


class Range(NamedTuple):
    """The numbers from `low` to `high`, both included. They are whole if those two are of type int."""

    low: float
    high: float

    @property
    def logarithmic(self) -> bool:
        return self.low > 0 and self.high >= _LOGARITHMIC_FROM * self.low

    def draw(self, trial: "Trial", key: str) -> str:
        """Return the trial's value, with no more digits than tell the range's values apart."""
        if isinstance(self.low, int) and isinstance(self.high, int):
            return str(trial.suggest_int(key, self.low, self.high, log=self.logarithmic))
        value = trial.suggest_float(key, self.low, self.high, log=self.logarithmic)
        size = value if self.logarithmic else self.high - self.low
        rounded = round(value, _DIGITS - 1 - math.floor(math.log10(size)))
        return f"{min(max(rounded, self.low), self.high):z.15g}"


@dataclass(frozen=True)
class SearchSpace:
    """A strategy with the options to search.

    Attributes:
        name: The strategy's.
        fixed: The options with one value, as they were written.
        ranges: Those with a range of numbers.
        choices: Those with a list of values, as they were written.
        defaults: The default of each searched option whose range or list holds it, in the form of a trial.
    """

    name: str
    fixed: Mapping[str, str]
    ranges: Mapping[str, Range]
    choices: Mapping[str, list[str]]
    defaults: Mapping[str, object]

    @classmethod
    def parse(cls, text: object, plugins: Plugins) -> "SearchSpace":
        """Read and check the text, or raise `InputError`."""
        example = "Write it like 'mine[rate=0.01..0.5,order=a|b]'."
        entries = list(split_strategies(text)) if isinstance(text, str) else []
        if len(entries) != 1:
            raise InputError(f"tune takes one strategy, as text, and not {text!r:.60}. {example}")
        name, given = entries[0]

        def value_of(key: str, written: str) -> object:
            return expand_grid(name, {key: [written]}, plugins)[0].options[key]

        options = options_of(expand_grid(name, {}, plugins)[0].offered.cls)
        fixed, ranges, choices = {}, {}, {}
        defaults: dict[str, object] = {}
        for key, texts in given.items():
            where = f"strategy {name}: option '{key}'"
            if ends := _ends(texts, where):
                ranges[key] = _range(value_of(key, ends[0]), value_of(key, ends[1]), where)
                default = options[key].default
                if isinstance(default, int | float) and ranges[key].low <= default <= ranges[key].high:
                    defaults[key] = default
                continue
            values = {written: value_of(key, written) for written in texts}
            if len(values) == 1:
                fixed[key] = texts[0]
                continue
            choices[key] = list(values)
            for written, value in values.items():
                if value == options[key].default:
                    defaults[key] = written
        if not (ranges or choices):
            raise InputError(f"strategy {name}: no option has a range or a list to search. {example}")
        return cls(name, fixed, ranges, choices, defaults)

    @property
    def untuned(self) -> str:
        """The strategy with its fixed options alone."""
        return bracketed(self.name, self.fixed)

    def draw(self, trial: "Trial") -> str:
        """Return the trial's setting, as text that `--strategies` takes."""
        texts = {key: span.draw(trial, key) for key, span in self.ranges.items()}
        texts |= {key: str(trial.suggest_categorical(key, own)) for key, own in self.choices.items()}
        return bracketed(self.name, dict(sorted({**self.fixed, **texts}.items())))


def _ends(texts: list[str], where: str) -> tuple[str, str] | None:
    """Return the two ends if the values are one range, and None if they are plain values."""
    if len(texts) == 1 and (match := _RANGE.fullmatch(texts[0])):
        return match[1], match[2]
    if any(_OPEN_RANGE.fullmatch(text) for text in texts):
        raise InputError(f"{where} is '{'|'.join(texts)}'. Give one range, as in 1..8, or a list, as in 1|8.")
    return None


def _range(low: object, high: object, where: str) -> Range:
    if not (isinstance(low, int | float) and isinstance(high, int | float)) or isinstance(low, bool):
        raise InputError(f"{where} is no number, so it has no range. List its values, as in a|b.")
    if low >= high:
        raise InputError(
            f"{where} has the range {low:g}..{high:g}. Put the lower end first, and below the other."
        )
    return Range(low, high)
