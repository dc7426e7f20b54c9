"""Checks of the evaluator, of its cuts and of walks. Each yields a message for each fault that it finds."""

import math

import numpy as np

from reference import search_on

_MOVES = 12


def check_scores(rng, oracle, goal):
    """Satisfaction equals the exact LP's."""
    search = search_on(oracle.instance, goal)
    for selection in _some_selections(rng, oracle):
        yield from _compare("the evaluator", search.satisfaction(selection), oracle, selection)


def check_cuts(rng, oracle, goal):
    """Cuts hold for every selection, wherever they are taken. Without interference they are tight at one."""
    search = search_on(oracle.instance, goal)
    drawn = _some_selections(rng, oracle)
    if oracle.can_enumerate:
        selections, served = oracle.selections, oracle.served_by_all
    else:
        selections, served = drawn, np.array([oracle.served(selection) for selection in drawn])
    count = len(oracle.costs)
    fractional = [rng.random(count), rng.choice([0, 1e-9, 0.5, 1 - 1e-9, 1], count)]
    for levels in (*drawn, *fractional):
        constant, slope = search.cuts(levels)
        excess = (served - (constant + selections @ slope.T)).max()
        if not excess <= oracle.tolerance:
            yield f"a selection serves {excess:.3g} more than the cuts at {levels.tolist()} allow"
        if levels.dtype == bool and oracle.instance.monotone:
            yield from _compare("the cuts' sum", (constant + slope @ levels).sum(), oracle, levels)


def check_walk(rng, oracle, goal):
    """A walk's figures are right after any moves, it rejects only what it may, and its gains are bounds."""
    count = len(oracle.costs)
    walk = search_on(oracle.instance, goal).walk(rng.random(count) < 0.4)
    undoable = []
    for _ in range(_MOVES if oracle.can_enumerate else _MOVES // 3):
        undoable.append(walk.selection)
        yield from _check_move(rng, oracle, walk)
        if rng.random() < 0.3:
            walk.keep()
            undoable.clear()
        while undoable and rng.random() < 0.3:
            walk.undo()
            if (walk.selection != undoable.pop()).any():
                yield "undo did not restore the selection"
        yield from _compare("a walk", walk.satisfaction, oracle, walk.selection)
        if walk.cost != oracle.cost(walk.selection):
            yield f"a walk's cost is {walk.cost!r} at {_names(walk.selection)}"

        stations = np.unique(rng.integers(count, size=rng.choice([1, 1, 2, 4])))
        larger = walk.selection | np.isin(np.arange(count), stations)
        gain = oracle.satisfaction(larger) - oracle.satisfaction(walk.selection)
        if not gain <= walk.gains(stations).sum() + oracle.tolerance:
            yield f"adding {stations.tolist()} to {_names(walk.selection)} gains {gain!r}, above the bounds"


EVALUATOR_CHECKS = [check_scores, check_cuts, check_walk]


def _check_move(rng, oracle, walk):
    before = walk.selection
    flipped = np.zeros(len(before), bool)
    flipped[rng.integers(len(before), size=rng.integers(1, 4))] = True
    after = before ^ flipped
    reached = oracle.satisfaction(after)
    needed = rng.choice([0, reached - oracle.tolerance, reached + 0.01, walk.satisfaction])
    objective = walk.move(
        np.flatnonzero(after & flipped), np.flatnonzero(before & flipped), min_satisfaction=needed
    )
    rejected = objective == math.inf
    if rejected and needed <= reached - oracle.tolerance:
        yield f"the move from {_names(before)} to {_names(after)} was rejected, though it reaches {needed!r}"
    if (walk.selection != (before if rejected else after | oracle.required)).any():
        yield f"the move from {_names(before)} to {_names(after)} ended at {_names(walk.selection)}"


def _some_selections(rng, oracle):
    """Return nothing, everything, and a few selections between."""
    shares = [0, 1, *rng.random(6 if oracle.can_enumerate else 2)]
    return np.array([rng.random(len(oracle.costs)) < share for share in shares])


def _compare(source, satisfaction, oracle, selection):
    right = oracle.satisfaction(selection)
    if not abs(satisfaction - right) <= oracle.tolerance:
        yield f"{source} gives {float(satisfaction)!r} for {_names(selection)}, and the exact LP {right!r}"


def _names(selection):
    return np.flatnonzero(selection).tolist()
