"""The suites as they are shipped: their instances, best known selections, bounds and stored runs."""

import functools
import hashlib
from collections import Counter

import numpy as np
import pytest

from in_process import solver_of
from interfering import under_interference
from reference import lp_satisfaction
from vnbench.hooks import Plugins
from vnbench.results.instances import instance_digest
from vnbench.results.reader import open_results
from vnbench.scenario import read_recipe
from vnbench.slicing.evaluator import evaluator_for
from vnbench.suites.catalogue import DATA, NAMES, find_suite

PLUGINS = Plugins()
SUITES = {name: find_suite(name) for name in NAMES}
DRAWS = {draw.label: draw for suite in SUITES.values() for draw in (*suite.draws, *suite.tuning)}
FIRST_DRAWS = list({draw.family: draw for draw in reversed(SUITES["standard"].draws)}.values())


@functools.cache
def built(label):
    draw = DRAWS[label]
    return read_recipe(f"suite/{draw.family}", PLUGINS, {"seed": draw.seed}).build()


def selection(scenario, selected):
    return np.isin(scenario.stations.id, selected)


def objective(draw, scenario, z, satisfaction):
    stations = scenario.stations
    return draw.goal.objective(stations.cost[z].sum(), satisfaction, stations.cost.sum())


@pytest.mark.parametrize(
    ("name", "version", "digest"), [("quick", 1, "ffdf1b1435a3"), ("standard", 1, "5adeb71f9c5a")]
)
def test_a_version_stands_for_one_set_of_instances_goals_and_limits(name, version, digest):
    suite = SUITES[name]
    terms = [(d.digest, d.goal.kind, d.goal.value, d.time_limit) for d in (*suite.draws, *suite.tuning)]
    assert (suite.version, hashlib.sha256(repr(terms).encode()).hexdigest()[:12]) == (version, digest)


def test_every_draw_is_built_again_and_its_best_known_selection_scores_as_stored():
    for label, draw in DRAWS.items():
        scenario = built(label)
        z = selection(scenario, draw.selected)
        assert (instance_digest(scenario), z.sum()) == (draw.digest, len(draw.selected)), label
        served = evaluator_for(scenario.instance).satisfaction(z)
        assert draw.goal.feasible(scenario.stations.cost_of(z), served), label
        assert objective(draw, scenario, z, served) == pytest.approx(draw.objective, rel=1e-9), label
        assert draw.bound <= draw.objective, label
        if draw.goal.alpha:
            unseen = evaluator_for(scenario.held_out).satisfaction(z)
            assert objective(draw, scenario, z, unseen) + draw.goal.alpha == pytest.approx(draw.test_loss), (
                label
            )


@pytest.mark.parametrize("draw", FIRST_DRAWS, ids=lambda draw: draw.family)
def test_the_plain_lp_agrees_on_a_best_known_selection(draw):
    scenario = built(draw.label)
    z, instance = selection(scenario, draw.selected), scenario.instance
    served = lp_satisfaction(instance if instance.monotone else under_interference(instance, z), z)
    assert objective(draw, scenario, z, served) == pytest.approx(draw.objective, rel=1e-7)


@pytest.mark.parametrize("draw", FIRST_DRAWS, ids=lambda draw: draw.family)
def test_a_fresh_solve_from_the_best_known_selection_refutes_neither_it_nor_its_bound(draw):
    scenario = built(draw.label)
    evaluator = evaluator_for(scenario.instance)
    outcome = solver_of("benders").solve(evaluator, draw.goal, 0.7, start=selection(scenario, draw.selected))
    z = outcome.answer.selection(len(scenario.stations))
    assert not draw.goal.refutes(objective(draw, scenario, z, evaluator.satisfaction(z)), draw.bound)
    assert outcome.bound is None or not draw.goal.refutes(draw.objective, outcome.bound)


@pytest.mark.parametrize("name", NAMES)
def test_every_bundled_strategy_is_stored_on_every_draw_and_none_beats_a_record(name):
    suite, runs = SUITES[name], open_results(DATA / name).runs
    assert {run.label for run in runs} >= {*PLUGINS.strategies, "ga[fitness=slicing]"}
    counts = Counter((run.label, run.deterministic) for run in runs)
    assert all(
        size == len(suite.draws) * (1 if once else len(suite.seeds)) for (_, once), size in counts.items()
    )
    draws = {draw.label: draw for draw in suite.draws}
    for run in runs:
        draw = draws[run.scenario]
        assert (run.instance, run.goal, run.time_limit) == (draw.digest, draw.goal, draw.time_limit)
        assert run.train is None or run.train.objective >= draw.objective
        assert run.claimed_bound is None or not draw.goal.refutes(draw.objective, run.claimed_bound)


def test_stored_answers_score_as_their_records_say():
    for run in open_results(DATA / "standard").runs[::23]:
        if run.selected is not None:
            scenario = built(run.scenario)
            served = evaluator_for(scenario.instance).satisfaction(selection(scenario, run.selected))
            assert served == pytest.approx(run.train.satisfaction, abs=1e-9)


def test_no_tuning_draw_is_ranked_on_and_each_family_has_some():
    ranked = {draw.digest for suite in SUITES.values() for draw in suite.draws}
    for suite in SUITES.values():
        assert ranked.isdisjoint(draw.digest for draw in suite.tuning)
        assert {draw.family for draw in suite.tuning} == {draw.family for draw in suite.draws}
    assert len({draw.seed for draw in DRAWS.values()}) == len(DRAWS)


def test_the_families_are_what_their_names_say():
    first = {draw.family: built(draw.label).instance for draw in FIRST_DRAWS}
    town, covering = first["town"].stations, first["covering"]
    assert all(len(set(column)) == len(town) for column in (town.cost, town.capacity, town.range))
    assert len(first["city"].stations) == 1000
    assert first["radio"].graded and first["radio"].monotone and not first["interference"].monotone
    assert len(set(first["providers"].weights)) == 3
    assert covering.stations.capacity.min() > max(sample.demand.sum() for sample in covering.samples)
    assert {draw.goal.kind for draw in FIRST_DRAWS} == {"alpha", "target", "budget"}
