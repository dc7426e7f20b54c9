"""The MILP: a binary for each station, and a rate for each link of each sample.

Every variable lies between 0 and 1, and no row has a coefficient above 1. A rate is a share of the most that
its link can carry, and a shortfall a share of its sample's ceiling.

The proofs depend on that. A solver takes a level within its tolerance of 0 or 1 for whole, and closes the
node. If rounding the level then breaks a row, it discards the solution, and the node's other selections are
lost with it. With coefficients up to 1, rounding keeps each row within the same tolerance.
"""

from collections import defaultdict

import mip
import numpy as np

import vnbench
from vnbench_toolbox.points import Point, full_loads, points_by_sample
from vnbench_toolbox.rows import CutRows, Floats, StationRow
from vnbench_toolbox.scaling import ScaledMaster

Terms = dict[mip.Var, float]

# A smaller coefficient is left out of its row, in the way that weakens the row.
_LEAST_SHARE = 1e-6


class Program:
    """The scaled master problem with every sample's slicing written out, as a python-mip model.

    Attributes:
        model: The model.
        z: Each station's binary.
    """

    def __init__(self, scaled: ScaledMaster, model: mip.Model, *, tight: bool, extra_room: float) -> None:
        """Fill an empty model. `extra_room` relaxes a target or a budget by a further share."""
        self.model = model
        required = scaled.master.required
        self._may_serve = scaled.allowed | required
        self.z = [
            model.add_var(var_type=mip.INTEGER, lb=float(least), ub=float(most))
            for least, most in zip(required, self._may_serve, strict=True)
        ]
        self._scaled = scaled
        self._tight = tight
        self._shortfalls = [model.add_var(ub=1) for _ in scaled.ceilings]

        problem = scaled.master.problem
        loads = full_loads(problem)
        for sample, points in enumerate(points_by_sample(problem, merge=tight)):
            self._add_sample(sample, points, loads[sample])
        costs = _terms(self.z, scaled.costs)
        penalties = _terms(self._shortfalls, scaled.shortfall_cost * scaled.ceilings)
        model.objective = mip.minimize(mip.LinExpr(expr=costs | penalties))
        if scaled.shortfall_limit is not None:
            ceiling = scaled.ceilings.sum()
            limit = scaled.shortfall_limit / ceiling + extra_room
            self._add_at_most(_terms(self._shortfalls, scaled.ceilings / ceiling), limit)
        self._add_at_most(_terms(self.z, scaled.spending / scaled.spending_limit), 1.0 + extra_room)

    def add_cuts(self, cuts: CutRows) -> None:
        """Add cuts, which the slicing implies for whole selections but not for fractional ones."""
        for sample, slope, least in zip(*cuts, strict=True):
            self._add_shortfall_row(sample, _terms(self.z, slope), float(least))

    def add_exclusion(self, row: StationRow) -> None:
        """Add a row that removes selections."""
        self.model.add_constr(mip.LinExpr(expr=_terms(self.z, row.slope)) >= row.least)

    def start_from(self, selection: vnbench.Selection) -> None:
        """Give the solver a first solution."""
        self.model.start = [(z, float(leased)) for z, leased in zip(self.z, selection, strict=True)]

    def selection(self) -> vnbench.Selection:
        """Return the stations that the solver's solution leases."""
        return np.array([z.x > 0.5 for z in self.z])

    def _add_sample(self, sample: int, points: list[Point], loads: Floats) -> None:
        """Add a sample's slicing, and tie its shortfall to what that serves."""
        scaled = self._scaled
        capacity = scaled.master.problem.stations.capacity
        # Capacity beyond the full load would let a level within the tolerance of 0 serve real demand.
        usable = np.minimum(capacity, loads).tolist()
        needs_rates = ((loads > capacity) | (not self._tight)).tolist()
        station_rows: dict[int, Terms] = defaultdict(dict)
        served: Terms = {}
        for point in points:
            if scaled.master.search.done:
                raise vnbench.BudgetSpent
            worth = point.demand * point.worth * scaled.unit
            for variable, share in self._add_point(point, usable, needs_rates, station_rows).items():
                served[variable] = share * worth
        for station, terms in station_rows.items():
            self.model.add_constr(mip.LinExpr(expr={**terms, self.z[station]: -1.0}) <= 0)
        self._add_shortfall_row(sample, served, float(scaled.ceilings[sample]))

    def _add_point(
        self, point: Point, usable: list[float], needs_rates: list[bool], station_rows: dict[int, Terms]
    ) -> Terms:
        """Add a point's variables and its row. Return the share of its demand that each variable serves."""
        model = self.model
        shares: Terms = {}
        ample: Terms = {}
        for station, quality in zip(point.stations, point.qualities, strict=True):
            deliverable = quality * usable[station]
            if not self._may_serve[station] or deliverable == 0:
                continue
            if not needs_rates[station]:
                ample[self.z[station]] = -1.0
                continue
            rate = model.add_var(ub=1)
            carried = min(point.demand, deliverable)
            shares[rate] = carried / point.demand
            if carried / deliverable >= _LEAST_SHARE:
                station_rows[station][rate] = carried / deliverable
            else:
                model.add_constr(rate <= self.z[station])
        # Stations that cannot run out of capacity need no rates: any one serves the point in full.
        if ample:
            covered = model.add_var(ub=1)
            model.add_constr(mip.LinExpr(expr={covered: 1.0, **ample}) <= 0)
            shares[covered] = 1.0
        self._add_at_most(shares, 1.0)
        return shares

    def _add_at_most(self, terms: Terms, most: float) -> None:
        """Add `terms <= most` without its small terms, unless the variables' bounds imply it."""
        kept = {variable: share for variable, share in terms.items() if share >= _LEAST_SHARE}
        if sum(kept.values()) > most:
            self.model.add_constr(mip.LinExpr(expr=kept) <= float(most))

    def _add_shortfall_row(self, sample: int, terms: Terms, least: float) -> None:
        """Add `shortfall + terms >= least`, given in scaled units. A small term's variable counts as 1."""
        ceiling = float(self._scaled.ceilings[sample])
        if ceiling == 0:
            return
        kept = {self._shortfalls[sample]: 1.0}
        for variable, coefficient in terms.items():
            if coefficient >= _LEAST_SHARE * ceiling:
                kept[variable] = coefficient / ceiling
            else:
                least -= coefficient
        if least >= _LEAST_SHARE * ceiling:
            self.model.add_constr(mip.LinExpr(expr=kept) >= least / ceiling)


def _terms(variables: list[mip.Var], coefficients: Floats) -> Terms:
    """Pair variables with their coefficients, where those are not 0."""
    return {variables[index]: float(coefficients[index]) for index in np.flatnonzero(coefficients)}
