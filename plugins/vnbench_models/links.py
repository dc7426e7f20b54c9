"""Link models: a link's quality, from 0 to 1, within a station's range.

`quality` takes each link's length and its station's range, in metres. Beyond the range there is no link
under any model, but one that has `snr_db` may interfere there.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge, Gt, Le
from numpy.typing import NDArray

from vnbench import LinkMath

Floats = NDArray[np.float64]

_NEAREST = 1e-3  # of the range: the signal is no stronger nearer than this


@dataclass(frozen=True)
class Disc:
    """Full quality up to the range."""

    name = "disc"

    def quality(self, distance: Floats, range: Floats) -> Floats:
        return np.ones_like(distance)


@dataclass(frozen=True)
class Linear:
    """Quality falls evenly from 1 at the station to `edge` at its range."""

    name = "linear"
    edge: Annotated[float, Ge(0), Le(1), "the quality at the range"] = 0.0

    def quality(self, distance: Floats, range: Floats) -> Floats:
        return 1 - (1 - self.edge) * _share_of_range(distance, range)


@dataclass(frozen=True)
class PathLoss:
    """The Shannon rate under log-distance path loss, as a part of the rate at the best usable signal."""

    name = "pathloss"
    exponent: Annotated[float, Gt(0), Le(10), "the path-loss exponent"] = 3.5
    edge_snr_db: Annotated[float, Ge(-100), Le(100), "the signal-to-noise ratio at the range"] = 0.0
    max_snr_db: Annotated[float, Ge(-100), Le(100), "the ratio past which the rate stops rising"] = 20.0

    def quality(self, distance: Floats, range: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            snr_db = self.edge_snr_db - 10 * self.exponent * np.log10(_share_of_range(distance, range))
        rate = np.log1p(10 ** (np.minimum(snr_db, self.max_snr_db) / 10))
        # Processors differ in a logarithm's last digit.
        return np.round(rate / np.log1p(10 ** (self.max_snr_db / 10)), 7)

    def snr_db(self, distance: Floats, range: Floats) -> Floats:
        share = np.maximum(_share_of_range(distance, range), _NEAREST)
        snr_db = self.edge_snr_db - 10 * self.exponent * LinkMath.log10(share)
        return np.where((range > 0) | (distance == 0), snr_db, -np.inf)

    @property
    def full_rate_snr(self) -> float:
        return float(LinkMath.from_db(self.max_snr_db))


def _share_of_range(distance: Floats, range: Floats) -> Floats:
    """Return distance over range, and 0 for a range of 0."""
    return np.divide(distance, range, out=np.zeros_like(distance), where=range > 0)
