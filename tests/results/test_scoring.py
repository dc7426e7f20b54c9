"""A record's figures, against the plain LP."""

from dataclasses import replace

import numpy as np
import pytest

import vnbench
from reference import lp_satisfaction, random_instance
from vnbench.model import Scenario


def test_records_hold_the_scores_of_the_plain_lp(lab):
    instance = random_instance(5, weights=(2.0, 1.0))
    scenario = Scenario(
        "two", instance, random_instance(5, samples=6, weights=(2.0, 1.0)).samples[3:], alpha=7
    )
    comparison = lab.compare("guess", scenario=scenario)
    assert [run.seed for run in comparison] == [0, 1]
    for run in comparison:
        z = np.isin(instance.stations.id, run.selected)
        assert run.cost == pytest.approx(instance.stations.cost[z].sum())
        for score, samples in ((run.train, instance), (run.test, scenario.held_out)):
            assert score.satisfaction == pytest.approx(lp_satisfaction(samples, z), abs=1e-9)
            assert score.objective == pytest.approx(run.cost - 7 * score.satisfaction)
            assert score.loss == pytest.approx(score.objective + 7)
            assert list(score.providers) == ["p0", "p1"]
    assert lab.records() == comparison.to_dict()["runs"]


def test_the_standard_error_is_that_of_the_samples_mean(lab):
    scenario = vnbench.load_scenario("tiny.toml")
    z = np.arange(6) < 3
    each = [lp_satisfaction(replace(scenario.instance, samples=(sample,)), z) for sample in scenario.test]
    assert np.std(each) > 0
    assert vnbench.evaluate(scenario, z).test.standard_error == pytest.approx(np.std(each, ddof=1) / 2)


def test_leasing_nothing_is_proved_optimal_at_a_low_alpha(lab):
    (run,) = lab.compare("exhaustive", alpha=0.5, max_evals=1)
    assert (run.status, run.selected, run.cost, run.bound) == ("optimal", [], 0, 0)
    assert [point["cost"] for point in run.front] == [0, 1, 2]


def test_the_trace_ends_at_the_answer(lab):
    comparison = lab.compare("exhaustive")
    run, trace = comparison[0], comparison.results.trace(comparison[0])
    assert trace.answers[-1, 2:] == pytest.approx([run.cost, run.train.satisfaction])
    assert (np.diff(trace.answers[:, 2] - 10 * trace.answers[:, 3]) < 0).all()
    assert trace.bounds[-1, 1] == pytest.approx(run.train.objective)
