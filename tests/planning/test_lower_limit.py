import numpy as np
import pytest
from scipy import stats

from vnbench.planning.lower_limit import Spread, fewest_samples, lower_limit

USES = 150
# With true coverage of 90%, more misses than this have a chance below 1 in 1,000.
MOST_MISSES = stats.binom.ppf(0.999, USES, 0.1)


def misses(draw, truth, spread):
    return sum(lower_limit(*draw(), spread, 0.9) > truth for _ in range(USES))


@pytest.mark.parametrize(
    ("samples", "chance", "loss"), [(3, 0.3, 0.5), (20, 0.05, 1.0), (100, 0.01, 1.0), (100, 0.04, 1.0)]
)
def test_it_covers_shortfalls_that_are_mostly_zero(samples, chance, loss):
    rng = np.random.default_rng(samples)

    def draw():
        return 1 - loss * (rng.random(samples) < chance), np.ones(samples)

    assert misses(draw, 1 - chance * loss, Spread(largest=1.0)) <= MOST_MISSES


def test_a_t_limit_would_fail_that_check():
    served = 1.0 - (np.random.default_rng(0).random((USES, 20)) < 0.05)
    limits = served.mean(axis=1) - stats.t.ppf(0.9, 19) * stats.sem(served, axis=1)
    assert (limits > 0.95).sum() > MOST_MISSES


@pytest.mark.parametrize(("points", "samples"), [((0.7, 2.0), 60), ((3.0, 40.0), 5), ((200.0, 300.0), 150)])
def test_it_covers_a_weighted_ratio_of_poisson_counts(points, samples):
    """Each provider has a station of its own, which carries a little more than its mean number of points."""
    rng, points = np.random.default_rng(samples), np.array(points)
    worth, room = np.array([5.0, 1.0]) / points, np.ceil(points + 0.5 * np.sqrt(points))
    counts = np.arange(1000)[:, None]
    truth = (stats.poisson.pmf(counts, points) * np.minimum(counts, room)).sum(axis=0) @ worth / 6

    def draw():
        drawn = rng.poisson(points, (samples, 2))
        return np.minimum(drawn, room) @ worth, drawn @ worth

    spread = Spread.of_independent_points(points, worth * points, poisson=True)
    assert misses(draw, truth, spread) <= MOST_MISSES


@pytest.mark.parametrize(("points", "chance"), [(8, 0.97), (40, 0.5), (300, 0.99)])
def test_it_covers_fixed_counts_of_points_that_are_served_by_chance(points, chance):
    rng = np.random.default_rng(points)
    spread = Spread.of_independent_points(np.array([float(points)]), np.ones(1), poisson=False)

    def draw():
        return rng.binomial(points, chance, 50) / points, np.ones(50)

    assert misses(draw, chance, spread) <= MOST_MISSES


def test_it_covers_even_if_sampling_stops_at_the_first_success():
    rng, spread = np.random.default_rng(1), Spread(largest=1.0)
    wrong = 0
    for _ in range(USES):
        served = 1.0 - (rng.random(160) < 0.2)
        wrong += any(lower_limit(served[:n], np.ones(n), spread, 0.9) > 0.8 for n in (15, 40, 160))
    assert wrong <= MOST_MISSES


def test_many_points_in_a_sample_bring_it_close_with_few_samples():
    served = np.random.default_rng(2).binomial(2000, 0.995, 300) / 2000
    drawn = Spread.of_independent_points(np.array([2000.0]), np.array([1.0]), poisson=False)
    assert 0.993 < lower_limit(served, np.ones(300), drawn, 0.95) < 0.995
    assert lower_limit(served, np.ones(300), Spread(largest=1.0), 0.95) < 0.99


@pytest.mark.parametrize(("target", "confidence"), [(0.5, 0.8), (0.9, 0.95), (0.99, 0.95), (0.95, 0.999)])
def test_the_fewest_samples_are_just_enough_and_near_what_any_method_needs(target, confidence):
    fewest = fewest_samples(target, confidence)
    limits = [lower_limit(np.ones(n), np.ones(n), Spread(1.0), confidence) for n in (fewest - 1, fewest)]
    assert limits[0] < target <= limits[1]
    binomial = np.log(1 - confidence) / np.log(target)
    assert binomial <= fewest <= 1.2 * binomial + 1
