from dataclasses import replace

import numpy as np
import pytest

from made_up import town
from reference import all_selections
from vnbench.analysis.saa import Assessment, Losses, SampleSizeResult, estimate_gap, limits_of_solved
from vnbench.analysis.statistics import SampleStats
from vnbench.slicing.evaluator import evaluator_for

ALPHA, POINTS, POPULATION = 20, 20, 1000
TRIALS = 400


@pytest.fixture(scope="module", params=[400, 650], ids=["frequent shortfalls", "rare shortfalls"])
def losses(request):
    """Selections × samples. Demand is one of these samples at random, so the true optimum is known."""
    instance = town(seed=5, stations=8, samples=POPULATION, reach=request.param, capacity=8).instance
    evaluator = evaluator_for(instance)
    return np.array(
        [z.sum() + ALPHA * (1 - evaluator.served(z) / evaluator.offered) for z in all_selections(instance)]
    )


def coverage(losses, samples, optimum):
    """How often the limit holds, how often there was a gap to miss, and the median limit."""
    rng, truth = np.random.default_rng(samples), losses.mean(axis=1)
    gaps, limits = np.empty((2, TRIALS))
    for trial in range(TRIALS):
        first, *others = losses[:, rng.integers(POPULATION, size=(11, samples))].mean(axis=2).T
        chosen = rng.choice(np.flatnonzero(first <= first.min() + 1e-9))
        evaluation = SampleStats.of(rng.choice(losses[chosen], 500).tolist())
        own = Losses.of([other[chosen] for other in others], evaluation, ALPHA / POINTS)
        limits[trial] = estimate_gap(own, [optimum(other) for other in others]).limit
        gaps[trial] = truth[chosen] - truth.min()
    return np.mean(gaps <= limits), np.mean(gaps > 0), np.median(limits) / truth.min()


@pytest.mark.parametrize("samples", [1, 4, 10])
def test_the_interval_covers_the_true_gap_as_often_as_it_claims(losses, samples):
    covered, suboptimal, _ = coverage(losses, samples, np.min)
    assert suboptimal > 0.05
    assert covered >= 0.95


def test_the_interval_narrows_to_a_few_per_cent_with_more_samples(losses):
    assert coverage(losses, 100, np.min)[2] < 0.03


def test_incumbents_in_place_of_bounds_would_not_cover(losses):
    assert coverage(losses, 4, np.median)[0] < 0.9


def test_the_paired_limit_is_one_sided_with_the_tabled_t():
    gap = estimate_gap(Losses([11, 12, 13, 14, 15], 13, 0, 0), [10] * 5)
    assert gap == pytest.approx((3, 3 + 2.132 * np.sqrt(2.5 / 5)), abs=1e-3)


def test_a_shortfall_that_only_the_evaluation_samples_show_still_counts():
    assert estimate_gap(Losses([10] * 5, 10.2, 0.1, 0.01), [10] * 5) == pytest.approx((0, 0.31))


def size(samples, points, gap, finest=None):
    own, on_finest = (each and Losses([100 + each] * 2, 100, 0, 0) for each in (gap, finest))
    return SampleSizeResult(samples, {"p": points}, [], 1, [100] * 2, 2, own, on_finest)


def recommended(*sizes):
    best = Assessment("s", 20, "benders", 60, 0.01, False, 10, {"p": 5}, 500, list(sizes)).recommended
    return best and (best.samples, best.total_points)


def test_a_size_that_passes_by_luck_is_not_recommended():
    assert recommended(size(5, 9, 0.5), size(10, 9, 2), size(20, 9, 0.9), size(40, 9, 0.1)) == (20, 9)
    assert recommended(size(5, 9, 0.5), size(10, 9, 2)) is None


def test_few_points_must_also_be_enough_for_the_finest_problem():
    assert recommended(size(10, 5, 0.1, finest=3), size(10, 50, 0.5, finest=0.5)) == (10, 50)
    assert recommended(size(10, 5, 0.1, finest=0.8), size(10, 50, 0.5, finest=0.5)) == (10, 5)


@pytest.mark.parametrize("samples", [1, 4, 10])
def test_the_limits_of_the_replications_own_selections_cover_as_often_as_they_claim(losses, samples):
    rng, truth = np.random.default_rng(samples), losses.mean(axis=1)
    gaps, limits = [], []
    for _ in range(TRIALS // 4):
        sampled = losses[:, rng.integers(POPULATION, size=(11, samples))].mean(axis=2)
        chosen, evaluation = sampled.argmin(axis=0), rng.integers(POPULATION, size=500)
        evaluated = [SampleStats.of(losses[each, evaluation].tolist()) for each in chosen]
        own = [Losses.of(sampled[z], e, ALPHA / POINTS) for z, e in zip(chosen, evaluated, strict=True)]
        limits += list(np.multiply(limits_of_solved(own, sampled.min(axis=0)), [e.mean for e in evaluated]))
        gaps += list(truth[chosen] - truth.min())
    assert np.mean(gaps) > 0
    assert np.mean(np.less_equal(gaps, limits)) >= 0.95


def test_a_lucky_selection_does_not_make_its_size_enough():
    lucky = size(10, 5, 0.5)
    assert recommended(replace(lucky, other_limits=[0, 0, 0.3]))
    assert not recommended(replace(lucky, other_limits=[0, 0.2, 0.3]))
