"""The most that some stations can serve: what they serve when all are leased, and none interferes."""

from typing import NamedTuple

import vnbench
from vnbench_toolbox.rows import Floats


class Ceiling(NamedTuple):
    """A satisfaction that no selection among some stations exceeds.

    Attributes:
        selection: All those stations. It reaches the ceiling unless they interfere.
        satisfaction: The ceiling.
        by_sample: Each sample's part of that, rounded down.
    """

    selection: vnbench.Selection
    satisfaction: float
    by_sample: Floats


def most_served(
    problem: vnbench.ProblemInstance, search: vnbench.Search, stations: vnbench.Selection
) -> float:
    """Return a satisfaction that no selection among the given stations exceeds."""
    if problem.monotone:
        return search.satisfaction(stations)
    return min(1.0, float(_served_without_interference(search, stations).sum()))


def find_ceiling(
    problem: vnbench.ProblemInstance, search: vnbench.Search, stations: vnbench.Selection
) -> Ceiling:
    """Return the ceiling of the given stations."""
    by_sample = _served_without_interference(search, stations)
    satisfaction = most_served(problem, search, stations)
    # Cuts may overstate by rounding. That would charge every selection for a shortfall that it does not have.
    excess = max(0.0, by_sample.sum() - satisfaction)
    return Ceiling(stations, satisfaction, (by_sample - excess).clip(0))


def _served_without_interference(search: vnbench.Search, stations: vnbench.Selection) -> Floats:
    constant, slope = search.cuts(stations)
    return constant + slope[:, stations].sum(axis=1)
