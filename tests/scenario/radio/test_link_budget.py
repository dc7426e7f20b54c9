"""Path loss, signal and quality under `radio`, against published figures and the plain formulas."""

import csv

import numpy as np
import pytest

import plain_radio
from vnbench.errors import InputError
from vnbench_models.propagation import ENVIRONMENTS, Paths

ORIGIN = "x,y\n0,0\n"


def test_path_loss_equals_the_vectors_of_ns3(shared):
    with (shared / "data" / "ns3_pathloss" / "vectors.csv").open() as file:
        vectors = list(csv.DictReader(file))
    assert len(vectors) == 26
    for row in vectors:
        distance, hertz, height = (
            np.array([float(row[key])]) for key in ("distance_m", "frequency_hz", "height_m")
        )
        paths = Paths(distance, hertz / 1e9, height, float(row["user_height_m"]))
        loss = ENVIRONMENTS[row["environment"]].loss(paths, row["sight"] == "los")
        assert loss[0] == pytest.approx(
            float(row["loss_db"]), abs=5e-3 if row["environment"] == "hata" else 1e-4
        )


@pytest.mark.parametrize(
    ("links", "point", "snr_db", "quality"),
    [
        ({}, (0, 1000), 18.1947, 0.82716),
        (
            {"sight": "los", "frequency": "3.5 GHz", "bandwidth": "100 MHz", "azimuth": 350},
            (1500, 1500),
            13.9359,
            0.63907,
        ),
        (
            {"environment": "umi", "frequency": 3.5e9, "bandwidth": "20 MHz", "power": "1 W", "gain": 5},
            (300, -400),
            -2.2748,
            0.09151,
        ),
        ({"environment": "umi", "sight": "los", "power": -10, "gain": 0}, (3, 4), 23.0997, 1),
        ({"environment": "rma", "frequency": "800 MHz", "azimuth": 90}, (-3000, 0), -11.0292, 0),
        ({"environment": "hata", "frequency": "900 MHz", "height": "50 m"}, (3000, 4000), 8.0572, 0.39357),
    ],
)
def test_worked_examples(placed, links, point, snr_db, quality):
    (sample,) = placed(ORIGIN, [point], links, interference={}).build().instance.samples
    assert 10 * np.log10(sample.snr[0, 0]) == pytest.approx(snr_db, abs=5e-5)
    assert sample.links[0, 0] == pytest.approx(quality, abs=5e-6)


@pytest.mark.parametrize("environment", ["uma", "umi", "rma", "hata"])
def test_the_derived_range_is_where_the_signal_falls_to_minus_10_db(placed, environment):
    sites = "x,y,power,azimuth,range,capacity\n0,0,40,90,,\n0,0,-90,,,\n0,0,40,,700,5\n"
    stations = placed(sites, links={"environment": environment, "bandwidth": "5 MHz"}).build().stations
    keys = {"environment": environment, "bandwidth": 5e6, "power": 40}
    assert plain_radio.snr(stations.range[0], 0, keys) == pytest.approx(0.1, rel=1e-9)
    assert stations.range[1:].tolist() == [0, 700]
    assert stations.capacity.tolist() == pytest.approx([22e6, 22e6, 5])


def test_a_given_range_is_inclusive_and_the_station_is_heard_beyond_it(placed):
    made = placed(ORIGIN, [(300, 400), (300, 401)], group={"range": 500}, interference={})
    (sample,) = made.build().instance.samples
    assert sample.links.toarray().tolist() == [[1], [0]]
    assert sample.snr[1, 0] == pytest.approx(plain_radio.snr(300, 401, {}), rel=1e-9)


def test_values_that_the_formula_was_not_fitted_for_get_one_warning_for_each_key(placed, caplog):
    sites = "x,y,height,frequency (MHz)\n0,0,25,400\n9,0,30,800\n0,9,40,800\n"
    placed(sites, links={"user_height": 30}).build()
    warnings = [text for text in caplog.messages if "valid" in text]
    expected = [("`frequency`", "1 of 3"), ("`height`", "2 of 3"), ("`user_height`", "3 of 3")]
    for warning, words in zip(warnings, expected, strict=True):
        assert all(word in warning for word in words)


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ({"frequency": 3500}, "frequency is 3500, which is under 1 MHz.*unit"),
        ({"bandwidth": 20}, "bandwidth is 20, which is under 1 kHz"),
        ({"power": "4 V"}, "power is '4 V', which is no power"),
        ({"power": "0 W"}, "power is '0 W'"),
        ({"height": 0, "environment": "rma"}, "height is 0, which is not above 0"),
        ({"height": 1}, "height is 1 m. Give more than 1 m in 'uma'"),
        ({"user_height": 1, "environment": "umi"}, "user_height is 1 m"),
        ({"user_height": 0, "environment": "hata"}, "user_height is 0 m"),
        ({"user_height": "2 Gbps"}, "'user_height' is '2 Gbps'"),
        ({"environment": "hata", "sight": "los"}, "'hata' has no formula"),
        ({"environment": "city"}, "'environment' is 'city'"),
        ({"frequncy": 1}, "Did you mean 'frequency'"),
    ],
)
def test_bad_keys_are_refused(placed, links, message):
    with pytest.raises(InputError, match=message):
        placed(ORIGIN, links=links)
