"""What a third party's link model may ask for."""

import numpy as np
import pytest

from vnbench.errors import InputError
from vnbench.hooks import Plugins, RegisteredClass
from vnbench.scenario import read_recipe

PLUGIN = """
from dataclasses import dataclass

import numpy as np

import vnbench

@dataclass
class Mine:
    name = "radio"
{body}

@vnbench.hookimpl
def vnbench_link_models():
    return [Mine]
"""
RELEASED = """
    def quality(self, distance, range):
        return np.full(len(distance), 0.25)
"""
SEES_COLUMNS = """
    station_columns = ("height", "azimuth")
    height: float = 10

    def quality(self, distance, range, height, azimuth, bearing):
        return height / 100 * ~(abs(bearing - azimuth) > 60)
"""
INTERFERES = """
    full_rate_snr = 10

    def snr_db(self, distance, range):
        return 10 - distance / 20

    def quality(self, distance, range):
        return np.log1p(10 ** (self.snr_db(distance, range) / 10)) / np.log1p(10)
"""
SITES = "x,y,Height (ft),azimuth,frequency\n0,0,100,80,high\n0,0,,,high\n0,0,100,270,high\n"


@pytest.fixture
def with_model(placed, tmp_path):
    def with_model(body, overrides=()):
        (tmp_path / "mine.py").write_text(PLUGIN.format(body=body))
        where = placed(SITES, [(200, 0), (590, 0), (610, 0)], group={"capacity": 1e6, "range": 500}).where
        return (
            read_recipe(where, Plugins([tmp_path / "mine.py"]), dict(overrides)).build().instance.samples[0]
        )

    return with_model


def test_a_released_model_with_the_name_of_a_newly_bundled_one_is_used(with_model):
    assert with_model(RELEASED).links.toarray()[0].tolist() == [0.25] * 3


def test_the_third_party_wins_when_it_is_loaded_first_too():
    plugins, hook = Plugins(), "vnbench_link_models"
    bundled = plugins.link_models["radio"]
    theirs = RegisteredClass(type("Theirs", (bundled.cls,), {}), "theirs")
    assert plugins.add(hook, theirs) is plugins.add(hook, bundled) is plugins.link_models["radio"] is theirs


def test_a_model_sees_the_columns_that_it_asks_for_and_no_other_is_read(with_model):
    links = with_model(SEES_COLUMNS, {"links.height": "0.02 km"}).links.toarray()
    np.testing.assert_allclose(links[0], [0.3048, 0.2, 0])


def test_a_model_with_signal_to_noise_ratios_can_interfere(with_model):
    snr = with_model(INTERFERES, {"interference": {}}).snr.toarray()
    np.testing.assert_allclose(snr[:, 0], [1, 10**-1.95, 0])


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (RELEASED, "the link model 'radio' gives none"),
        (INTERFERES + '    station_columns = ("hieght",)', "Did you mean 'height'"),
        (INTERFERES + '    station_columns = "height"', "Give a tuple"),
        (INTERFERES + '    station_columns = ("height",)', "snr_db raised TypeError"),
        (INTERFERES.replace("= 10\n", "= 0\n"), "full_rate_snr is 0"),
        (INTERFERES.replace("10 - distance", "np.nan - distance"), "snr_db returned NaN"),
    ],
)
def test_a_faulty_model_is_named(with_model, body, message):
    with pytest.raises(InputError, match=message):
        with_model(body, {"interference": {}})
