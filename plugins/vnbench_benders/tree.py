"""A run: a first answer, bounds from prices and districts, the root's cuts, then SCIP's tree."""

import numpy as np
from pyscipopt import SCIP_STAGE

import vnbench
from vnbench_benders.decomposition import prove_by_districts
from vnbench_benders.model import build_model
from vnbench_benders.subsets import SubsetSearch
from vnbench_lns.course import improve
from vnbench_toolbox.master import Master
from vnbench_toolbox.points import is_covering
from vnbench_toolbox.relaxation.pricing import Pricing
from vnbench_toolbox.relaxation.relaxation import Relaxation
from vnbench_toolbox.root import root_cuts
from vnbench_toolbox.rows import CutRows
from vnbench_toolbox.scaling import ScaledMaster

# The first answer comes from a short annealing: so many tries a station, within this share of the time.
_TRIES_PER_STATION, _GRADED_TRIES_PER_STATION = 40, 15
_ANNEALING_SHARE = 0.3
_WORTHWHILE = 0.005  # the share of the gap that pricing must still be closing
_ROOT_SHARE = 0.8
# Under interference, up to this many stations are searched by subsets.
_MOST_FOR_SUBSETS = 30
_SECONDS_TO_RETURN = 0.05
_SCIP_INFINITY = 1e20


def solve(problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
    """Return the best selection, proved optimal if time allows."""
    pricing = Pricing(problem, search)
    master = Master(problem, search, _first_answer(problem, search, pricing))
    if master.settled:
        return master.conclude()
    relaxation = _price(master, pricing)
    if not problem.monotone and master.worth_leasing().sum() <= _MOST_FOR_SUBSETS:
        if not master.settled:
            SubsetSearch(master).exhaust()
        return master.conclude()
    covering = is_covering(problem)
    if not covering:
        prove_by_districts(master, relaxation)
    while not master.settled:
        scaled = ScaledMaster(master)
        cuts = None if covering else root_cuts(scaled, _ROOT_SHARE * search.seconds_left, relaxation.levels)
        if not master.settled:
            _branch_and_cut(scaled, cuts)
        if not scaled.outdated:
            break
    return master.conclude()


def _first_answer(
    problem: vnbench.ProblemInstance, search: vnbench.Search, pricing: Pricing
) -> vnbench.Selection:
    if search.start is not None:
        return search.start
    tries = len(problem.stations) * (_GRADED_TRIES_PER_STATION if problem.graded else _TRIES_PER_STATION)
    return improve(problem, search, np.random.default_rng(0), tries, _ANNEALING_SHARE, pricing)


def _price(master: Master, pricing: Pricing) -> Relaxation:
    """Prove the Lagrangian bound as it rises, for as long as it does."""

    def goes_on(relaxation: Relaxation) -> bool:
        master.listen()
        master.adopt(relaxation)
        return not master.settled and not relaxation.has_converged(master.objective, _WORTHWHILE)

    return pricing.improve_while(goes_on)


def _branch_and_cut(scaled: ScaledMaster, cuts: CutRows | None) -> None:
    """Search until the tree is exhausted, the scaling is outdated or the time is up."""
    search = scaled.master.search
    model, handler = build_model(scaled, cuts)
    seconds = max(0.0, search.seconds_left - _SECONDS_TO_RETURN)
    model.setParam("limits/time", min(seconds, _SCIP_INFINITY))
    model.optimize()
    search.note(nodes=model.getNNodes())
    if handler.failure:
        raise handler.failure
    status = model.getStatus()
    if status == "infeasible":  # nothing is left below the objective limit
        scaled.prove(scaled.cutoff)
        return
    if model.getStage() == SCIP_STAGE.SOLVING:
        scaled.prove(model.getDualbound())
    if status == "timelimit":
        raise vnbench.BudgetSpent
    if not scaled.outdated:
        search.note(solver_status=status)
