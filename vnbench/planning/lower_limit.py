"""A lower confidence limit on expected satisfaction, for any distribution of shortfalls.

Expected satisfaction is the share `m` at which a sample's surplus, served − m · offered, has a mean of 0.
To test a share, stake a fixed part of one's capital on each sample's surplus. If the true share is `m` or
less, the capital has a mean of 1 or less, and by Ville's inequality it ever reaches 1 ÷ (1 − confidence) with
probability at most 1 − confidence. The limit is the highest share at which it does. So the limit holds for
any number of samples, even one that was chosen by watching the figures. The method is known as testing by
betting.

A stake needs a limit on how far a surplus can fall below 0. The closer it is, the fewer samples are needed.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from vnbench.model import Floats

# The capital is divided among these stakes. The largest is best when the samples are few or vary little.
_STAKES = 0.99 * 0.5 ** np.arange(10)
_PORTIONS = 1 / np.arange(1, 11) ** 2
_PORTIONS /= _PORTIONS.sum()
# A surplus falls below `Spread.deviation` with probability at most exp(-_RARITY).
_RARITY = 10.0
_BISECTIONS = 32


@dataclass(frozen=True)
class Spread:
    """What is known of the samples before any is seen, in the unit of `served` and `offered`.

    Attributes:
        largest: No sample offers more than this.
        deviation: How far a surplus may fall below its mean, but for rare samples.
    """

    largest: float
    deviation: float = math.inf

    @classmethod
    def of_independent_points(cls, points: Floats, demand: Floats, poisson: bool) -> Self:
        """Return the spread of drawn samples, given each provider's mean points and weighted demand.

        One point moves the surplus by no more than its own weighted demand, with any links. McDiarmid's
        inequality then bounds the deviation for fixed counts, and Bernstein's for Poisson counts.
        """
        per_point = demand / points
        squares = float(points @ per_point**2)
        if not poisson:
            return cls(float(demand.sum()), math.sqrt(_RARITY * squares / 2))
        step = _RARITY * float(per_point.max()) / 3
        return cls(math.inf, step + math.sqrt(step**2 + 2 * _RARITY * squares))


def lower_limit(served: Floats, offered: Floats, spread: Spread, confidence: float) -> float:
    """Return the one-sided limit of mean served ÷ mean offered, from independent samples."""
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        share = (low + high) / 2
        if _log_capital(served - share * offered, share, spread) >= -math.log1p(-confidence):
            low = share
        else:
            high = share
    return low


def fewest_samples(target: float, confidence: float) -> int:
    """Return how many equal samples, all served in full, show a target when only their size is known."""
    winnings = np.log1p(_STAKES * (1 - target) / target)
    low, high = 0, math.ceil((math.log(2) - math.log1p(-confidence)) / winnings[0]) + 1
    while high - low > 1:
        middle = (low + high) // 2
        if _log_total(middle * winnings) >= -math.log1p(-confidence):
            high = middle
        else:
            low = middle
    return high


def _log_capital(surplus: Floats, share: float, spread: Spread) -> float:
    """Return the logarithm of the capital after betting on each surplus."""
    if share * spread.largest <= spread.deviation:
        returns = surplus / (share * spread.largest)
    else:
        # Losses past the deviation are forgiven. A fee on every bet, of their mean at most, keeps it fair.
        fee = spread.deviation * math.exp(-_RARITY) / _RARITY
        returns = (surplus - fee) / (spread.deviation + fee)
    return _log_total(np.log1p(np.outer(_STAKES, returns.clip(-1))).sum(axis=1))


def _log_total(log_growth: Floats) -> float:
    """Return the logarithm of all portions together, given that of each one's growth."""
    return float(np.logaddexp.reduce(np.log(_PORTIONS) + log_growth))
