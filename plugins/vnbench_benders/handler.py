"""The constraint handler that stands for slicing inside SCIP.

It accepts no solution. Each selection that SCIP reaches is scored by the evaluator and then cut off, and
the best one's value becomes SCIP's objective limit. An exhausted tree therefore proves that best one.

SCIP may rescale the objective, and `getLPObjVal` is in that scale. Only `getDualbound` and the objective
limit are in the model's own, so the handler works out an LP solution's value itself.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np
from pyscipopt import SCIP_RESULT, Conshdlr, Constraint, Expr, Model, Variable, quicksum
from pyscipopt.scip import Solution

import vnbench
from vnbench_toolbox.exclusion import exclude
from vnbench_toolbox.rows import Floats
from vnbench_toolbox.scaling import ScaledMaster

Result = dict[str, int]

_LAST = -5_000_000  # a priority below those of SCIP's own handlers, so that selections arrive whole
_CUTS_PER_ROUND = 15
_LEAST_VIOLATION = 1e-6  # as a share of a cut's right side
# Below the root, a node gets this many rounds of cuts.
_ROUNDS = 2
# Cuts are added while they could close this share of the gap: at a node, and at the root or under a target.
_WORTHWHILE, _WORTHWHILE_AT_ROOT = 0.5, 0.05
# Cuts that the LP's tolerances swallow would bring the same selection back for ever.
_MOST_VISITS = 10


def weighted_sum(weights: Floats, variables: list[Variable]) -> Expr:
    """Return `weights @ variables`, without the terms of weight 0."""
    return quicksum(float(weights[index]) * variables[index] for index in np.flatnonzero(weights))


class CutHandler(Conshdlr):
    """Adds the evaluator's cuts to SCIP's LPs. The methods named `cons...` are SCIP's callbacks.

    Attributes:
        failure: What a callback raised. It cannot cross SCIP, so the caller must raise it and prove nothing.
    """

    def __init__(self, scaled: ScaledMaster, z: list[Variable], shortfalls: list[Variable]) -> None:
        self.failure: BaseException | None = None
        self._scaled = scaled
        self._stations = len(z)
        self._originals = z + shortfalls
        self._transformed: list[Variable] = []
        self._node = 0
        self._round = 0
        self._visits: Counter[bytes] = Counter()

    def include_in(self, model: Model) -> None:
        """Add the handler, its one constraint and the objective limit to a model."""
        model.includeConshdlr(
            self, "slicing", "", sepapriority=1, enfopriority=_LAST, chckpriority=_LAST, sepafreq=1
        )
        model.addPyCons(model.createCons(self, "slicing", propagate=False))
        model.setObjlimit(self._scaled.cutoff)

    def consinitsol(self, constraints: list[Constraint]) -> None:
        """Look up the variables that SCIP solves with."""
        self._transformed = [self.model.getTransformedVar(variable) for variable in self._originals]

    def conslock(self, constraint: Constraint, locktype: int, nlockspos: int, nlocksneg: int) -> None:
        """Tell SCIP that moving any variable either way may break the constraint."""
        for variable in self._originals:
            self.model.addVarLocksType(variable, locktype, nlockspos + nlocksneg, nlockspos + nlocksneg)

    def conscheck(self, constraints: list[Constraint], solution: Solution, *flags: bool) -> Result:
        """Score a selection that one of SCIP's heuristics found, and reject it."""

        def consider() -> int:
            self._scaled.master.consider(self._selection(solution))
            return SCIP_RESULT.INFEASIBLE

        return self._guarded(consider, SCIP_RESULT.INFEASIBLE)

    def conssepalp(self, constraints: list[Constraint], nusefulconss: int) -> Result:
        """Cut off a fractional LP solution, where that pays."""
        return self._guarded(self._separate, SCIP_RESULT.DIDNOTRUN)

    def consenfolp(self, constraints: list[Constraint], *flags: int) -> Result:
        """Score a whole LP solution, and cut it off."""
        return self._guarded(self._enforce, SCIP_RESULT.CUTOFF)

    def consenfops(self, constraints: list[Constraint], *flags: int) -> Result:
        """Score and exclude the selection that SCIP tries at a node whose LP it could not solve."""
        return self._guarded(lambda: self._exclude(self._selection(None)), SCIP_RESULT.CUTOFF)

    def _guarded(self, step: Callable[[], int], after_failure: int) -> Result:
        """Run a callback's step, and stop SCIP if it fails or leaves the scaling outdated."""
        result = after_failure
        if not self.failure:
            try:
                result = step()
            except BaseException as failure:
                self.failure = failure
        if self.failure or self._scaled.outdated:
            self.model.interruptSolve()
        return {"result": result}

    def _separate(self) -> int:
        node = self.model.getNNodes()
        if node == self._node:
            self._round += 1
        else:
            self._node, self._round = node, 0
            self._scaled.master.listen()
            self._scaled.prove(self.model.getDualbound())
            self._tighten_limit()
        at_root = node <= 1
        if self._round >= _ROUNDS and not at_root:
            return SCIP_RESULT.DIDNOTRUN

        levels, shortfalls = self._lp_solution()
        gap = self._scaled.cutoff - self._value(levels, shortfalls)
        if self._scaled.shortfall_limit is not None:
            worthwhile = _WORTHWHILE_AT_ROOT * self._scaled.shortfall_limit
        elif at_root:
            worthwhile = _WORTHWHILE_AT_ROOT * gap
        else:
            worthwhile = _WORTHWHILE * gap
        return self._add_cuts(levels, shortfalls, worthwhile)

    def _enforce(self) -> int:
        levels, shortfalls = self._lp_solution()
        selection = levels > 0.5
        self._scaled.master.consider(selection)
        self._tighten_limit()
        if self._value(levels, shortfalls) >= self._scaled.cutoff:
            return SCIP_RESULT.CUTOFF
        self._visits[selection.tobytes()] += 1
        if self._visits[selection.tobytes()] <= _MOST_VISITS:
            result = self._add_cuts(selection.astype(float), shortfalls, worthwhile=0.0)
            if result != SCIP_RESULT.DIDNOTFIND:
                return result
        return self._exclude(selection)

    def _add_cuts(self, levels: Floats, shortfalls: Floats, worthwhile: float) -> int:
        """Add the most violated cuts, if all together they are violated by more than `worthwhile`."""
        cuts = self._scaled.cuts(levels)
        violation = cuts.violation(levels, shortfalls)
        violated = np.flatnonzero(violation > _LEAST_VIOLATION * np.maximum(1, cuts.least))
        if not len(violated) or violation[violated].sum() <= worthwhile:
            return SCIP_RESULT.DIDNOTFIND
        worst_first = violated[np.argsort(-violation[violated], kind="stable")]
        count = max(_CUTS_PER_ROUND, len(shortfalls) // 4)
        for sample in worst_first[:count].tolist():
            node_is_infeasible = self._add_cut(sample, cuts.slope[sample], cuts.least[sample])
            if node_is_infeasible:
                return SCIP_RESULT.CUTOFF
        return SCIP_RESULT.SEPARATED

    def _add_cut(self, sample: int, slope: Floats, least: float) -> bool:
        """Add one row to the LP, and return whether the node's bounds cannot meet it."""
        model, variables = self.model, self._transformed
        row = model.createEmptyRowUnspec(lhs=least, rhs=None, local=False, removable=True)
        model.cacheRowExtensions(row)
        model.addVarToRow(row, variables[self._stations + sample], 1.0)
        stations = np.flatnonzero(slope)
        for station, coefficient in zip(stations.tolist(), slope[stations].tolist(), strict=True):
            model.addVarToRow(row, variables[station], coefficient)
        model.flushRowExtensions(row)
        infeasible = model.addCut(row, forcecut=True)
        model.releaseRow(row)
        return infeasible

    def _exclude(self, selection: vnbench.Selection) -> int:
        row = exclude(self._scaled.master, selection)
        if not row.slope.any():
            return SCIP_RESULT.CUTOFF
        self.model.addCons(weighted_sum(row.slope, self._transformed) >= row.least)
        return SCIP_RESULT.CONSADDED

    def _selection(self, solution: Solution | None) -> vnbench.Selection:
        """Return the stations that a solution leases. None stands for the node's own solution."""
        levels = [self.model.getSolVal(solution, z) for z in self._originals[: self._stations]]
        return np.array(levels) > 0.5

    def _lp_solution(self) -> tuple[Floats, Floats]:
        """Return the stations' levels and the samples' shortfalls."""
        values = np.array([variable.getLPSol() for variable in self._transformed])
        return values[: self._stations].clip(0, 1), values[self._stations :]

    def _value(self, levels: Floats, shortfalls: Floats) -> float:
        return float(self._scaled.costs @ levels + self._scaled.shortfall_cost * shortfalls.sum())

    def _tighten_limit(self) -> None:
        if self._scaled.cutoff < self.model.getObjlimit():
            self.model.setObjlimit(self._scaled.cutoff)
