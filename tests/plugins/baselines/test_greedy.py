from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from interfering import interfering_instance
from reference import random_instance, run
from vnbench.model import Goal
from vnbench.slicing.evaluator import evaluator_for
from vnbench_baselines import Greedy

ALPHA = Goal("alpha", 12)


@pytest.mark.parametrize(
    "make", [random_instance, partial(random_instance, graded=True), interfering_instance]
)
@pytest.mark.parametrize("seed", range(20))
def test_greedy_equals_a_greedy_that_is_not_lazy(make, seed):
    instance = make(seed, stations=10)
    cost = np.random.default_rng(seed).uniform(0.2, 1, 10)
    instance = replace(instance, stations=replace(instance.stations, cost=cost))
    satisfaction, z, each = evaluator_for(instance).satisfaction, np.zeros(10, bool), np.eye(10, dtype=bool)
    while True:
        rates = np.array([satisfaction(z | one) - satisfaction(z) for one in each]) / cost
        if rates.max() * ALPHA.value <= 1:
            break
        z = z | each[rates.argmax()]
    assert run(Greedy(), instance, ALPHA)[0].answer.selection(10).tolist() == z.tolist()


def test_among_many_interfering_stations_greedy_ends_only_when_no_addition_helps():
    for seed in range(4):
        instance, goal = interfering_instance(seed, stations=120, points=60), Goal("alpha", 200)
        outcome, objective = run(Greedy(), instance, goal)
        satisfaction = evaluator_for(instance).satisfaction
        for more in outcome.answer.selection(120) | np.eye(120, dtype=bool):
            assert instance.stations.cost_of(more) - 200 * satisfaction(more) >= objective - 1e-9
