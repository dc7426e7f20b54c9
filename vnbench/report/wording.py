"""Numbers and lists, rounded and worded for a report."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from vnbench.text import markdown

if TYPE_CHECKING:
    from vnbench.analysis.overall import OverallRanking


def significant(value: float, digits: int = 4) -> str:
    """Round to significant digits, without an exponent at everyday sizes."""
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e10:
        return f"{value:.2g}"
    places = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:z,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def share(value: float) -> str:
    """Write a share as a percentage of three significant digits."""
    return significant(round(100 * value, 6), 3) + "%"


def p_value(p: float) -> str:
    """Write a p-value, with an extra digit near the level of significance."""
    if p < 0.001:
        return "< 0.001"
    return significant(p, 3 if 0.045 < p < 0.055 else 2)


def places_text(best: int, worst: int) -> str:
    """Write a range of places in a ranking."""
    return str(best) if best == worst else f"{best} to {worst}"


def pair_finding(result: "OverallRanking", first: int, second: int) -> str:
    """Say what the tests show of one strategy against another, both by index."""
    if not result.differ(first, second):
        return "equivalent" if result.equivalent(first, second) else "not told apart"
    direction = "better" if result.beats(first, second) else "worse"
    return f"{direction}, but equivalent" if result.equivalent(first, second) else direction


def tally(counts: Mapping[str, int]) -> str:
    """Write counts as in "9 finished, 1 error"."""
    return ", ".join(f"{number:,} {name}" for name, number in counts.items())


def with_misses(statuses: str, missed: int) -> str:
    """Add the number of answers that missed the goal to a tally of statuses."""
    return f"{statuses} ({missed:,} missed the goal)" if missed else statuses


def listed(names: Iterable[str], most: int = 5, joint: str = "and") -> str:
    """Join users' names into a phrase of markdown, of at most `most` items."""
    return joined(map(markdown, names), most, joint)


def joined(names: Iterable[str], most: int, joint: str = "and") -> str:
    """Join names into a phrase of at most `most` items, as they are."""
    items = list(names)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1:,} more"]
    *others, last = items
    return f"{', '.join(others)} {joint} {last}" if others else last


def limits_text(seconds: float, evaluations: int | None) -> str:
    """Write the limits of a run."""
    if evaluations is None:
        return f"{seconds:g} s"
    return f"{seconds:g} s and {evaluations:,} evaluations"
