"""Finds a cheap plan whose expected satisfaction on unseen demand meets a target with a given confidence.

Only validation carries the promise. All that comes before it decides how cheap the plan is, and how often
there is none.
"""

import logging
import math
from dataclasses import dataclass, replace

import numpy as np

from vnbench.model import Floats, Instance, Sample, Selection
from vnbench.model.goal import ROUNDING
from vnbench.planning.candidates import SAFE_MARGINS, Candidates
from vnbench.planning.lower_limit import lower_limit
from vnbench.planning.solver import Solver
from vnbench.planning.unseen import UnseenDemand, weighted_demand
from vnbench.planning.validation import Verdict, validate
from vnbench.results.record import Validation
from vnbench.slicing.ceiling import satisfaction_ceiling
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.outcome import Outcome
from vnbench.text import counted, floored_percent

log = logging.getLogger("vnbench")

# Shares of the time limit. Validation also gets whatever the search leaves.
_DRAWING_PILOT = 0.03
_VALIDATING = 0.3
_PLANS_IN_VALIDATION = 4  # at a time, typically


@dataclass(frozen=True)
class Promise:
    """A target, and the share of all uses in which it is to hold."""

    target: float
    confidence: float

    def __str__(self) -> str:
        return f"{100 * self.target:.10g}% with {100 * self.confidence:.10g}% confidence"


def confident_plan(
    solver: Solver, demand: UnseenDemand, promise: Promise, seconds: float
) -> tuple[Outcome, Validation | None]:
    """Return the cheapest plan that passes validation, and its figures; or else no plan, and the reason."""
    deadline = solver.seconds + seconds
    pilot = _Pilot(solver, demand, promise, seconds)
    ceiling = satisfaction_ceiling(pilot.evaluator)
    if ceiling < promise.target - ROUNDING:
        reason = f"no plan can serve more than about {floored_percent(ceiling)} of unseen demand"
        return _no_plan(solver, promise, f"{reason}. Lower the target, or offer more stations."), None

    planning = evaluator_for(demand.planning(seconds))
    candidates = Candidates(solver, planning, pilot.evaluator, promise.target)
    try:
        candidates.search(pilot.margin, deadline - _VALIDATING * seconds)
    except KeyboardInterrupt:
        solver.interrupted = True
    if solver.failure:
        return solver.conclude(None), None
    if solver.interrupted:
        deadline = min(deadline, solver.seconds + _VALIDATING * seconds)
        log.warning("interrupted: checking the plans so far. Press Ctrl-C again to stop that too.")
    # Without draws the pilot samples are those that the plans were fitted to, so none is known to be safe.
    safe = promise.target + SAFE_MARGINS * pilot.margin(None) if demand.can_draw else math.inf
    candidates.add_fallbacks(safe)

    plans = candidates.safest_first()
    log.info("checking %s on validation samples", counted(len(plans), "plan"))
    verdict = validate(plans, demand, promise.target, promise.confidence, lambda: solver.seconds >= deadline)
    if verdict.selection is None:
        return _no_plan(solver, promise, _why_none_passed(verdict, promise, demand)), None
    return solver.conclude(verdict.selection), verdict.validation


class _Pilot:
    """The pilot samples, and what they foretell of validation."""

    def __init__(self, solver: Solver, demand: UnseenDemand, promise: Promise, seconds: float) -> None:
        self._spread, self._promise = demand.spread, promise
        started = solver.seconds
        samples: list[Sample] = []
        for batch in demand.pilot():
            samples += batch.samples
            if solver.seconds - started >= _DRAWING_PILOT * seconds:
                break
        instance: Instance = replace(batch, samples=tuple(samples))
        self.evaluator = evaluator_for(instance)
        self._offered = weighted_demand(instance)
        preparing = solver.seconds - started
        self.evaluator.served(np.ones(len(instance.stations), bool))
        scoring = solver.seconds - started - preparing
        rate = len(samples) / (preparing + _PLANS_IN_VALIDATION * scoring)
        self._validation_samples = min(demand.validation_samples, math.ceil(rate * _VALIDATING * seconds))

    def margin(self, plan: Selection | None) -> float:
        """Estimate how far a plan's lower limit will lie below its satisfaction. None is any steady plan."""
        offered = self._offered
        served = self._promise.target * offered
        if plan is not None:
            served = self.evaluator.served(plan) * offered.sum()
        served, offered = self._as_many_as_in_validation(served), self._as_many_as_in_validation(offered)
        lower = lower_limit(served, offered, self._spread, self._promise.confidence)
        return max(0.0, float(served.sum() / (offered.sum() or 1.0)) - lower)

    def _as_many_as_in_validation(self, values: Floats) -> Floats:
        return np.resize(values, self._validation_samples)


def _no_plan(solver: Solver, promise: Promise, reason: str) -> Outcome:
    return solver.conclude(None, f"no plan was found that serves {promise}: {reason}")


def _why_none_passed(verdict: Verdict, promise: Promise, demand: UnseenDemand) -> str:
    best = verdict.validation
    if best is None:
        return "the check was interrupted."
    if best.satisfaction <= promise.target:
        remedy = "Lower the target, or offer more stations."
    elif best.samples < demand.validation_samples:
        remedy = "Give a longer time limit, which checks more samples, or lower the target."
    elif demand.can_draw:
        remedy = "Lower the target or the confidence."
    else:
        remedy = "Give more train samples, or lower the target or the confidence."
    return (
        f"the safest one served {floored_percent(best.satisfaction)} of "
        f"{counted(best.samples, 'validation sample')}, "
        f"which shows only {floored_percent(best.lower)}. {remedy}"
    )
