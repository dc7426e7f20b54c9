import numpy as np
import pytest
from scipy import stats

from vnbench import InputError
from vnbench_models import Linear, LogNormalMixture, PathLoss, Sslt, Weibull

SMALL = {"providers.*.train.samples": 2, "providers.*.test.samples": 2}


def positions(thing):
    return np.column_stack([thing.x, thing.y]).tolist()


def field(scenario, provider=0):
    return scenario.instance.providers[provider].field.demand


def test_what_a_seed_draws_is_pinned(build):
    sslt = {"model": "sslt", "sigma": 2.0}
    groups = [
        {"name": kind, "placement": kind, "count": 2, "cost": 1, "capacity": 1000, "range": 900}
        for kind in ("uniform", "demand", "clustered")
    ]
    provider = {"field": sslt, "test": {"samples": 3, "points": 9, "poisson": True}}
    scenarios = [build(group, provider, seed=7, region={"width": 1000, "height": 800}) for group in groups]
    drawn = [
        *(positions(scenario.stations)[1] for scenario in scenarios),
        positions(scenarios[0].instance.samples[1])[4],
        positions(scenarios[0].test[2])[0],
        [len(sample.x) for sample in scenarios[0].test],
        float(field(scenarios[0])[3, 5]),
    ]
    assert drawn == [
        [264.875, 625.975],
        [391.654, 88.672],
        [709.996, 11.407],
        [539.916, 88.59],
        [301.235, 43.464],
        [8, 11, 14],
        0.28805397376276837,
    ]


def test_more_samples_move_nothing_that_was_drawn(bundled_with):
    few = bundled_with("thesis-case2", SMALL)
    more = bundled_with("thesis-case2", SMALL | {"providers.*.train.samples": 5})
    assert positions(few.stations) == positions(more.stations)
    assert np.array_equal(field(few), field(more))
    assert positions(few.instance.samples[1]) == positions(more.instance.samples[1])
    assert positions(few.test[0]) == positions(more.test[0])
    assert positions(few.test[0])[0] != positions(few.instance.samples[0])[0]


def test_another_draw_changes_the_train_points_alone(bundled_with):
    first = bundled_with("thesis-case2", SMALL)
    second = bundled_with("thesis-case2", SMALL | {"providers.*.train.draw": 1})
    assert positions(first.stations) == positions(second.stations)
    assert positions(first.test[0]) == positions(second.test[0])
    assert not set(first.instance.samples[0].x) & set(second.instance.samples[0].x)


def test_a_provider_alone_keeps_the_stations_its_field_and_its_points(bundled_with):
    shared = bundled_with("thesis-case4", SMALL)
    alone = bundled_with("thesis-case4", SMALL | {"only_providers": ["calls"]})
    together, own = shared.instance.samples[1], alone.instance.samples[1]
    assert positions(alone.stations) == positions(shared.stations)
    assert np.array_equal(field(alone), field(shared, 1))
    assert np.array_equal(own.x, together.x[together.provider == 1])
    assert own.demand.sum() == pytest.approx(4e9)
    assert list(shared.instance.weights) == [1, 2, 5]


@pytest.mark.parametrize("model", ["disc", "linear"])
def test_indexed_links_equal_those_from_all_distances(bundled_with, model):
    sizes = {"providers.1.train": {"samples": 2, "points": 2000}, "providers.1.test.samples": 1}
    scenario = bundled_with("city", sizes | {"links.model": model})
    sample, stations = scenario.instance.samples[1], scenario.stations
    nearness = 1 - np.hypot(sample.x[:, None] - stations.x, sample.y[:, None] - stations.y) / stations.range
    assert np.allclose(
        sample.links.toarray(), nearness >= 0 if model == "disc" else nearness.clip(0), atol=1e-12
    )


def test_the_range_is_inclusive(build, write):
    stations = {"file": write("s.csv", "x,y,cost,capacity,range\n1000.1,0.1,1,1000,500\n")}
    train = {"file": write("t.csv", "sample,x,y\n1,1300.1,400.1\n1,1300.1,400.101\n")}
    assert build(stations, {"train": train}).instance.samples[0].links.toarray().tolist() == [[1], [0]]


def test_points_follow_the_field(bundled_with):
    overrides = {
        "providers.1.train": {"samples": 1, "points": 50_000},
        "region.pixel": 140,
        "stations.1.count": 1,
    }
    scenario = bundled_with("demo", overrides)
    sample, grid = scenario.instance.samples[0], scenario.instance.providers[0].field
    edges = [140 * np.arange(side + 1) for side in grid.demand.shape]
    counts = np.histogram2d(sample.y, sample.x, edges)[0]
    assert stats.chisquare(counts.ravel(), 50_000 * grid.demand.ravel() / grid.demand.sum()).pvalue > 0.01
    assert stats.kstest(sample.x[sample.x < 140] / 140, "uniform").pvalue > 0.01
    assert grid.demand.sum() == pytest.approx(sample.demand.sum())


def test_a_poisson_number_of_points_keeps_the_demand_of_each(build):
    train = {"samples": 1500, "points": 4, "poisson": True}
    samples = build(provider={"train": train}, region={"width": 900, "height": 900}).instance.samples
    counts = np.bincount([min(len(sample.x), 9) for sample in samples])
    expected = np.append(stats.poisson.pmf(range(9), 4), stats.poisson.sf(8, 4))
    assert stats.chisquare(counts, 1500 * expected).pvalue > 0.01
    assert set(np.concatenate([sample.demand for sample in samples])) == {250}


def test_clustered_stations_crowd_where_uniform_ones_do_not(build):
    def dispersion(placement):
        group = {"count": 2000, "placement": placement, "cost": 1, "capacity": 1, "range": 2000}
        stations = build(group, region={"width": 1000, "height": 1000}).stations
        counts = np.histogram2d(stations.x, stations.y, 10, [(0, 1000)] * 2)[0]
        assert counts.sum() == 2000
        return counts.var() / counts.mean()

    assert 0.6 < dispersion("uniform") < 1.5
    assert dispersion("clustered") > 15


def mixture(value):
    return 0.7 * stats.lognorm.cdf(value, 0.5) + 0.3 * stats.lognorm.cdf(value, 1, scale=np.exp(3))


@pytest.mark.parametrize(
    ("model", "right", "wrong"),
    [
        (Sslt(sigma=2, mu=1), stats.lognorm(2, scale=np.e).cdf, stats.lognorm(1.6, scale=np.e).cdf),
        (
            Weibull(shape=0.7, scale=3),
            stats.weibull_min(0.7, scale=3).cdf,
            stats.weibull_min(0.85, scale=3).cdf,
        ),
        (
            LogNormalMixture(weights=(7, 3), mu=(0, 3), sigma=(0.5, 1)),
            mixture,
            stats.lognorm(1.5, scale=2.5).cdf,
        ),
    ],
)
def test_a_field_fits_its_distribution_and_no_near_one(model, right, wrong):
    # Pixels of one field are correlated, so each value comes from a field of its own.
    rng, centres = np.random.default_rng(1), np.arange(0, 6000, 200.0)
    values = [model.density(centres, centres, rng)[11, 17] for _ in range(3000)]
    assert stats.kstest(values, right).pvalue > 0.01
    assert stats.kstest(values, wrong).pvalue < 0.001


def test_all_random_fields_have_the_correlation_of_the_sslt():
    centres = np.arange(0, 20_000, 50.0)
    models = [
        Sslt(terms=500),
        Weibull(terms=500),
        LogNormalMixture(terms=500, weights=(1, 1), mu=(0, 2), sigma=(1, 1)),
    ]
    sslt, *others = (model.density(centres, centres, np.random.default_rng(2)) for model in models)
    for other in others:
        assert stats.spearmanr(sslt[::4, ::4].ravel(), other[::4, ::4].ravel()).statistic > 0.999999
    for lag in (1, 3, 7):
        measured = np.corrcoef(np.log(sslt[:, lag:]).ravel(), np.log(sslt[:, :-lag]).ravel())[0, 1]
        assert measured == pytest.approx(np.sinc(0.01267 * 50 * lag / np.pi), abs=0.06)


def test_link_models_give_the_qualities_worked_out_on_paper():
    distance, reach = np.array([0, 50, 500, 1000.0]), np.full(4, 1000.0)
    assert Linear(edge=0.2).quality(distance, reach) == pytest.approx([1, 0.96, 0.6, 0.2])
    # With an exponent of 2, the signal is 4 times the noise at half the range. It is capped at 100 times.
    rates = np.log2([101, 101, 5, 2])
    assert PathLoss(exponent=2).quality(distance, reach) == pytest.approx(rates / rates[0], abs=1e-7)


def test_vary_spreads_each_value_evenly_and_independently_and_moves_nothing(build):
    group = {"count": 2000, "cost": 3, "capacity": 700, "range": 40}
    region = {"width": 1000, "height": 800}
    plain, varied = (build(group | extra, region=region).stations for extra in ({}, {"vary": "20%"}))
    assert positions(plain) == positions(varied)
    factors = np.array([getattr(varied, key) / group[key] for key in ("cost", "capacity", "range")])
    assert all(stats.kstest(own, stats.uniform(0.8, 0.4).cdf).pvalue > 0.01 for own in factors)
    assert abs(np.corrcoef(factors) - np.eye(3)).max() < 0.08
    with pytest.raises(InputError, match="vary"):
        build(group | {"vary": "100%"}, region=region)
