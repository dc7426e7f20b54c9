"""The linear inequalities that the exact solvers give to SCIP, HiGHS and CBC."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# `Goal.feasible` lets a target be missed by this much, and a budget passed by this share.
GOAL_ROUNDING = 1e-9
SUM_ERROR = 1e-11  # what rounding may add to a sum, as a share of its terms

# A coefficient is negligible below this share of its row's size, or of `_LEAST_SIZE` in a smaller row.
_NEGLIGIBLE_SHARE = 1e-7
_LEAST_SIZE = 100.0


class StationRow(NamedTuple):
    """The inequality `slope @ z >= least` on a selection `z`."""

    slope: Floats
    least: float


class CutRows(NamedTuple):
    """Inequalities `shortfall[sample] + slope @ z >= least`, one for each entry of the three arrays."""

    sample: NDArray[np.int64]
    slope: Floats
    least: Floats

    def violation(self, levels: Floats, shortfalls: Floats) -> Floats:
        """Return how far each row's left side is below its right side."""
        return self.least - self.slope @ levels - shortfalls[self.sample]

    def take(self, chosen: NDArray[np.bool_]) -> Self:
        """Return the chosen rows."""
        return type(self)(self.sample[chosen], self.slope[chosen], self.least[chosen])

    def joined(self, others: Self) -> Self:
        """Return these rows followed by the others."""
        return type(self)(
            np.concatenate([self.sample, others.sample]),
            np.concatenate([self.slope, others.slope]),
            np.concatenate([self.least, others.least]),
        )


def negligible(coefficients: Floats, size: Floats | float) -> NDArray[np.bool_]:
    """Return which coefficients are too small for a solver, in a row whose terms add up to about `size`.

    A solver would drop them silently or pivot on them, and either can cut off a good selection. The caller
    leaves them out, in the way that weakens its row.
    """
    return coefficients < _NEGLIGIBLE_SHARE * np.maximum(size, _LEAST_SIZE)
