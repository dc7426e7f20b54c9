"""One case: all that a seed draws, and all checks on it."""

import traceback
from collections import Counter

import numpy as np

from fuzz.evaluator_checks import EVALUATOR_CHECKS
from fuzz.goals import draw_goals
from fuzz.instances import SHAPES, draw_instance, pick
from fuzz.oracle import Oracle
from fuzz.runner import Result
from fuzz.settings import draw_setting, with_setting
from fuzz.solver_checks import check_claims, check_relaxation, claim_of, solvers_for
from fuzz.variants import VARIANTS, forbidden_station, unchanged

_SHAPE_SHARES = {"small": 0.4, "graded": 0.3, "medium": 0.24, "large": 0.06}
# A run that is cut short has its bound checked. That fails no case, but it is counted.
_SECONDS = 2.0


def check_seed(seed, setting=None):
    """Draw the case of a seed, in its own setting unless one is given, and make all checks on it."""
    rng, setting_rng = np.random.default_rng(seed), np.random.default_rng([seed, 1])
    setting = setting or draw_setting(setting_rng)
    shape = str(rng.choice(list(_SHAPE_SHARES), p=list(_SHAPE_SHARES.values())))
    instance, words = draw_instance(rng, SHAPES[shape])
    instance, setting_words = with_setting(setting_rng, instance, setting)
    oracle = Oracle(instance)
    goals = draw_goals(rng, oracle)
    result = Result(words + setting_words, Counter({f"{shape} cases": 1}))
    result.counts["cases with required and forbidden stations"] += setting.constrained
    result.counts["cases with interference"] += setting.interfering
    # Each check has a stream of its own, so that a fault in one does not change what the next one draws.
    for check in EVALUATOR_CHECKS:
        _collect(result, check(rng.spawn(1)[0], oracle, goals[0]))
    for goal in goals:
        _collect(result, _check_solvers(rng.spawn(1)[0], oracle, goal, setting, result.counts))
    return result


def _check_solvers(rng, oracle, goal, setting, counts):
    """Run every solver on the problem, `benders` also from a poor start, and some solver on a variant."""
    problem, count = unchanged(oracle.instance, goal), len(oracle.costs)
    solvers = solvers_for(oracle.instance)
    claims = [claim_of(solver, problem, oracle, goal, seconds=_SECONDS) for solver in solvers]

    start = rng.random(count) < pick(rng, [0, 0.5, 1])
    who = f"from {np.flatnonzero(start).tolist()}"
    claims.append(claim_of(solvers[0], problem, oracle, goal, seconds=_SECONDS, start=start, who=who))

    changes = [pick(rng, VARIANTS)]
    if setting.constrained:
        changes.append(forbidden_station)
    for change in changes:
        variant, who = change(rng, oracle.instance, goal), f"with {change.__name__}"
        claims.append(claim_of(pick(rng, solvers), variant, oracle, goal, seconds=_SECONDS, who=who))

    counts["solver runs"] += len(claims)
    counts["runs that branched"] += sum(claim.notes.get("nodes", 0) > 1 for claim in claims)
    counts["runs cut short"] += sum(not claim.finished for claim in claims)
    yield from check_claims(oracle, goal, claims)
    yield from check_relaxation(oracle, goal, claims)


def _collect(result, faults):
    try:
        for fault in faults:
            result.faults.append(fault)
    except Exception:
        result.faults.append(traceback.format_exc())
