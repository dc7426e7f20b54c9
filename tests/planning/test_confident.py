import copy
import pickle
import time
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.sparse import csr_array

import vnbench
from in_process import solver_of
from reference import random_instance
from vnbench.hooks import Plugins
from vnbench.model import Instance, Provider, Sample, Stations
from vnbench.model.constraints import constrained
from vnbench.planning import unseen
from vnbench.planning.answers import Question, answer
from vnbench.planning.confident import Promise, confident_plan
from vnbench.planning.unseen import unseen_demand
from vnbench.planning.validation import validate
from vnbench.results.scoring import Scorer
from vnbench.scenario import read_recipe
from vnbench.scenario.building import sampler
from vnbench.scenario.building.points import draw_points
from vnbench.slicing.evaluator import evaluator_for

INTERFERENCE = {"links.model": "pathloss", "interference.channels": 2}


def demo(overrides=()):
    return read_recipe("demo", Plugins(), dict(overrides)).build()


def plan_for(instance, sampler, target, strategy="greedy", seconds=30):
    demand = unseen_demand(instance, sampler, target, 0.95, seed=0)
    outcome, validation = confident_plan(solver_of(strategy), demand, Promise(target, 0.95), seconds)
    selection = outcome.answer.selection(len(instance.stations)) if outcome.answer else None
    return selection, validation, outcome.ending.message


def one_mast(demands, capacities):
    """Stations that all reach the one point of each sample."""
    count = len(capacities)
    zeros, ones = np.zeros(count), np.ones(count)
    stations = Stations(np.arange(count).astype(str), zeros, zeros, ones, np.array(capacities, float), ones)
    links, at = csr_array(np.ones((1, count))), np.zeros(1)
    samples = tuple(Sample(np.array([demand], float), np.zeros(1, int), links, at, at) for demand in demands)
    return Instance(stations, (Provider("p", 1.0, None),), samples)


@pytest.fixture(autouse=True)
def few_samples(monkeypatch):
    for name in ("_BATCH_SAMPLES", "_MOST_PLANNING_SAMPLES", "_MOST_PILOT_SAMPLES"):
        monkeypatch.setattr(unseen, name, 50)


@pytest.mark.parametrize(
    ("overrides", "target"), [({}, 0.95), (INTERFERENCE, 0.6)], ids=["plain", "interfering"]
)
def test_the_plan_meets_its_target_on_a_large_sample_and_keeps_the_constraints(overrides, target):
    large = {"providers.*.test.samples": 200, "providers.*.test.points": 30, "providers.*.test.poisson": True}
    scenario = constrained(demo(large | overrides), ["s3"], ["s1"])
    selection, validation, _ = plan_for(scenario.instance, scenario._sampler, target)
    assert selection[scenario.stations.id == "s3"].all() and selection.sum() < 15
    test = Scorer(scenario).score(selection, vnbench.Goal("target", target))[2]
    assert target <= validation.lower <= validation.satisfaction
    assert test.satisfaction > target - 2 * test.standard_error
    assert validation.satisfaction == pytest.approx(test.satisfaction, abs=0.02)


def test_a_first_run_that_runs_out_of_time_with_all_stations_is_not_the_last():
    class SlowStarter:
        name, goals, runs = "slow-starter", ("target",), 0

        def select(self, problem, search):
            self.runs += 1
            if self.runs > 1:
                return np.array([True, False, False])
            search.offer(np.ones(3, bool))
            time.sleep(search.seconds_left)
            return None

    demand = unseen_demand(one_mast([1] * 50, [1, 1, 1]), None, 0.8, 0.95, 0)
    outcome, _ = confident_plan(solver_of(SlowStarter(), tick=0.01), demand, Promise(0.8, 0.95), 1.0)
    assert outcome.answer.selection(3).tolist() == [True, False, False]


def test_the_test_samples_are_never_read():
    class Sealed:
        def __getattr__(self, name):
            raise AssertionError(f"a test sample's {name} was read")

    scenario = demo({"providers.*.test.points": 20})
    scorer = Scorer(replace(scenario, test=()))
    scorer.scenario = replace(scenario, test=(Sealed(),))
    question = Question(vnbench.Goal("target", 0.8), 0.95, curve=False, seconds=30, seed=0)
    assert answer(question, solver_of("greedy"), scorer, display=None).validation.lower >= 0.8


def test_each_set_of_samples_is_a_new_draw_of_the_test_shape():
    scenario = demo()
    demands = [unseen_demand(scenario.instance, scenario._sampler, 0.9, 0.95, seed) for seed in (0, 1)]
    batches = demands[0].validation()
    fresh = [next(batches), next(batches), next(demands[0].pilot()), demands[0].planning(1)]
    fresh.append(next(demands[1].validation()))
    assert {len(sample.x) for instance in fresh for sample in instance.samples} == {120}
    samples = [
        sample for instance in (*fresh, scenario.instance, scenario.held_out) for sample in instance.samples
    ]
    places = np.concatenate([sample.x + 1j * sample.y for sample in samples])
    assert len(np.unique(places)) >= len(places) - 2
    assert stats.ks_2samp(np.concatenate([s.x for s in scenario.test]), places.real[:12000]).pvalue > 0.001


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("demo", {"providers.*.test.poisson": True}),
        ("demo", INTERFERENCE),
        ("sectors", {"providers.*.train.samples": 1, "providers.*.test.points": 20}),
    ],
    ids=["poisson", "path loss", "radio"],
)
def test_on_the_test_stream_validation_samples_equal_the_test_samples(name, overrides, monkeypatch):
    whole = read_recipe(name, Plugins(), overrides).build()
    scenario = constrained(whole, forbid=whole.stations.id[[0, 7]].tolist())
    monkeypatch.setattr(unseen, "_BATCH_SAMPLES", len(scenario.test))
    monkeypatch.setattr(sampler, "draw_points", lambda *given: draw_points(*given[:-1], "test"))
    drawn = next(unseen_demand(scenario.instance, scenario._sampler, 0.9, 0.95, 0).validation())
    for ours, theirs in zip(drawn.samples, scenario.test, strict=True):
        assert np.array_equal(ours.demand, theirs.demand) and (ours.links != theirs.links).nnz == 0
        assert ours.snr is theirs.snr is None or (ours.snr != theirs.snr).nnz == 0
    leased = np.arange(len(scenario.stations)) % 3 == 0
    assert evaluator_for(drawn).satisfaction(leased) == evaluator_for(scenario.held_out).satisfaction(leased)


def test_without_test_samples_the_shape_is_the_train_samples():
    assert len(demo({"providers.*.test": None})._sampler.draw(1, "any")[0].x) == 40


def test_moved_stations_are_not_checked_with_the_old_links():
    scenario = demo()
    moved = replace(scenario.instance, stations=replace(scenario.stations, x=scenario.stations.x + 50))
    with pytest.raises(vnbench.InputError, match="no samples can be drawn"):
        unseen_demand(moved, scenario._sampler, 0.9, 0.95, 0)


def test_a_scenario_can_still_be_copied_and_pickled(tmp_path):
    copied = pickle.loads(pickle.dumps(demo()))
    assert np.array_equal(copied._sampler.draw(1, "a")[0].x, demo()._sampler.draw(1, "a")[0].x)
    (tmp_path / "half.py").write_text(
        "import vnbench\nclass Half:\n    name = 'half'\n    def quality(self, distance, range):\n"
        "        return 0 * distance + 0.5\n"
        "@vnbench.hookimpl\ndef vnbench_link_models():\n    return [Half]\n"
    )
    own = read_recipe("demo", Plugins([tmp_path / "half.py"]), {"links.model": "half"}).build()
    assert set(copy.deepcopy(own)._sampler.draw(1, "a")[0].links.data) == {0.5}
    assert pickle.loads(pickle.dumps(own)).name == "demo"


def test_held_back_samples_are_kept_from_the_strategy():
    instance = random_instance(5, stations=9, samples=60)
    demand = unseen_demand(instance, None, 0.6, 0.95, 0)
    held = [id(sample) for batch in demand.validation() for sample in batch.samples]
    seen = {id(sample) for part in (demand.planning(1), *demand.pilot()) for sample in part.samples}
    assert sorted([*held, *seen]) == sorted(map(id, instance.samples))
    selection, validation, _ = plan_for(instance, None, 0.6)
    assert validation.samples == len(held) and validation.lower >= 0.6
    assert not selection.all() and evaluator_for(instance).satisfaction(selection) > 0.6


def test_too_few_samples_are_refused_with_a_number_that_suffices():
    with pytest.raises(vnbench.InputError, match=r"20 train samples would be too few.* at least 42\."):
        plan_for(one_mast([1] * 20, [1]), None, 0.9)
    assert plan_for(one_mast([1] * 42, [1]), None, 0.9)[1].lower >= 0.9


@pytest.mark.parametrize(("capacity", "reason"), [(0.5, "more than about 50%"), (0.91, "Give more train")])
def test_it_says_why_it_found_no_plan(capacity, reason):
    selection, validation, message = plan_for(one_mast([1] * 50, [capacity]), None, 0.9)
    assert selection is None and validation is None
    assert "no plan was found that serves 90% with 95% confidence" in message and reason in message


def test_no_plan_counts_after_the_first_that_fails():
    instance = one_mast([1] * 60, [1, 0.99, 0.1, 0.98])
    verdict = validate(
        list(np.eye(4, dtype=bool)), unseen_demand(instance, None, 0.7, 0.95, 0), 0.7, 0.95, bool
    )
    assert verdict.selection.tolist() == [False, True, False, False]


def test_trying_many_plans_that_all_just_miss_seldom_passes_one():
    """Each of 30 stations reaches the demand in 79% of the samples, so some look better by chance."""
    rng, template = np.random.default_rng(0), one_mast([1], [1] * 30)
    passed = 0
    for _ in range(12):
        reach = (rng.random((40, 1, 30)) < 0.79).astype(float)
        instance = replace(
            template, samples=tuple(replace(template.samples[0], links=csr_array(r)) for r in reach)
        )
        demand = unseen_demand(instance, None, 0.8, 0.8, 0)
        passed += validate(list(np.eye(30, dtype=bool)), demand, 0.8, 0.8, bool).selection is not None
    assert passed <= 4
