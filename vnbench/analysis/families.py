"""How the scenarios of a study are related: by the file they came from, and the keys swept in it."""

import json
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

from vnbench.analysis.standings import Contest

_SEED = "seed"

SweptValue = str | int | float


@dataclass(frozen=True)
class Family:
    """The scenarios of one name that agree on some swept keys. With all its keys, it is one scenario."""

    base: str
    keys: tuple[tuple[str, SweptValue], ...] = ()

    @classmethod
    def of(cls, base: str, keys: Mapping[str, object]) -> "Family":
        return cls(base, tuple((key, _hashable(value)) for key, value in keys.items()))

    def __str__(self) -> str:
        keys = ",".join(f"{key}={value_text(value)}" for key, value in self.keys)
        return f"{self.base}[{keys}]" if keys else self.base

    def get(self, key: str) -> SweptValue | None:
        return dict(self.keys).get(key)

    def without(self, *unwanted: str) -> "Family":
        """Return the wider family in which these keys may have any value."""
        kept = [(key, value) for key, value in self.keys if key not in unwanted]
        return Family(self.base, tuple(sorted(kept)))

    @property
    def any_draw(self) -> "Family":
        """The family of this scenario with any seed."""
        return self.without(_SEED)


Families = Mapping[str, Family]  # by scenario label


def draw_numbers(
    contests: list[Contest], families: Families, layout: Callable[[str], Hashable]
) -> dict[str, int]:
    """Number the independent draws, by scenario label.

    With the same swept seed, scenarios of one file or one `layout` of stations are one draw.
    """
    numbers: dict[Hashable, int] = {}
    found = {}
    for contest in contests:
        family = families[contest.scenario]
        identities = [
            contest.instance,
            (family.base, family.get(_SEED)),
            (layout(contest.instance), family.get(_SEED)),
        ]
        number = next((numbers[identity] for identity in identities if identity in numbers), len(numbers))
        for identity in identities:
            numbers.setdefault(identity, number)
        found[contest.scenario] = number
    return found


def _hashable(value: object) -> SweptValue:
    """Turn a swept value into one that can key a dictionary: a number, or else text."""
    if isinstance(value, str | int | float) and not isinstance(value, bool):
        return value
    if isinstance(value, list | tuple):
        return "+".join(value_text(_hashable(item)) for item in value)
    return json.dumps(value, ensure_ascii=False, sort_keys=True)


def value_text(value: SweptValue) -> str:
    """Write a swept value as it appears in a label."""
    return f"{value:.10g}" if isinstance(value, float) else str(value)
