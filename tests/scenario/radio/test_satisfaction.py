"""From a scenario's files to satisfaction, against the plain formulas and the plain LP."""

import numpy as np
import pytest

import plain_radio
from vnbench.slicing.evaluator import evaluator_for

STATIONS, POINTS = 7, 25
SURROUNDINGS = [(name, sight) for name in ("uma", "umi", "rma") for sight in ("los", "nlos")] + [
    ("hata", "nlos")
]


def layout(rng, size):
    """Stations, three of them on one mast, and points, one of them at its foot."""
    sites, points = rng.uniform(-size, size, (STATIONS, 2)), rng.uniform(-size, size, (POINTS, 2))
    sites[1:3] = points[0] = sites[0]
    return sites, points


def as_csv(sites, rows):
    headings = list(dict.fromkeys(key for row in rows for key in row))
    lines = [["x", "y", *headings]]
    lines += [
        [*site, *(row.get(key, "") for key in headings)]
        for site, row in zip(sites.tolist(), rows, strict=True)
    ]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def random_row(rng):
    """A station's cells, some of them empty."""
    row = {
        "frequency": int(rng.choice([8e8, 15e8, 18e8])),
        "bandwidth": int(rng.choice([5e6, 2e7])),
        "power": rng.uniform(10, 46),
        "gain": rng.uniform(-2, 18),
        "height": rng.uniform(2, 80),
        "azimuth": rng.uniform(-360, 720),
        "range": rng.uniform(500, 6000),
        "capacity": rng.uniform(1e7, 1e8),
        "channel": int(rng.integers(2)),
    }
    return {key: value for key, value in row.items() if rng.random() < 0.6}


def assert_scores(scenario, rng, qualities_for, capacity, tolerance):
    evaluator, (sample,) = evaluator_for(scenario.instance), scenario.instance.samples
    scores = []
    for leased in [np.ones(STATIONS, bool), *(rng.random((3, STATIONS)) < 0.6)]:
        served = plain_radio.served(qualities_for(leased) * leased, sample.demand, capacity)
        scores.append(served / sample.demand.sum())
        assert evaluator.satisfaction(leased) == pytest.approx(scores[-1], abs=tolerance)
    assert any(0 < score < 0.999 for score in scores)


@pytest.mark.parametrize("interferes", [False, True])
@pytest.mark.parametrize("seed", range(len(SURROUNDINGS)))
def test_radio(placed, seed, interferes):
    rng = np.random.default_rng(seed)
    environment, sight = SURROUNDINGS[seed]
    links = {
        "environment": environment,
        "sight": sight,
        "user_height": rng.uniform(1.1, 9),
        "noise_figure": 7,
    }
    sites, points = layout(rng, 1500 if sight == "nlos" else 6000)
    rows = [random_row(rng) for _ in sites]
    keys = {"interference": {"activity": 0.4, "channels": 2}} if interferes else {}
    scenario = placed(as_csv(sites, rows), points, links, demand=3e8, **keys).build()

    offsets = points[:, None] - sites
    snr = np.array(
        [[plain_radio.snr(*at, links | row) for at, row in zip(each, rows, strict=True)] for each in offsets]
    )
    within = np.hypot(*offsets.transpose(2, 0, 1)) <= [row.get("range", np.inf) for row in rows]
    channels = [(row.get("channel", place % 2), row.get("frequency", 2e9)) for place, row in enumerate(rows)]
    capacity = [row.get("capacity", 4.4 * row.get("bandwidth", 1e7)) for row in rows]
    (sample,) = scenario.instance.samples
    np.testing.assert_allclose(sample.links.toarray(), plain_radio.quality(snr) * within, rtol=1e-9)
    if interferes:
        np.testing.assert_allclose(sample.snr.toarray(), snr * (snr >= 0.01), rtol=1e-9)

    def qualities_for(leased):
        return plain_radio.quality(plain_radio.sinr(snr, leased, channels, 0.4 * interferes)) * within

    assert_scores(scenario, rng, qualities_for, capacity, 1e-9)


@pytest.mark.parametrize(
    ("exponent", "edge_db", "most_db"), [(3.5, 0, 20), (2, 8, 15), (4, -14, 30), (3, -25, 5)]
)
def test_pathloss_under_interference(placed, exponent, edge_db, most_db):
    rng = np.random.default_rng(most_db)
    sites, points = layout(rng, 1500)
    ranges = rng.uniform(300, 2000, STATIONS)
    links = {"model": "pathloss", "exponent": exponent, "edge_snr_db": edge_db, "max_snr_db": most_db}
    content = as_csv(sites, [{"range": reach} for reach in ranges.tolist()])
    keys = {"links": links, "group": {"capacity": 5e7}, "demand": 3e8}
    alone = placed(content, points, **keys).build().instance.samples[0]
    scenario = placed(content, points, interference={"channels": 3}, **keys).build()

    distance = np.hypot(*(points[:, None] - sites).transpose(2, 0, 1))
    snr = 10 ** (edge_db / 10) * (ranges / np.maximum(distance, ranges / 1000)) ** exponent
    (sample,) = scenario.instance.samples
    np.testing.assert_allclose(sample.snr.toarray(), snr * (snr >= 0.01), rtol=1e-9)
    np.testing.assert_equal(sample.links.toarray(), alone.links.toarray())

    def qualities_for(leased):
        sinr, most = plain_radio.sinr(snr, leased, np.arange(STATIONS) % 3, 1), 10 ** (most_db / 10)
        return np.log1p(np.minimum(sinr, most)) / np.log1p(most) * (sinr >= 0.1) * (distance <= ranges)

    assert_scores(scenario, rng, qualities_for, np.full(STATIONS, 5e7), 1e-7)  # qualities have seven decimals


@pytest.mark.parametrize("interferes", [False, True])
def test_a_link_table_with_snr_db(build, write, interferes):
    rng = np.random.default_rng(0)
    decibels = rng.integers(-30, 30, (POINTS, STATIONS))
    decibels[0] = [-10, -20, -21, -30, -30, -30, -30]
    rows = "".join(
        f"p{point},s{station},{value},0.5\n" for (point, station), value in np.ndenumerate(decibels)
    )
    train = {
        "file": write("points.csv", "point,demand\n" + "".join(f"p{n},1e7\n" for n in range(POINTS))),
        "links": write("links.csv", "point,station,snr_db,quality\n" + rows),
    }
    channels = "AaB1BA1"
    sites = "id,channel\n" + "".join(f"s{n},{channel}\n" for n, channel in enumerate(channels))
    stations = {"file": write("sites.csv", sites), "cost": 1, "capacity": 3e7}
    provider = {"field": None, "demand": None, "train": train}
    assert set(build(stations, provider).instance.samples[0].links.data) == {0.5}
    if interferes:
        scenario = build(stations, provider, interference={})
    else:
        scenario = build(stations, provider | {"train": train | {"columns": {"snr_db": "snr_db"}}})

    def qualities_for(leased):
        return plain_radio.quality(
            plain_radio.sinr(10 ** (decibels / 10), leased, channels.upper(), interferes)
        )

    assert_scores(scenario, rng, qualities_for, np.full(STATIONS, 3e7), 1e-9)
