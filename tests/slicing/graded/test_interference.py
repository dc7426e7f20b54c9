from dataclasses import replace

import numpy as np
import pytest

from interfering import interfering_instance, under_interference
from reference import all_selections, lp_satisfaction
from vnbench.slicing.evaluator import evaluator_for

WEIGHTS = [(1.0,), (3.0, 1.0, 0.25), (1.0, 1.0)]


def cases(count, **sizes):
    for seed in range(count):
        yield np.random.default_rng(seed), interfering_instance(seed, weights=WEIGHTS[seed % 3], **sizes)


def test_satisfaction_and_qualities_equal_those_of_the_plain_formula_and_lp():
    lowered = 0
    for rng, instance in cases(40, stations=10, points=40):
        evaluator = evaluator_for(instance)
        for z in rng.random((3, 10)) < [[0.2], [0.5], [1]]:
            plain = under_interference(instance, z)
            assert evaluator.satisfaction(z) == pytest.approx(lp_satisfaction(plain, z), abs=1e-9)
            assert evaluator.qualities(z, 1).toarray() == pytest.approx(plain.samples[1].links.toarray())
            lowered += evaluator.satisfaction(z) < lp_satisfaction(instance, z) - 0.01
    assert lowered > 20


def test_slices_and_shares_use_the_qualities_under_interference():
    for rng, instance in cases(9, stations=8, points=30, samples=1):
        z, evaluator = rng.random(8) < 0.7, evaluator_for(instance)
        plain, (sample,) = under_interference(instance, z), instance.samples
        arriving = (evaluator.slices(z, 0) * plain.samples[0].links).sum(axis=1)
        weight = instance.weights[sample.provider]
        assert weight @ arriving / (weight @ sample.demand) == pytest.approx(lp_satisfaction(plain, z))
        assert evaluator.shares(z) == pytest.approx(evaluator_for(plain).shares(z), abs=1e-6)


def test_the_sinr_of_a_case_worked_on_paper():
    instance = interfering_instance(0, stations=3, points=1, samples=1)
    (sample,), matrix = instance.samples, type(instance.samples[0].links)
    sample = replace(sample, links=matrix([[0.9, 0, 0.5]]), snr=matrix([[60.0, 4.0, 9.0]]))
    interference = replace(instance.interference, activity=0.5, channel=np.array([7, 7, 2]))
    evaluator = evaluator_for(replace(instance, samples=(sample,), interference=interference))
    # The second station is out of range, and still disturbs the first: 60 ÷ (1 + 0.5 · 4).
    assert evaluator.sinr(np.ones(3, bool), 0).toarray().tolist() == [[20, 0, 9]]


def test_cuts_hold_for_every_selection():
    for rng, instance in cases(6, stations=6):
        evaluator, selections = evaluator_for(instance), all_selections(instance)
        served = np.array([evaluator.served(z) for z in selections])
        for levels in (rng.random(6), rng.random(6).round()):
            constant, slope = evaluator.cuts(levels)
            assert (constant + selections @ slope.T >= served - 1e-10).all()


def test_a_walk_equals_fresh_evaluations_and_its_gains_and_rejections_are_true():
    for rng, instance in cases(60, stations=9, points=25):
        evaluator, pending = evaluator_for(instance), [rng.random(9) < 0.4]
        kept = evaluator.kept(pending[0])
        for _ in range(30):
            z = pending[-1]
            after = z ^ (rng.random(9) < 0.2)
            fresh, excess = evaluator.satisfaction(after), rng.choice([0, 0, 1e-6])
            add, drop = np.flatnonzero(after & ~z).tolist(), np.flatnonzero(z & ~after).tolist()
            assert kept.move(add, drop, fresh + excess, False) == (excess == 0)
            if excess == 0:
                pending.append(after)
            for station, most in enumerate(kept.gains(np.arange(9))):
                more = evaluator.satisfaction(pending[-1] | (np.arange(9) == station))
                assert more - kept.satisfaction <= most + 1e-11
            while len(pending) > 1 and rng.random() < 0.4:
                pending.pop()
                kept.undo(pending[-1])
            assert kept.satisfaction == pytest.approx(evaluator.satisfaction(pending[-1]), abs=1e-11)
