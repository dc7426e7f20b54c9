from dataclasses import replace

import numpy as np
import pytest

from reference import random_instance, run
from vnbench.model import Goal
from vnbench.slicing.evaluator import evaluator_for
from vnbench_baselines import Greedy

ALPHA = Goal("alpha", 12)


@pytest.mark.parametrize("seed", range(10))
def test_greedy_equals_a_greedy_that_is_not_lazy(seed):
    instance = random_instance(seed, stations=10)
    cost = np.random.default_rng(seed).uniform(0.2, 1, 10)
    instance = replace(instance, stations=replace(instance.stations, cost=cost))
    satisfaction, z, each = evaluator_for(instance).satisfaction, np.zeros(10, bool), np.eye(10, dtype=bool)
    while True:
        rates = np.array([satisfaction(z | one) - satisfaction(z) for one in each]) / cost
        if rates.max() * ALPHA.value <= 1:
            break
        z = z | each[rates.argmax()]
    assert run(Greedy(), instance, ALPHA)[0].answer.selection(10).tolist() == z.tolist()
