"""Inputs on which a floating-point LP cannot be the judge, checked by LP duality in plain NumPy."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from vnbench.model import Instance, Provider, Sample, Stations
from vnbench.slicing.evaluator import evaluator_for


def instance_of(quality, demand, capacity, weights=(1.0,)):
    quality, nowhere = np.array(quality, float), np.full(len(capacity), np.nan)
    ids, costs = np.arange(len(capacity)).astype(str), np.ones(len(capacity))
    stations = Stations(ids, nowhere, nowhere, costs, np.array(capacity, float), nowhere)
    provider, unplaced = np.arange(len(demand)) % len(weights), np.full(len(demand), np.nan)
    sample = Sample(np.array(demand, float), provider, csr_array(quality), unplaced, unplaced)
    providers = tuple(Provider(str(p), weight, None) for p, weight in enumerate(weights))
    return Instance(stations, providers, (sample,), False)


def hard_instance(rng, weights=(1.0,)):
    points, stations = rng.integers(1, 60), rng.integers(1, 14)
    quality = [
        10 ** rng.uniform(-12, 0, (points, stations)),
        rng.choice([1, 0.5, 0.25], (points, stations)),  # ties everywhere
        rng.choice([1, 0.7, 1e-9, 1e-17, 1e-300], (points, stations)),
        np.tile(rng.random((points, 1)), stations),  # twin stations
    ][rng.integers(4)] * (rng.random((points, stations)) < rng.uniform(0.2, 1))
    quality[0, 0] = 0.5
    demand = [np.ones(points), 10 ** rng.uniform(-4, 4, points), rng.integers(0, 4, points)][rng.integers(3)]
    demand[0] = 1
    capacity = [
        rng.integers(0, 8, stations),
        demand.sum() * rng.random(stations) * 2 / stations,
        demand.sum() * 10 ** rng.uniform(-3, 13, stations),
    ][rng.integers(3)]
    unit = 10 ** rng.uniform(0, 9)
    return instance_of(quality, demand * unit, capacity * unit, weights)


@pytest.mark.parametrize("weak", [3e-7, 2e-10, 1e-16, 1e-200, 5e-324])
def test_a_very_weak_link_frees_no_capacity(weak):
    evaluator = evaluator_for(instance_of([[weak], [0.25]], [7e6, 3e6], [6e6]))
    assert evaluator.satisfaction(np.array([True])) == pytest.approx(0.15, rel=1e-12)


def test_what_a_very_weak_link_delivers_is_counted():
    evaluator = evaluator_for(instance_of([[1e-12], [4e-12]], [5e6, 5e6], [2e7]))
    assert evaluator.satisfaction(np.array([True])) == pytest.approx(8e-12, rel=1e-12, abs=0)


def test_a_feasible_slicing_reaches_the_satisfaction_and_the_cuts_meet_it():
    for seed in range(600):
        rng = np.random.default_rng(seed)
        instance = hard_instance(rng)
        evaluator, (sample,), stations = evaluator_for(instance), instance.samples, instance.stations
        selections = rng.random((4, len(stations))) < 0.6
        scores = np.array([evaluator.satisfaction(z) for z in selections])
        for z, score in zip(selections, scores, strict=True):
            spent = evaluator.slices(z, 0).toarray()
            arriving = (spent * sample.links.toarray()).sum(axis=1)
            assert (spent >= 0).all() and (arriving <= sample.demand * (1 + 1e-11)).all(), seed
            assert (spent.sum(axis=0) <= stations.capacity * z * (1 + 1e-11)).all(), seed
            assert arriving.sum() / sample.demand.sum() == pytest.approx(score, abs=1e-11), seed
            for levels in (rng.random(len(z)) ** 4, z.astype(float)):
                constant, slope = evaluator.cuts(levels)
                assert (constant + selections @ slope[0] >= scores - 1e-11).all(), seed
            assert constant + slope @ z == pytest.approx(score, abs=1e-11), seed


def test_a_long_walk_equals_fresh_evaluations_and_rejects_no_move_that_is_good_enough():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        instance = hard_instance(rng, [(1.0,), (5.0, 1.0, 1e-4)][seed % 2])
        evaluator, z = evaluator_for(instance), rng.random(len(instance.stations)) < 0.5
        kept = evaluator.kept(z)
        for _ in range(40):
            after = z ^ (rng.random(len(z)) < 0.25)
            fresh = evaluator.satisfaction(after)
            add, drop = np.flatnonzero(after & ~z).tolist(), np.flatnonzero(z & ~after).tolist()
            assert kept.move(add, drop, fresh, False), seed
            assert kept.satisfaction == pytest.approx(fresh, abs=1e-11), seed
            if rng.random() < 0.5:
                kept.undo(z)
            else:
                z = after


def test_providers_shares_add_up_to_the_satisfaction():
    for seed in range(60):
        instance = hard_instance(np.random.default_rng(seed), (2.0, 1.0, 2.0))
        evaluator, (sample,) = evaluator_for(instance), instance.samples
        z = np.ones(len(instance.stations), bool)
        offered = instance.weights * np.bincount(sample.provider, sample.demand, 3)
        served = evaluator.shares(z) @ offered / offered.sum()
        assert served == pytest.approx(evaluator.satisfaction(z), abs=1e-6), seed
