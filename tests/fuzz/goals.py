"""Random goals, most of them on an edge: at what some selection serves or costs, or a hair from it."""

import numpy as np

from fuzz.instances import pick
from vnbench.model import Goal


def _hair(rng):
    return 10 ** rng.uniform(-8.5, -4)


def _second_edge(rng):
    """Return a hair more than the millionth by which the solvers' models relax a goal."""
    return 1e-6 + 10 ** rng.uniform(-10, -5.5)


def _some_selection(rng, oracle):
    return rng.random(len(oracle.costs)) < rng.uniform(0.2, 0.8)


def _ceiling(oracle):
    if not oracle.instance.monotone and oracle.can_enumerate:
        return min(1.0, oracle.served_by_all.sum(axis=1).max())
    return oracle.satisfaction(np.ones(len(oracle.costs), bool))


def _alpha(rng, oracle, least_power, most_power):
    """Return an α so many powers of ten above the cost of some selection."""
    cost = oracle.cost(_some_selection(rng, oracle)) or oracle.costs.max() or 1.0
    return cost * 10 ** rng.uniform(least_power, most_power)


VALUES = {
    "alpha": [
        lambda rng, oracle: _alpha(rng, oracle, -0.5, 1.5),
        lambda rng, oracle: _alpha(rng, oracle, 0, 2),
        lambda rng, oracle: _alpha(rng, oracle, 2, 9),
        lambda rng, oracle: pick(rng, [0, 1, 20, 1e6, 1e9]),
    ],
    "target": [
        lambda rng, oracle: _ceiling(oracle),
        lambda rng, oracle: round(_ceiling(oracle), 12),
        lambda rng, oracle: _ceiling(oracle) - _hair(rng),
        lambda rng, oracle: _ceiling(oracle) + pick(rng, [5e-10, _hair(rng)]),
        lambda rng, oracle: _ceiling(oracle) * rng.uniform(0.3, 1),
        lambda rng, oracle: round(_ceiling(oracle) * rng.uniform(0.8, 1), 2),
        lambda rng, oracle: oracle.satisfaction(_some_selection(rng, oracle)) + pick(rng, [0, _hair(rng)]),
        lambda rng, oracle: (
            oracle.satisfaction(_some_selection(rng, oracle)) + _second_edge(rng) * _ceiling(oracle)
        ),
        lambda rng, oracle: pick(rng, [0, _hair(rng), 0.5, 0.9, 1]),
    ],
    "budget": [
        lambda rng, oracle: oracle.cost(_some_selection(rng, oracle)),
        lambda rng, oracle: (
            oracle.cost(_some_selection(rng, oracle)) * (1 - pick(rng, [_hair, _second_edge])(rng))
        ),
        lambda rng, oracle: oracle.costs.sum() * rng.uniform(0, 0.6),
        lambda rng, oracle: pick(rng, [0, oracle.costs.min(), pick(rng, oracle.costs), oracle.costs.sum()]),
    ],
}


def draw_goals(rng, oracle):
    """Return a goal of each kind, and more targets, since solvers fail most often on those."""
    goals = []
    for kind in ("alpha", "target", "target", "budget"):
        value = max(0.0, float(pick(rng, VALUES[kind])(rng, oracle)))
        goals.append(Goal(kind, min(1.0, value) if kind == "target" else value))
    if oracle.can_enumerate:
        goals.append(_just_past_an_optimum(rng, oracle))
    # A budget below the required stations' cost is refused before any solver sees it.
    least = Goal("budget", oracle.cost(oracle.required))
    return [least if goal.kind == "budget" and goal.value < least.value else goal for goal in goals]


def _just_past_an_optimum(rng, oracle):
    """Return a goal that an optimal selection just misses, so that a solver is drawn to that one first."""
    ceiling = _ceiling(oracle)
    selection = oracle.optimum(Goal("target", ceiling * rng.uniform(0.3, 1)))
    margin = pick(rng, [_hair(rng), _second_edge(rng), 10 ** rng.uniform(-4, -2)])
    if rng.random() < 0.25:
        return Goal("budget", oracle.cost(selection) * (1 - margin))
    return Goal("target", min(ceiling, oracle.satisfaction(selection) + margin * ceiling))
