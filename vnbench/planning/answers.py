"""Shares the time limit between the plan and the curve, and turns to the right search for each."""

import contextlib
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vnbench.execution.chain import Position
from vnbench.model import Goal, Problem, Scenario
from vnbench.model.goal import ROUNDING
from vnbench.planning.confident import Promise, confident_plan
from vnbench.planning.curve import trace_curve
from vnbench.planning.solver import Solver
from vnbench.planning.unseen import UnseenDemand, unseen_demand
from vnbench.results.record import CurvePoint, Validation
from vnbench.results.scoring import Scorer
from vnbench.slicing.ceiling import satisfaction_ceiling
from vnbench.strategy.events import Candidate, Event
from vnbench.strategy.outcome import Ending, Outcome
from vnbench.text import floored_percent

log = logging.getLogger("vnbench")

# Given a goal and its time, shows the progress of one run.
Display = Callable[[Goal, float], contextlib.AbstractContextManager[Callable[[Position], None]]]

# The plan's share of the time limit, when there is a curve to trace as well.
_PLAN_SHARE = 0.3
_CONFIDENT_PLAN_SHARE = 0.6


@dataclass(frozen=True)
class Question:
    """What `solve` is asked. Only a curve can do without a goal, and only a target has a confidence."""

    goal: Goal | None
    confidence: float | None
    curve: bool
    seconds: float
    seed: int


class Answer(NamedTuple):
    """The plan as a run's outcome, with all that was asked for besides."""

    goal: Goal
    outcome: Outcome
    validation: Validation | None = None
    curve: list[CurvePoint] | None = None


def answer(question: Question, solver: Solver, scorer: Scorer, display: Display) -> Answer:
    """Find the plan, and then trace the curve in the time that is left."""
    if question.goal is None:
        return _top_of_curve(solver, scorer, question.seconds)
    if question.confidence is None:
        seconds = question.seconds * (_PLAN_SHARE if question.curve else 1)
        found = Answer(question.goal, _plain_plan(solver, scorer, question.goal, seconds, display))
    else:
        seconds = question.seconds * (_CONFIDENT_PLAN_SHARE if question.curve else 1)
        promise = Promise(question.goal.value, question.confidence)
        demand = _unseen_demand(scorer.scenario, promise, question.seed)
        found = Answer(question.goal, *confident_plan(solver, demand, promise, seconds))
    if not question.curve:
        return found

    plan = found.outcome.answer
    known = [plan.selection(len(scorer.scenario.stations))] if plan else []
    curve = trace_curve(solver, scorer, known, question.seconds)
    solver.bring_up_to_date(found.outcome)
    if question.confidence is None:
        _adopt_better_points(found.outcome, Problem(scorer.scenario.instance, question.goal), curve)
    return found._replace(curve=curve)


def _adopt_better_points(outcome: Outcome, problem: Problem, curve: list[CurvePoint]) -> None:
    """Make a point of the curve the answer, if it meets the goal as well as the plan does, or better."""
    for point in curve:
        satisfaction = point.train.satisfaction
        objective = problem.objective(point.cost, satisfaction)
        # On a tie the point wins, since no plan that was found dominates it.
        is_as_good = objective - ROUNDING * abs(objective) <= outcome.best_seen
        if is_as_good and problem.goal.feasible(point.cost, satisfaction):
            best = Candidate.of(np.isin(problem.stations.id, point.selected), satisfaction)
            outcome.handle_event(Event("best", outcome.seconds, outcome.evaluations, (best, objective)))


def _plain_plan(solver: Solver, scorer: Scorer, goal: Goal, seconds: float, display: Display) -> Outcome:
    """Solve on the train samples, unless the goal is a target that no selection meets."""
    instance, most = scorer.scenario.instance, satisfaction_ceiling(scorer.train)
    # The budget has been checked against the required stations, so only the ceiling can rule a goal out.
    if goal.feasible(cost=0.0, satisfaction=most):
        with display(goal, seconds) as watcher:
            return solver.solve(scorer.train, goal, seconds, watcher=watcher)
    everything = np.ones(len(instance.stations), bool)
    reason = f"all {len(everything):,} stations together serve {floored_percent(most, 4)}"
    if not instance.monotone:
        reason = f"even without interference, {reason}"
    message = f"the {goal} cannot be met: {reason} of the train demand. Lower it, or offer more stations."
    outcome = Outcome(seconds)
    outcome.handle_event(Event("end", 0.0, 1, Ending("finished", Candidate.of(everything), message)))
    return outcome


def _top_of_curve(solver: Solver, scorer: Scorer, seconds: float) -> Answer:
    """Trace the curve, and take the plan that serves the most as the answer to its own cost as a budget."""
    curve = trace_curve(solver, scorer, [], seconds)
    top = curve[-1]
    selection = np.isin(scorer.scenario.stations.id, top.selected)
    return Answer(Goal("budget", top.cost), solver.conclude(selection, bound=top.bound), curve=curve)


def _unseen_demand(scenario: Scenario, promise: Promise, seed: int) -> UnseenDemand:
    """Choose the samples to validate on, and say so where they are not what the user may expect."""
    sampler = scenario._sampler
    demand = unseen_demand(scenario.instance, sampler, promise.target, promise.confidence, seed)
    if not demand.can_draw:
        log.info("no samples can be drawn, so %d train samples are held back", demand.validation_samples)
    if scenario.test and not (demand.can_draw and sampler and sampler.split == "test"):
        log.warning(
            "samples like the test samples cannot be drawn, so the confidence is for demand like that of the "
            "train samples."
        )
    return demand
