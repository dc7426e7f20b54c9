"""One sample's slicing as a linear program, for the optimal slicing that is fairest among providers."""

import contextlib

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from vnbench.model import Floats, Instance, Sample, Selection

# What a later stage may give up of an earlier one's optimum, so that it stays feasible. Where the solver's
# tolerances defeat one value, the next is tried.
_SLACKS = (1e-9, 1e-7, 1e-5)


class _NotSolved(RuntimeError):
    """The LP solver found no optimum."""


class SlicingLP:
    """Has a variable for each link: the part that it carries of the most that it could carry alone.

    That puts every coefficient between 0 and 1, however weak a link or large a station is.
    """

    def __init__(self, instance: Instance, sample: Sample, z: Selection) -> None:
        self._sample, self._weights = sample, instance.weights / instance.weights.max()
        self._unit = float(sample.demand.mean()) if sample.demand.any() else 1.0
        links, capacity = sample.links.tocoo(), instance.stations.capacity
        most = np.minimum(sample.demand[links.row], capacity[links.col] * links.data)
        used = z[links.col] & (most > 0)
        self._point, self._station, self._most = links.row[used], links.col[used], most[used]
        self._most_spent = self._most / links.data[used]
        (points, stations), column = links.shape, np.arange(used.sum())
        of_demand = self._most / sample.demand[self._point]
        of_capacity = self._most_spent / capacity[self._station]
        self._matrix = vstack(
            [
                csr_array((of_demand, (self._point, column)), shape=(points, len(column))),
                csr_array((of_capacity, (self._station, column)), shape=(stations, len(column))),
            ],
            format="csr",
        )
        self._gain = self._weights[sample.provider[self._point]] * self._most / self._unit

    def fair_slices(self) -> csr_array:
        """Return the rates δ of the optimal slicing whose shares are lexicographically max-min fair."""
        rates = self._fair_parts().clip(0) * self._most_spent
        slices = csr_array((rates, (self._point, self._station)), shape=self._sample.links.shape)
        slices.eliminate_zeros()
        return slices

    def _fair_parts(self) -> Floats:
        if not len(self._gain):
            return np.empty(0)
        parts, _ = _maximise(self._gain, self._matrix, np.ones(self._matrix.shape[0]))
        for slack in _SLACKS[:-1]:
            with contextlib.suppress(_NotSolved):
                return self._level_shares(parts, slack)
        return self._level_shares(parts, _SLACKS[-1])

    def _level_shares(self, parts: Floats, slack: float) -> Floats:
        """Raise the lowest share as far as it goes, hold the providers that cannot pass it, and repeat."""
        sample, links = self._sample, len(parts)
        offered = np.bincount(sample.provider, sample.demand, len(self._weights)) / self._unit
        served = csr_array(
            (self._most / self._unit, (sample.provider[self._point], np.arange(links))),
            shape=(len(offered), links),
        )
        # Below the slicing's rows: one that keeps the optimum, and one for each provider's share.
        matrix = vstack([self._matrix, csr_array(-self._gain[None]), -served])
        limits = np.append(np.ones(self._matrix.shape[0]), slack - self._gain @ parts)
        free, floor = offered > 0, np.zeros(len(offered))
        while free.any():
            share_column = np.concatenate([np.zeros(len(limits)), offered * free])
            solution, prices = _maximise(
                np.append(np.zeros(links), 1),
                hstack([matrix, csr_array(share_column[:, None])], format="csr"),
                np.concatenate([limits, -floor]),
            )
            parts, share = solution[:-1], solution[-1]
            # A provider whose row has a price cannot get more without another getting less.
            pressure = prices[len(limits) :] * offered * free
            held = free & (pressure >= 1e-6 * pressure.max())
            floor[held] = share * offered[held] - slack
            free &= ~held
        return parts


def _maximise(gain: Floats, matrix: csr_array, limits: Floats) -> tuple[Floats, Floats]:
    """Return the x ≥ 0 that maximises `gain` within `matrix @ x <= limits`, and its duals."""
    from scipy.optimize import linprog

    for presolve in (True, False):
        result = linprog(-gain, A_ub=matrix, b_ub=limits, options={"presolve": presolve})
        if result.success:
            return result.x, -result.ineqlin.marginals
    raise _NotSolved(f"the slicing LP failed: {result.message}")
