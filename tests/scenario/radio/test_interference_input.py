"""`[interference]`: its keys and channels, and that its data is stored, packed and exported."""

import numpy as np
import pytest

from vnbench.analysis.summary import summary
from vnbench.errors import InputError
from vnbench.execution.messages import PackedInstance
from vnbench.model.constraints import constrained
from vnbench.results.instances import instance_digest, read_scenario, write_scenario
from vnbench.scenario import read_recipe
from vnbench.scenario.export import export_scenario

PATHLOSS = {"links.model": "pathloss", "interference.channels": 3}
SMALL = {"stations.macro.count": 4, "providers.mobile.train.samples": 2, "providers.mobile.test.samples": 2}


@pytest.fixture
def tabled(recipe, write):
    """Makes the recipe of two stations and two points, with this link table and interference."""

    def tabled(links):
        train = {"file": write("points.csv", "point,demand\np,5\nq,5\n"), "links": write("links.csv", links)}
        stations = {"file": write("sites.csv", "id\na\nb\n"), "cost": 1, "capacity": 9}
        return recipe(
            stations, {"field": None, "demand": None, "train": train}, interference={"activity": "30%"}
        )

    return tabled


@pytest.fixture
def assert_survives(tmp_path, plugins):
    def check(recipe, forbid=()):
        scenario = constrained(recipe.build(), forbid=forbid)
        with (tmp_path / "stored.npz").open("wb") as file:
            write_scenario(scenario, file)
        exported = export_scenario(tmp_path / "out", scenario, recipe.config.links.model_dump())
        for copy in (read_scenario(tmp_path / "stored.npz"), read_recipe(exported, plugins).build()):
            assert instance_digest(copy) == instance_digest(scenario)
            assert_same_signals(copy.instance, scenario.instance)
        assert_same_signals(PackedInstance.of(scenario.instance, "a").unpack(), scenario.instance)

    return check


def assert_same_signals(found, expected):
    np.testing.assert_equal(vars(found.interference), vars(expected.interference))
    for ours, theirs in zip(found.samples, expected.samples, strict=True):
        np.testing.assert_equal(ours.snr.toarray(), theirs.snr.toarray())


def test_pathloss_is_stored_packed_and_exported(assert_survives, plugins):
    assert_survives(
        read_recipe("demo", plugins, PATHLOSS | {"providers.mobile.test.samples": 2}), forbid=["s1"]
    )


def test_sectors_are_stored_packed_and_exported(assert_survives, plugins):
    assert_survives(read_recipe("sectors", plugins, SMALL))


def test_named_channels_on_several_frequencies_are_stored_packed_and_exported(assert_survives, placed):
    sites = "x,y,channel,freq_mhz\n0,0,A,800\n50,0,A,1800\n90,0,,800\n0,70,a,800\n"
    assert_survives(placed(sites, interference={}), forbid=["1"])


def test_a_link_table_is_stored_packed_and_exported(assert_survives, tabled):
    assert_survives(tabled("point,station,SNR (dB)\np,a,12.3456789012345\np,b,-15\nq,a,-40\nq,b,0.1\n"))


def test_each_key_changes_the_digest(bundled_with):
    changes = [{}, {"interference.activity": 0.5}, {"interference.channels": 2}]
    scenarios = [bundled_with("demo", PATHLOSS | change) for change in changes]
    scenarios.append(bundled_with("demo", {"links.model": "pathloss"}))
    assert len(set(map(instance_digest, scenarios))) == 4
    assert summary(scenarios[1])["interference"] == {"activity": 0.5, "channels": 3}
    assert summary(scenarios[3])["interference"] is None


def test_the_digest_of_the_bundled_sectors_is_the_same_everywhere(bundled_with):
    assert instance_digest(bundled_with("sectors")) == "8c091c605d4f4743a865"


def test_a_channel_is_the_cell_or_else_the_place_in_the_whole_list(recipe, plugins, write):
    generated = {"count": 2, "cost": 1}
    listed = {"file": write("sites.csv", "x,y,channel\n500,500,\n600,500,07\n700,500,\n"), "cost": 1}
    keys = {
        "region": {"width": 1000, "height": 1000},
        "links": {"model": "radio"},
        "interference": {"channels": 3},
    }
    made = recipe(listed, **keys).where
    groups = {"stations": [generated, listed, generated | {"channel": 5}]}
    assert read_recipe(made, plugins, groups).build().instance.interference.channel.tolist() == [
        0,
        1,
        2,
        7,
        1,
        5,
        5,
    ]


def test_a_station_of_range_0_is_heard_only_where_it_stands(placed):
    keys = {"links": {"model": "pathloss"}, "group": {"range": 0, "capacity": 1e6}, "interference": {}}
    (sample,) = placed("x,y\n0,0\n", [(0, 0), (0, 1e-9), (0, 5)], **keys).build().instance.samples
    assert (sample.snr.toarray()[[0, 2], 0] > 0).tolist() == [True, False]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"interference": {}}, "the link model 'disc' gives none"),
        (PATHLOSS | {"links.model": "linear"}, "the link model 'linear' gives none"),
        (PATHLOSS | {"interference.activity": 1.5}, "interference.activity is 1.5"),
        (PATHLOSS | {"interference.channels": 0}, "interference.channels is 0"),
        (PATHLOSS | {"interference.chanels": 2}, "Did you mean 'channels'"),
        ({"interference": True}, "It should be a table"),
        (
            PATHLOSS | {"stations.macro.count": 20_000, "providers.mobile.train.points": 9000},
            "within its hearing",
        ),
    ],
)
def test_bad_keys_are_refused(bundled_with, overrides, message):
    with pytest.raises(InputError, match=message):
        bundled_with("demo", overrides)


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ("point,station,quality\np,a,1\n", "no column 'snr_db'"),
        ("point,station,snr_db\np,a,1\nq,a,\n", "3, column 'snr_db': the cell is empty"),
        ("point,station,snr_db\np,a,1\np,a,2\n", "another snr_db"),
    ],
)
def test_bad_link_tables_are_refused(tabled, links, message):
    with pytest.raises(InputError, match=message):
        tabled(links).build()
