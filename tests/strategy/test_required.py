"""A strategy that knows nothing of required stations gives selections that have them."""

import copy
from types import SimpleNamespace

import numpy as np
import pytest

import vnbench
from interfering import interfering_instance
from reference import all_selections, lp_satisfaction, random_instance, run, search_on
from vnbench.authoring.specimens import with_required
from vnbench.model import Goal, Scenario

GOAL = Goal("alpha", 6)
INSTANCE = with_required(random_instance(5, stations=6), [1, 4])
REQUIRED = INSTANCE.stations.required
NOTHING = np.zeros(6, bool)


def strategy(select, **declared):
    return SimpleNamespace(name="old", select=select, **declared)


def test_an_evaluation_has_their_cost_and_their_service():
    search, rows = search_on(INSTANCE, GOAL), np.random.default_rng(0).random((5, 6)) < 0.3
    given = rows.copy()
    for row, objective in zip(rows | REQUIRED, search.evaluate(rows), strict=True):
        assert objective == pytest.approx(INSTANCE.stations.cost @ row - 6 * lp_satisfaction(INSTANCE, row))
    assert (rows == given).all()


@pytest.mark.parametrize(
    "select",
    [
        lambda problem, search: NOTHING,
        lambda problem, search: search.offer([0] * 6),
        lambda problem, search: search.walk(NOTHING).keep(),
        lambda problem, search: search.offer(search.start[:]) if search.start[REQUIRED].all() else None,
    ],
)
def test_an_answer_has_them_however_it_is_given(select):
    outcome, _ = run(strategy(select), INSTANCE, GOAL, start=NOTHING)
    assert (outcome.answer.selection(6) == REQUIRED).all()


def test_points_of_a_front_that_differ_only_in_them_are_one():
    outcome, _ = run(strategy(lambda _, search: search.offer_front(np.eye(6)) or NOTHING), INSTANCE, GOAL)
    assert sorted(point.selection(6).sum() for point in outcome.front) == [2, 3, 3, 3, 3]


@pytest.mark.parametrize("instance", [INSTANCE, with_required(interfering_instance(2, stations=6), [1, 4])])
def test_a_walk_follows_a_strategy_that_keeps_its_own_copy_of_the_selection(instance):
    search, rng = search_on(instance, GOAL), np.random.default_rng(1)
    walk, own, earlier = search.walk(NOTHING), NOTHING, []
    for step in range(150):
        flipped = rng.random(6) < 0.25
        earlier.append(own)
        walk.move(np.flatnonzero(flipped & ~own), np.flatnonzero(flipped & own))
        own = own ^ flipped
        if step % 20 == 0:
            walk = copy.copy(walk)
        while earlier and rng.random() < 0.4:
            walk.undo()
            own = earlier.pop()
        assert (walk.selection == own | REQUIRED).all()
        assert walk.objective == pytest.approx(search.evaluate(own), abs=1e-12)
    before = walk.objective
    assert walk.move(drop=1) == walk.move(add=4) == before


def test_cuts_bound_what_the_search_would_score_and_are_tight():
    search, selections = search_on(INSTANCE, GOAL), all_selections(INSTANCE)
    scored = search.satisfaction(selections)
    for index in range(0, 64, 7):
        constant, slope = search.cuts(selections[index])
        bounds = constant.sum() + selections @ slope.sum(axis=0)
        assert (bounds >= scored - 1e-12).all() and bounds[index] == pytest.approx(scored[index])


@pytest.mark.parametrize(
    ("interference", "required", "declared", "kept"),
    [
        (False, [], {}, True),
        (True, [], {}, False),
        (False, [0], {}, False),
        (True, [], {"proves_with_required": True}, False),
        (False, [0], {"proves_with_required": True}, True),
        (True, [0], {"proves_with_interference": True}, True),
        (True, [0], {"proves_with_interference": True, "proves_with_required": False}, False),
    ],
)
def test_a_bound_counts_only_where_it_is_declared_to_hold(interference, required, declared, kept):
    instance = with_required((interfering_instance if interference else random_instance)(1), required)
    outcome, _ = run(strategy(lambda _, search: search.prove(-6) or [0] * 8, **declared), instance, GOAL)
    assert [event.content for event in outcome.bounds] == [-6] * kept
    assert ("bounds_dropped" in outcome.notes) != kept


def test_evaluate_adds_them():
    scored, cost = vnbench.evaluate(Scenario("town", INSTANCE), "s1"), INSTANCE.stations.cost
    assert (scored.selected, scored.cost) == (["s1", "s2", "s5"], pytest.approx(cost[[0, 1, 4]].sum()))
