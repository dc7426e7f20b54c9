import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array

from reference import all_selections, lp_satisfaction, random_instance, slicing_lp
from vnbench.hooks import Plugins
from vnbench.model import Sample
from vnbench.scenario import read_recipe
from vnbench.slicing.evaluator import evaluator_for

WEIGHTS = [(1.0,), (1.0, 1.0), (3.0, 1.0, 0.25), (2.0, 5.0, 2.0, 1.0)]
both_kinds = pytest.mark.parametrize("graded", [False, True])


def cases(count, graded, **sizes):
    for seed in range(count):
        yield (
            np.random.default_rng(seed),
            random_instance(seed, weights=WEIGHTS[seed % 4], graded=graded, **sizes),
        )


@both_kinds
@pytest.mark.parametrize(("stations", "points"), [(1, 4), (8, 12), (25, 200)])
def test_satisfaction_equals_the_plain_lp(graded, stations, points):
    for rng, instance in cases(12, graded, stations=stations, points=points, samples=2):
        evaluator = evaluator_for(instance)
        for share in (0, 0.15, 0.3, 0.5, 1, 0.2):
            z = rng.random(stations) < share
            assert evaluator.satisfaction(z) == pytest.approx(lp_satisfaction(instance, z), abs=1e-9)
            assert evaluator.served(z).sum() == pytest.approx(evaluator.satisfaction(z), abs=1e-12)


@both_kinds
def test_cuts_hold_for_every_selection_and_are_tight_at_their_own(graded):
    for rng, instance in cases(8, graded, stations=6):
        evaluator, selections = evaluator_for(instance), all_selections(instance)
        served = np.array([evaluator.served(z) for z in selections])
        for own in rng.choice(len(selections), 8):
            constant, slope = evaluator.cuts(selections[own].astype(float))
            bounds = constant + selections @ slope.T
            assert (bounds >= served - 1e-10).all()
            assert bounds[own] == pytest.approx(served[own], abs=1e-9)
            constant, slope = evaluator.cuts(rng.random(6))
            assert (constant + selections @ slope.T >= served - 1e-10).all()


@both_kinds
def test_fractional_cuts_meet_the_lp_whose_links_are_scaled_too(graded):
    for rng, instance in cases(12, graded, stations=12, points=150, samples=1):
        levels = np.where(rng.random(12) < 0.3, rng.integers(0, 2, 12), rng.random(12) * 0.6)
        (sample,) = instance.samples
        links = sample.links.tocoo()
        gain, matrix, limits = slicing_lp(instance, sample, levels)
        upper = sample.demand[links.row] / 1e8 * levels[links.col] / links.data
        most = -linprog(-gain, A_ub=matrix, b_ub=limits, bounds=np.column_stack([0 * upper, upper])).fun
        constant, slope = evaluator_for(instance).cuts(levels)
        offered = instance.weights[sample.provider] @ sample.demand / 1e8
        assert (constant + slope @ levels).sum() == pytest.approx(most / offered, abs=1e-8)


@both_kinds
def test_slices_are_feasible_and_optimal(graded):
    for rng, instance in cases(8, graded, stations=10, points=90, samples=1):
        z, (sample,) = rng.random(10) < 0.5, instance.samples
        slices = evaluator_for(instance).slices(z, 0).toarray()
        quality, weight = sample.links.toarray(), instance.weights[sample.provider]
        arriving = (slices * quality).sum(axis=1)
        assert (slices >= 0).all() and not slices[quality == 0].any()
        assert (arriving <= sample.demand * (1 + 1e-7)).all()
        assert (slices.sum(axis=0) <= instance.stations.capacity * z * (1 + 1e-7)).all()
        assert weight @ arriving / (weight @ sample.demand) == pytest.approx(
            lp_satisfaction(instance, z), abs=1e-8
        )


def test_graded_samples_of_different_sizes_keep_their_own_figures():
    instance = random_instance(3, stations=6, samples=5, points=300, weights=(2.0, 1.0), graded=True)
    samples = [
        Sample(s.demand[:size], s.provider[:size], s.links[:size], s.x[:size], s.y[:size])
        for s, size in zip(instance.samples, (300, 170, 40, 260, 90), strict=True)
    ]
    evaluator, rng = evaluator_for(replace(instance, samples=tuple(samples))), np.random.default_rng(0)
    offered = np.array([instance.weights[s.provider] @ s.demand for s in samples])
    before = np.zeros(6, bool)
    kept = evaluator.kept(before)
    for z in rng.random((5, 6)) < 0.5:
        alone = [lp_satisfaction(replace(instance, samples=(s,)), z) for s in samples]
        expected = pytest.approx(alone * offered / offered.sum(), abs=1e-9)
        assert kept.move(np.flatnonzero(z & ~before).tolist(), np.flatnonzero(before & ~z).tolist(), 0, False)
        before = z
        assert kept.satisfaction == pytest.approx(alone @ offered / offered.sum(), abs=1e-9)
        constant, slope = evaluator.cuts(z.astype(float))
        assert evaluator.served(z) == expected and constant + slope @ z == expected


def test_serving_everything_is_exactly_one():
    instance = random_instance(0, stations=1)
    sample = Sample(
        np.full(3, 1e9 / 3), np.zeros(3, int), csr_array(np.ones((3, 1))), np.zeros(3), np.zeros(3)
    )
    instance = replace(
        instance, samples=(sample,) * 7, stations=replace(instance.stations, capacity=np.array([1e9]))
    )
    assert evaluator_for(instance).satisfaction(np.array([True])) == 1.0


@both_kinds
def test_an_empty_sample_and_one_out_of_range_add_only_their_demand(graded):
    instance = random_instance(1, samples=1, graded=graded)
    (sample,) = instance.samples
    empty = Sample(np.empty(0), np.empty(0, int), csr_array((0, 8)), np.empty(0), np.empty(0))
    wider = replace(instance, samples=(empty, sample, replace(sample, links=csr_array((12, 8)))))
    z = np.ones(8, bool)
    assert evaluator_for(wider).satisfaction(z) == pytest.approx(lp_satisfaction(instance, z) / 2)
    assert evaluator_for(wider).cuts(z * 0.5).slope[[0, 2]].sum() == 0
    assert evaluator_for(wider).slices(z, 0).shape == (0, 8)


@pytest.mark.parametrize("case", ["fixed-prelim", "fixed-case1", "fixed-case2"])
def test_the_fixed_cases_score_as_recorded(shared, case):
    scenario = read_recipe(shared / "cases" / case / "scenario.toml", Plugins()).build()
    train, test = evaluator_for(scenario.instance), evaluator_for(scenario.held_out)
    for answer in json.loads((shared / "cases" / case / "answers.json").read_text()):
        z = np.isin(scenario.stations.id, answer["selected"])
        assert scenario.stations.cost_of(z) == pytest.approx(answer["cost"])
        assert train.satisfaction(z) == pytest.approx(answer["train_satisfaction"], abs=1e-9)
        assert test.satisfaction(z) == pytest.approx(answer["test_satisfaction"], abs=1e-9)
