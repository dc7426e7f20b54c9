"""The assumption that *leasing everything serves the most*. The exact solvers take it from here alone."""

from typing import NamedTuple

import vnbench
from vnbench_toolbox.rows import Floats


class Ceiling(NamedTuple):
    """The most that any selection of some stations serves.

    Attributes:
        selection: A selection that serves it. If this one misses a target, all do.
        satisfaction: Its satisfaction.
        by_sample: Each sample's part of that, rounded down.
    """

    selection: vnbench.Selection
    satisfaction: float
    by_sample: Floats


def find_ceiling(search: vnbench.Search, stations: vnbench.Selection) -> Ceiling:
    """Return the ceiling of the given stations, which is what they serve when all are leased."""
    constant, slope = search.cuts(stations)
    satisfaction = search.satisfaction(stations)
    by_sample = constant + slope[:, stations].sum(axis=1)
    # Cuts may overstate by rounding. That would charge every selection for a shortfall that it does not have.
    excess = max(0.0, by_sample.sum() - satisfaction)
    return Ceiling(stations, satisfaction, (by_sample - excess).clip(0))
