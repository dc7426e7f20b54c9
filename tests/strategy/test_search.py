"""Budgets, the goals' scores, and which selection is a run's answer."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest

from reference import random_instance, run
from vnbench.model import Goal
from vnbench.strategy.events import Candidate, Event
from vnbench.strategy.outcome import Ending, Outcome

A, B, C = (Candidate.of(np.arange(8) == station) for station in range(3))


def answer_after(*events):
    outcome = Outcome(time_limit=10)
    for kind, seconds, content in events:
        outcome.handle_event(Event(kind, seconds, 0, content))
    return outcome


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([("offer", 1, A), ("end", 10.05, Ending("finished", B))], B),
        ([("offer", 1, A), ("best", 2, (C, 0)), ("end", 11, Ending("finished", B))], A),
        ([("best", 2, (C, 0)), ("offer", 10.5, A), ("end", 11, Ending("finished", B))], C),
        ([("end", 11, Ending("finished", B))], B),
        ([("offer", 1, A), ("offer", 1.001, B), ("offer", 1.002, C), ("end", 13, Ending("killed"))], C),
        ([("offer", 1, A), ("end", 2, Ending("error"))], None),
    ],
)
def test_the_answer_is_the_return_else_the_offer_else_the_best_else_a_late_return(events, expected):
    assert answer_after(*events).answer == expected


def test_overrunning_buys_no_bound_and_is_noted():
    outcome = answer_after(("bound", 1, -5.0), ("bound", 11, -4.0), ("end", 11, Ending("finished", A)))
    assert (outcome.bound, outcome.notes, outcome.ending.status) == (-5.0, {"late": True}, "budget")


@pytest.mark.parametrize(("exact", "evaluations", "status"), [(False, 5, "budget"), (True, 8, "finished")])
def test_a_batch_stops_at_the_evaluation_limit_unless_the_strategy_is_exact(exact, evaluations, status):
    strategy = SimpleNamespace(name="s", exact=exact, select=lambda _, search: search.evaluate(np.eye(8)) < 0)
    outcome, _ = run(strategy, random_instance(0), Goal("alpha", 10), evaluations=5)
    assert (outcome.evaluations, outcome.ending.status) == (evaluations, status)


FIGURES = list(itertools.product([0, 1, 3, 3.5, 10], [0, 0.3, 0.8, 0.9, 1]))


@pytest.mark.parametrize("goal", [Goal("target", 0.8), Goal("budget", 3)], ids=str)
def test_every_feasible_selection_scores_below_every_infeasible_one(goal):
    scores = {True: [], False: []}
    for figures in FIGURES:
        scores[goal.feasible(*figures)].append(goal.objective(*figures, total_cost=10))
    assert max(scores[True]) < min(scores[False])


@pytest.mark.parametrize(
    "goal", [Goal("alpha", 0), Goal("alpha", 7), Goal("target", 0.8), Goal("budget", 3)], ids=str
)
def test_the_satisfaction_needed_for_a_threshold_inverts_the_objective(goal):
    for (cost, satisfaction), other in itertools.product(FIGURES, FIGURES):
        threshold, objective = goal.objective(*other, 10), goal.objective(cost, satisfaction, 10)
        if not math.isclose(objective, threshold):
            assert (satisfaction >= goal.satisfaction_needed(cost, threshold, 10)) == (objective < threshold)
