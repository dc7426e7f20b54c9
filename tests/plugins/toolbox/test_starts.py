from dataclasses import replace

import numpy as np
import pytest

from reference import random_instance
from vnbench.model import Goal, Problem
from vnbench_toolbox.starts import StartSampler, lease_in_order


def starts(goal, stations):
    """Each station can serve a tenth of the demand, and costs 1."""
    instance = random_instance(0, stations=stations, points=200)
    total = np.mean([sample.demand.sum() for sample in instance.samples])
    sites = replace(instance.stations, cost=np.ones(stations), capacity=np.full(stations, total / 10))
    return StartSampler(
        Problem(replace(instance, stations=sites), goal), np.random.default_rng(0)
    ).population(200)


@pytest.mark.parametrize("stations", [40, 400])
def test_the_size_follows_capacity_and_not_the_number_of_stations(stations):
    assert starts(Goal("alpha", 100), stations).sum(axis=1).mean() == pytest.approx(11, abs=1)


def test_a_low_alpha_a_budget_and_a_target_each_set_the_size():
    assert starts(Goal("alpha", 3), 40).sum(axis=1).max() == 3
    assert set(starts(Goal("budget", 4.5), 40).sum(axis=1)) == {4}
    assert starts(Goal("target", 0.5), 40).sum(axis=1).min() == 5


def test_leasing_in_order_passes_over_what_the_limit_cannot_pay_for():
    cost = np.array([0.1, 0.2, 5, 0.3, 0.2, 0])
    assert lease_in_order(np.arange(6), cost, 0.6).tolist() == [True, True, False, True, False, True]
