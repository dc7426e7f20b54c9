"""A walk's moves, undos and gains, against fresh evaluations."""

import math
from dataclasses import replace

import numpy as np
import pytest

from reference import random_instance
from vnbench.model import Goal, Problem
from vnbench.slicing.binary import moves, state
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.budget import BudgetTracker, Limits
from vnbench.strategy.search import Search

GOALS = [Goal("alpha", 10), Goal("target", 0.6), Goal("budget", 3), Goal("alpha", 0)]


def search_on(instance, goal=GOALS[0], evaluations=None):
    tracker = BudgetTracker(Problem(instance, goal), Limits(600, evaluations), lambda event: None)
    return Search(tracker, evaluator_for(instance), 0, None)


def random_move(rng, z):
    changed = rng.choice(len(z), rng.integers(0, 5), replace=False)
    after = z.copy()
    after[changed] ^= True
    return changed[~z[changed]], changed[z[changed]], after


def wander(seed, graded, steps):
    weights = [(1.0,), (2.0, 1.0, 0.5)][seed % 3 == 0]
    instance = random_instance(seed, 20, 4, [15, 200][seed % 2 and not graded], weights, graded)
    goal, tolerance = GOALS[seed % 4], 1e-8 * graded
    rng, fresh = np.random.default_rng(seed), search_on(instance, goal)
    pending = [rng.random(20) < 0.3]
    walk, rejected = search_on(instance, goal).walk(pending[0]), 0
    for _ in range(steps):
        action = rng.random()
        if action < 0.55:
            add, drop, after = random_move(rng, pending[-1])
            threshold = rng.choice([None, walk.objective, fresh.evaluate(after)])
            if walk.move(add, drop, threshold) == math.inf:
                assert fresh.evaluate(after) > threshold
                after, rejected = pending[-1], rejected + 1
            pending.append(after)
        elif action < 0.9 and len(pending) > 1:
            walk.undo()
            pending.pop()
        else:
            walk.keep()
            del pending[:-1]
        assert (walk.selection == pending[-1]).all()
        assert abs(walk.objective - fresh.evaluate(pending[-1])) <= tolerance
    return rejected


@pytest.mark.parametrize("graded", [False, True])
def test_any_sequence_of_moves_and_undos_equals_a_fresh_evaluation(graded):
    assert sum(wander(seed, graded, 60 if graded else 400) for seed in range(16)) > 50


def test_the_cost_gathers_no_rounding_error():
    instance, rng = random_instance(0, 20), np.random.default_rng(0)
    cost = rng.random(20) * 10.0 ** rng.integers(-20, 20, 20)
    instance = replace(instance, stations=replace(instance.stations, cost=cost))
    walk = search_on(instance).walk(rng.random(20) < 0.5)
    for _ in range(500):
        walk.move(*random_move(rng, walk.selection)[:2])
        if rng.random() < 0.3:
            walk.undo()
        assert walk.cost == math.fsum(cost[walk.selection])
    walk.move(drop=np.flatnonzero(walk.selection))
    assert walk.cost == 0


def test_undo_survives_a_log_that_overflows(monkeypatch):
    monkeypatch.setattr(moves, "new_flow", lambda network, log_rows: state.new_flow(network, 1))
    solves, solve = [], moves.solve
    monkeypatch.setattr(moves, "solve", lambda *arguments: solves.append(solve(*arguments)))
    assert sum(wander(seed, False, 60) for seed in range(24)) > 0
    assert len(solves) > 2 * 24, "each walk solves once at its start, and again after each overflow"


@pytest.mark.parametrize("graded", [False, True])
def test_gains_bound_what_each_station_adds(graded):
    for seed in range(6):
        search = search_on(random_instance(seed, 15, 3, 80, (2.0, 1.0), graded))
        rng = np.random.default_rng(seed)
        walk = search.walk(np.zeros(15, bool))
        assert walk.gains(range(15)) == pytest.approx(search.satisfaction(np.eye(15)))
        for _ in range(6):
            walk.move(*random_move(rng, walk.selection)[:2])
            gains = search.satisfaction(walk.selection | np.eye(15, dtype=bool)) - walk.satisfaction
            assert (walk.gains(range(15)) >= gains - 1e-9).all()


def test_a_hasty_move_is_rejected_or_exact_and_rarely_loses_a_good_one():
    search, rng = search_on(random_instance(3, 20, 30, 40)), np.random.default_rng(0)
    walk, good, lost = search.walk(rng.random(20) < 0.3), 0, 0
    for _ in range(500):
        add, drop, after = random_move(rng, walk.selection)
        before, truth = walk.objective, search.evaluate(after)
        objective = walk.move(add, drop, before, hasty=True)
        walk.undo()
        assert objective in (truth, math.inf)
        good, lost = good + (truth < before), lost + (truth < before < objective)
    assert lost < good / 4


@pytest.mark.parametrize(
    ("move", "complaint"),
    [
        ({"add": 0}, "is leased"),
        ({"drop": 1}, "not leased"),
        ({"add": -1}, "no station"),
        ({"add": [1, 1]}, "once"),
    ],
)
def test_an_impossible_move_is_refused(move, complaint):
    with pytest.raises(ValueError, match=complaint):
        search_on(random_instance(0)).walk(np.arange(8) == 0).move(**move)


def test_a_move_counts_as_one_evaluation_and_undoing_as_none():
    search = search_on(random_instance(0), evaluations=10)
    walk = search.walk(np.zeros(8, bool))
    walk.move(add=[1, 2])
    walk.undo()
    assert search.evaluations_left == 8
