"""The course of a run: solve the MILP, check its answer with the evaluator, and repeat until they agree."""

from functools import partial
from operator import itemgetter

import numpy as np

import vnbench
from vnbench_sdep.program import Program
from vnbench_sdep.solvers import SolverResult, finish_in_time, new_model, optimise, solves_needed
from vnbench_toolbox.exclusion import exclude
from vnbench_toolbox.greedy import greedy
from vnbench_toolbox.master import Master
from vnbench_toolbox.points import is_covering
from vnbench_toolbox.root import root_cuts
from vnbench_toolbox.rows import CutRows, StationRow
from vnbench_toolbox.scaling import ScaledMaster

_ROOT_SHARE = 0.25  # of the time left
# The shares by which successive solves relax a target or a budget further, in steps above any tolerance.
_EXTRA_ROOMS = (0.0, 2.3e-6, 4.6e-6, 6.9e-6)


def solve(
    problem: vnbench.ProblemInstance, search: vnbench.Search, *, tight: bool, solver: str
) -> vnbench.Selection:
    """Return the best selection, proved optimal if time allows."""
    start = greedy(problem, search).selection if tight else np.zeros(len(problem.stations), bool)
    master = Master(problem, search, start)
    if search.start is not None:
        master.consider(search.start)
    try:
        return _improve(master, tight and not is_covering(problem), tight, solver)
    finally:
        if tight and not master.settled and np.array_equal(master.best, start | master.required):
            search.note(kept_start=True)  # or the answer would pass for the MILP's


def _improve(master: Master, use_cuts: bool, tight: bool, solver: str) -> vnbench.Selection:
    search = master.search
    rounds = _Rounds(master, tight, solver)
    while not master.settled:
        scaled = ScaledMaster(master)
        cuts = root_cuts(scaled, _ROOT_SHARE * search.seconds_left) if use_cuts else None
        while not (master.settled or scaled.outdated):
            if not rounds.solve_once(scaled, cuts):
                return master.conclude()
    return master.conclude()


class _Rounds:
    """Successive solves, each without the selections that the earlier ones misjudged.

    Each has a model of its own, because python-mip keeps the last solution and start in a used one.
    """

    def __init__(self, master: Master, tight: bool, solver: str) -> None:
        self._master = master
        self._tight = tight
        self._solver = solver
        self._exclusions: list[StationRow] = []
        has_limit = master.target is not None or master.budget is not None
        self._solves_needed = solves_needed(solver) if has_limit else 1

    def solve_once(self, scaled: ScaledMaster, cuts: CutRows | None) -> bool:
        """Solve the MILP, and take its selection and bound. Return whether another round can get further."""
        master = self._master
        value_before = master.value
        program, result = self._most_cautious_solve(scaled, cuts)
        if not result.timed_out:
            _consider_drops(master)
        believed = result.bound is not None and self._prove_unless_refuted(scaled, result.bound)
        if master.settled:
            return True
        if result.timed_out:
            raise vnbench.BudgetSpent
        if believed and result.has_solution and not scaled.outdated:
            self._exclude(program.selection())
        elif master.value == value_before:
            master.search.note(solver_status=result.status)
            return False
        return True

    def _most_cautious_solve(
        self, scaled: ScaledMaster, cuts: CutRows | None
    ) -> tuple[Program, SolverResult]:
        """Solve with ever more room until enough solves give a bound, and return that with the lowest."""
        search, bounded = self._master.search, []
        for extra_room in _EXTRA_ROOMS:
            program = finish_in_time(partial(self._program, scaled, cuts, extra_room), search.seconds_left)
            result = optimise(program.model, search.seconds_left)
            if result.has_solution:
                self._master.consider(program.selection())
            if result.bound is not None:
                bounded.append((result.bound, program, result))
            if len(bounded) == self._solves_needed:
                _, program, result = min(bounded, key=itemgetter(0))
                return program, result
            if result.timed_out:
                break
        return program, result._replace(bound=None)

    def _prove_unless_refuted(self, scaled: ScaledMaster, bound: float) -> bool:
        """Take a bound, unless the solver overlooked the best selection, and so perhaps a better one too."""
        if self._admits_best() and scaled.refutes(bound):
            return False
        scaled.prove(bound)
        return True

    def _exclude(self, selection: vnbench.Selection) -> None:
        row = exclude(self._master, selection)
        self._exclusions.append(row)
        if not row.slope.any():
            self._master.prove(self._master.value)

    def _program(self, scaled: ScaledMaster, cuts: CutRows | None, extra_room: float) -> Program:
        program = Program(scaled, new_model(self._solver), tight=self._tight, extra_room=extra_room)
        if cuts is not None:
            program.add_cuts(cuts)
        for row in self._exclusions:
            program.add_exclusion(row)
        if self._tight and self._admits_best():
            program.start_from(self._master.best)
        return program

    def _admits_best(self) -> bool:
        """Return whether the best selection is still a solution of the model."""
        return all(row.slope @ self._master.best >= row.least for row in self._exclusions)


def _consider_drops(master: Master) -> None:
    """Try the best selection without each station. A solver's false optimum often has one too many."""
    for station in np.flatnonzero(master.best & ~master.required):
        smaller = master.best.copy()
        smaller[station] = False
        master.consider(smaller)
