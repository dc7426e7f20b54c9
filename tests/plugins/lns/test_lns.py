from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from interfering import interfering_instance
from reference import brute_force, random_instance, run, search_on
from vnbench import Search
from vnbench.model import Goal, Problem
from vnbench_lns import Lns
from vnbench_toolbox.master import Master

GOALS = [Goal("alpha", 0), Goal("alpha", 8), Goal("alpha", 1e9), Goal("target", 0.7), Goal("budget", 2)]


@pytest.mark.parametrize("goal", GOALS, ids=str)
def test_lns_finds_the_brute_force_optimum_of_small_instances(goal):
    for seed in range(8):
        instance = random_instance(seed, stations=11, points=25, weights=(1.0, 2.0)[: 1 + seed % 2])
        outcome, objective = run(Lns(), instance, goal, seed, evaluations=3000)
        assert objective == pytest.approx(brute_force(instance)(goal), rel=1e-12, abs=1e-9), seed
        assert outcome.evaluations <= 3000


def test_lns_begins_at_the_start_it_is_given():
    instance, start = random_instance(0), np.arange(8) % 2 == 0
    outcome, _ = run(Lns(), instance, Goal("alpha", 8), evaluations=1, start=start)
    assert (outcome.answer.selection(8) == start).all()


@pytest.mark.parametrize("goal", GOALS, ids=str)
def test_lns_finds_the_optimum_with_graded_links_and_with_interference(goal):
    for seed in range(4):
        for instance in (
            random_instance(seed, stations=9, graded=True),
            interfering_instance(seed, stations=9),
        ):
            _, objective = run(Lns(), instance, goal, seed, evaluations=3000)
            assert objective == pytest.approx(brute_force(instance)(goal), rel=1e-9, abs=1e-9), seed


def _with_tight_capacity():
    instance = random_instance(5, stations=60, points=80)
    return replace(instance, stations=replace(instance.stations, capacity=instance.stations.capacity / 6))


def test_lns_repeats_under_a_limit_on_evaluations_and_counts_its_screen():
    instance = _with_tight_capacity()
    first, second = (run(Lns(), instance, Goal("alpha", 30), 2, evaluations=12_000)[0] for _ in range(2))
    assert first.answer.bits == second.answer.bits
    assert first.answers[-1].evaluations == second.answers[-1].evaluations
    assert 11_900 <= first.evaluations <= 12_000


def test_a_selection_from_a_run_beside_this_one_is_taken_over():
    instance, goal = _with_tight_capacity(), Goal("alpha", 30)
    found, objective = run(Lns(), instance, goal, evaluations=12_000)
    poor = np.ones(60, bool)
    master = Master(Problem(instance, goal), search_on(instance, goal), poor)
    assert min(master.objective, run(Lns(), instance, goal, evaluations=6, start=poor)[1]) > objective + 1
    with mock.patch.object(Search, "best", found.answer.selection(60)):
        assert run(Lns(), instance, goal, evaluations=6, start=poor)[1] <= objective
        master.listen()
        assert master.objective == objective
