from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

from reference import brute_force, random_instance, run
from vnbench.model import Goal, Instance, Problem, Provider, Sample, Stations
from vnbench_benders import Benders
from vnbench_lns import Lns
from vnbench_lns.covering.cover import MISSED_WEIGHT, new_cover
from vnbench_lns.covering.problem import Covering
from vnbench_lns.covering.recombination import recombine
from vnbench_lns.covering.sampling import Schedule, search_by_sampling
from vnbench_lns.covering.weighting import search_by_weighting

GOALS = [Goal("alpha", 0), Goal("alpha", 6.5), Goal("alpha", 1e9), Goal("target", 0.71), Goal("budget", 1.9)]


def _covering(links, cost, demand):
    nowhere, unplaced = np.full(len(cost), np.nan), np.full(len(demand), np.nan)
    stations = Stations(
        np.arange(len(cost)).astype(str), nowhere, nowhere, cost, np.full(len(cost), 1e9), nowhere
    )
    sample = Sample(demand, np.zeros(len(demand), np.int64), csr_array(links * 1.0), unplaced, unplaced)
    return Instance(stations, (Provider("p", 1.0, None),), (sample,), geometric=False)


def _random_covering(seed, points=80, stations=300):
    rng = np.random.default_rng(seed)
    links = rng.random((points, stations)) < 0.05
    return _covering(links, rng.integers(1, 40, stations) * 1.0, rng.uniform(1, 9, points))


@pytest.mark.parametrize("goal", GOALS, ids=str)
def test_it_finds_the_brute_force_optimum_with_weights_and_required_and_free_stations(goal):
    for seed in range(8):
        instance = random_instance(seed, stations=9, points=20, weights=(1.0, 3.0)[: 1 + seed % 2])
        stations = replace(
            instance.stations, capacity=np.full(9, 1e11), required=np.arange(9) < (seed % 3 == 0)
        )
        instance = replace(instance, stations=stations)
        _, objective = run(Lns(), instance, goal, seed, evaluations=20_000)
        assert objective == pytest.approx(brute_force(instance)(goal), rel=1e-12, abs=1e-9), seed


@pytest.mark.parametrize("strategy", [Lns(), Benders()], ids=lambda strategy: strategy.name)
def test_weighted_set_covering_reaches_the_optimum_of_the_plain_model(strategy):
    for seed in range(3):
        instance = _random_covering(seed)
        covers_all = LinearConstraint(instance.samples[0].links, 1)
        optimum = milp(instance.stations.cost, constraints=covers_all, integrality=1, bounds=(0, 1)).fun
        assert run(strategy, instance, Goal("target", 1), evaluations=100_000)[1] == pytest.approx(optimum)


@pytest.mark.parametrize("goal", [Goal("target", 1), Goal("budget", 40)], ids=str)
def test_runs_repeat_under_a_limit_on_evaluations(goal):
    instance = _random_covering(7, points=200, stations=600)
    first, second = (run(Lns(), instance, goal, 3, evaluations=30_000)[0] for _ in range(2))
    assert [(each.evaluations, each.content.bits) for each in (first.answers[-1], second.answers[-1])] == [
        (first.answers[-1].evaluations, first.answer.bits)
    ] * 2
    assert first.evaluations == second.evaluations <= 30_000


@pytest.mark.parametrize("by_weighting", [True, False])
def test_the_kept_scores_equal_fresh_ones(by_weighting):
    covering, rng = Covering.of(Problem(_random_covering(1), Goal("budget", 50))), np.random.default_rng(0)
    cover = new_cover(covering.covers, covering.cost, covering.worth, np.inf)
    if by_weighting:
        search_by_weighting(cover, 500, rng)
    else:
        search_by_sampling(cover, 500, rng, Schedule(3.0, 1.0, 500, 0.0, 1.0, 50.0, np.inf))
    leased = cover.leased_place >= 0
    times = covering.covers @ leased
    alone, missed = (cover.weight * (times == count) @ covering.covers for count in (1, 0))
    assert leased.any()
    assert cover.score == pytest.approx(np.where(leased, alone, missed), abs=1e-9)
    if not by_weighting:
        assert cover.totals[MISSED_WEIGHT] == pytest.approx(covering.worth[times == 0].sum())


def test_crossover_takes_the_better_side_of_each_district_and_moves_money_between_them():
    # Each station covers one point. Stations 0 and 1 also share point 6, and 2 and 3 share point 7.
    links = np.vstack([np.eye(6), [1, 1, 0, 0, 0, 0], [0, 0, 1, 1, 0, 0]])
    instance = _covering(links, np.ones(6), np.array([5.0, 2, 3, 4, 1, 6, 9, 9]))
    covering = Covering.of(Problem(instance, Goal("budget", 3)))
    best, other = np.isin(range(6), [0, 2, 4]), np.isin(range(6), [1, 3, 5])
    assert np.flatnonzero(recombine(covering, best, other)).tolist() == [0, 3, 5]
