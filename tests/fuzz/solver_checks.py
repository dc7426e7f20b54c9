"""Checks of the exact solvers: against brute force on small instances, and always against each other.

All figures are in the terms of `Oracle.measure`, for the unchanged problem.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple
from unittest import mock

import numpy as np

from reference import run
from vnbench.model import Problem
from vnbench_benders import Benders
from vnbench_sdep import Sdep
from vnbench_toolbox.relaxation.relaxation import Relaxation

SOLVERS = [
    Benders(),
    *(Sdep(formulation, solver) for formulation in ("tight", "printed") for solver in ("cbc", "highs")),
]

_OPTIMAL_GAP = 1e-6
_BOUND_ERROR = 1e-7  # as a share of the optimum: a tenth of what vnbench lets pass


@dataclass(frozen=True)
class BendersInScip(Benders):
    """`benders` as it treats interfering stations that are too many for brute force."""

    def select(self, problem, search):
        with mock.patch("vnbench_benders.tree._MOST_FOR_SUBSETS", -1):
            return super().select(problem, search)


def solvers_for(instance):
    return SOLVERS if instance.monotone else [Benders(), BendersInScip()]


class Claim(NamedTuple):
    """What one run said. `bound` is -inf if it proved none, and `finished` is false if time ran out."""

    who: str
    selection: np.ndarray
    measure: float
    bound: float
    finished: bool
    notes: dict


def claim_of(solver, variant, oracle, goal, *, seconds, start=None, who=""):
    """Run a solver on a variant of a problem, and score its answer by the oracle."""
    outcome, _ = run(solver, variant.instance, variant.goal, seconds=seconds, start=start)
    answer = np.zeros(len(variant.origin), bool)
    if outcome.answer is not None:
        answer = outcome.answer.selection(len(answer))
    selection = variant.original_selection(answer)
    measure = oracle.measure(goal, selection, oracle.tolerance)
    bound = max((event.content for event in outcome.bounds), default=-math.inf)
    if goal.kind == "alpha":
        bound += variant.goal.value
    if goal.kind != "budget":
        bound /= variant.currency
        measure += variant.instance.stations.cost[answer & (variant.origin < 0)].sum() / variant.currency
    finished = outcome.ending.status == "finished"
    return Claim(f"{solver} {who}".strip(), selection, measure, bound, finished, outcome.notes)


def check_claims(oracle, goal, claims):
    """Yield a message for each false bound, and for each run that finished without proving an optimum."""
    witnesses = [claim.selection for claim in claims]
    witnesses.append(np.ones(len(oracle.costs), bool))
    if oracle.can_enumerate:
        witnesses.append(oracle.optimum(goal))
    best = min(witnesses, key=lambda selection: oracle.measure(goal, selection, -oracle.tolerance))
    least = oracle.measure(goal, best, -oracle.tolerance)
    rounding = oracle.tolerance * {"alpha": goal.value, "target": 0, "budget": 1}[goal.kind]

    for claim in claims:
        where = f"{claim.who} on {goal!r}"
        if claim.finished and not claim.selection[oracle.required].all():
            yield f"{where}: its answer lacks a required station"
        if math.isinf(least):
            if math.isinf(claim.measure) and claim.bound > -math.inf:
                yield f"{where}: a bound of {claim.bound!r}, though its answer misses the goal"
        elif claim.notes.get("unreachable"):
            yield f"{where}: it calls the goal unreachable, but {np.flatnonzero(best).tolist()} meets it"
        elif claim.bound > least + _BOUND_ERROR * abs(least) + rounding:
            yield f"{where}: FALSE BOUND {claim.bound!r}; {np.flatnonzero(best).tolist()} reaches {least!r}"
        elif claim.finished and not _is_proved(claim, rounding):
            yield (
                f"{where}: finished without a proof, at {claim.measure!r} with the bound {claim.bound!r}; "
                f"the best known is {least!r}; notes {claim.notes}"
            )


def check_relaxation(oracle, goal, claims):
    """Yield a message for each selection below a Lagrangian bound, which a good first answer could hide."""
    relaxation = Relaxation(Problem(oracle.instance, goal))
    for _ in range(25):
        relaxation.improve()
    if_leased = relaxation.bounds_if_leased()
    by_districts = bound_by_districts(relaxation, oracle.instance, count=2 + len(if_leased) % 3, rounds=8)
    witnesses = [claim.selection | oracle.required for claim in claims]
    if oracle.can_enumerate:
        witnesses.append(oracle.optimum(goal))
    for selection in witnesses:
        measure = oracle.measure(goal, selection, -oracle.tolerance)
        bound = if_leased[selection].max(initial=max(relaxation.bound, by_districts)) + (goal.alpha or 0)
        if not bound <= measure + 1e-12 * abs(measure) + oracle.tolerance * (
            goal.alpha or goal.kind == "budget"
        ):
            stations = np.flatnonzero(selection).tolist()
            yield f"the relaxation on {goal!r}: FALSE BOUND {bound!r}; {stations} reaches {measure!r}"


def bound_by_districts(relaxation, instance, count, rounds):
    """Any division gives a true bound, so the points are put in random places."""
    points = sum(len(sample.demand) for sample in instance.samples)
    districts = list(relaxation.divide(np.random.default_rng(points).random((points, 2)), count))
    for district in districts * rounds:
        district.branch()
    return relaxation.bound_from(districts)


def _is_proved(claim, rounding):
    gap = claim.measure - claim.bound
    return math.isfinite(gap) and gap <= _OPTIMAL_GAP * abs(claim.measure) + rounding
