"""The master problem in SCIP: a binary for each station, a shortfall for each sample, and the cut handler."""

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model, Variable, quicksum

import vnbench
from vnbench_benders.counts import add_counts
from vnbench_benders.handler import CutHandler, weighted_sum
from vnbench_toolbox.points import points_by_sample
from vnbench_toolbox.rows import CutRows, negligible
from vnbench_toolbox.scaling import ScaledMaster

_SETTINGS: dict[str, bool | float | str] = {
    # The handler's constraints are invisible to SCIP, so it must not reason from their absence.
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "misc/usesymmetry": 0,
    "misc/catchctrlc": False,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    "numerics/feastol": 1e-7,
    # Nodes are cheap here, and these cost more than they save.
    "branching/relpscost/maxreliable": 1,
    "conflict/enable": False,
    "lp/scaling": 0,
    "lp/pricing": "d",
}


def build_model(scaled: ScaledMaster, cuts: CutRows | None) -> tuple[Model, CutHandler]:
    """Return a model that starts from the root's cuts or, given none, from a variable for each point."""
    model = Model()
    model.hideOutput()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    if cuts is not None:
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParams(_SETTINGS)

    z = [
        model.addVar(vtype="B", obj=cost, lb=float(required), ub=float(allowed or required))
        for cost, allowed, required in zip(
            scaled.costs.tolist(), scaled.allowed, scaled.master.required, strict=True
        )
    ]
    shortfalls = [model.addVar(obj=scaled.shortfall_cost) for _ in scaled.ceilings]
    if scaled.shortfall_limit is not None:
        model.addCons(quicksum(shortfalls) <= scaled.shortfall_limit)
    if scaled.spending.any():
        model.addCons(weighted_sum(scaled.spending, z) <= scaled.spending_limit)
    if cuts is None:
        _add_points(model, scaled, z, shortfalls)
    else:
        add_counts(model, scaled.master.problem, z)
        for sample, slope, least in zip(*cuts, strict=True):
            model.addCons(shortfalls[sample] + weighted_sum(slope, z) >= least, removable=True, dynamic=True)

    handler = CutHandler(scaled, z, shortfalls)
    handler.include_in(model)
    return model, handler


def _add_points(model: Model, scaled: ScaledMaster, z: list[Variable], shortfalls: list[Variable]) -> None:
    """Charge for each point out of reach. Where capacity hardly binds, that says far more than cuts do."""
    for sample, points in enumerate(points_by_sample(scaled.master.problem, merge=True)):
        missed = [model.addVar(ub=1) for _ in points]
        for point, variable in zip(points, missed, strict=True):
            if scaled.master.search.done:
                raise vnbench.BudgetSpent
            model.addCons(variable + quicksum(z[station] for station in point.stations) >= 1)
        charges = np.array([point.demand * point.worth for point in points]) * scaled.unit
        beyond_capacity = charges.sum() - scaled.ceilings[sample]
        charges[negligible(charges, charges.sum())] = 0
        model.addCons(shortfalls[sample] - weighted_sum(charges, missed) >= -beyond_capacity)
