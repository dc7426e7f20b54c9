"""How site lists and generated groups give the radio columns."""

import json

import numpy as np
import pytest

from vnbench.errors import InputError
from vnbench.results.instances import instance_digest

SECTORS = "id,x,y,azimuth\na,0,0,0\nb,0,0,120\n"
RADIO = {"model": "radio"}
SQUARE = {"width": 1000, "height": 1000}


@pytest.mark.parametrize(
    ("heading", "cell", "role", "value"),
    [
        ("frequency", "3.5 GHz", "frequency", 3.5e9),
        ("Frequency (MHz)", "1800", "frequency", 1.8e9),
        ("freq_ghz", "2.6", "frequency", 2.6e9),
        ("FREQMHZ", "800", "frequency", 8e8),
        ("Bandwidth [kHz]", "200", "bandwidth", 2e5),
        ("bw_mhz", "1.4", "bandwidth", 1.4e6),
        ("Power (W)", "10", "power", 40),
        ("tx_power_w", "100", "power", 50),
        ("PowermW", "100", "power", 20),
        ("PowerdBW", "16", "power", 46),
        ("Power (W)", "-3 dBm", "power", -3),
        ("power_dbm", "1 kW", "power", 60),
        ("Antenna gain (dBi)", "17.5", "gain", 17.5),
        ("gain", "10 dBd", "gain", 12.15),
        ("Gain (dB i)", "17.5", "gain", 17.5),
        ("Height (ft)", "100", "height", 30.48),
        ("antenna_height_m", "30", "height", 30),
        ("azimuth_deg", "0", "azimuth", 0),
        ("Azimuth (°)", "-30", "azimuth", -30),
        ("azimuth", "240°", "azimuth", 240),
    ],
)
def test_units_in_headings_and_cells(placed, heading, cell, role, value):
    stations = placed(f"x,y,{heading}\n0,0,{cell}\n").build().stations
    assert getattr(stations, role).tolist() == pytest.approx([value])


def test_a_named_column_keeps_the_unit_of_its_heading(placed):
    made = placed("x;y;Leistung_W\n0;0;0,1\n", group={"columns": {"power": "Leistung_W"}})
    assert made.build().stations.power.tolist() == [20]


def test_geojson_properties_are_columns(build, write):
    point = {"type": "Point", "coordinates": [2.35, 48.85]}
    features = [
        {"type": "Feature", "geometry": point, "properties": {"power": "10 W", "azimuth": azimuth}}
        for azimuth in (0, None)
    ]
    file = write("sites.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    stations = build({"file": file, "cost": 1}, region={"bbox": [2.3, 48.8, 2.4, 48.9]}, links=RADIO).stations
    np.testing.assert_equal([stations.power, stations.azimuth], [[40, 40], [0, np.nan]])


def test_a_cell_beats_its_group_which_beats_links_which_beats_the_default(placed):
    sites = "x,y,power,gain,height,azimuth\n0,0,1,2,3,0\n0,0,,,,\n"
    links = {"power": 30, "gain": 8, "azimuth": 45, "environment": "rma"}
    stations = placed(sites, links=links, group={"power": 20}).build().stations
    found = [stations.power, stations.gain, stations.height, stations.azimuth]
    np.testing.assert_equal(found, [[1, 20], [2, 8], [3, 35], [0, 45]])


def test_columns_that_the_model_does_not_use_change_nothing(placed):
    keys = {"links": {"model": "pathloss"}, "group": {"capacity": 5, "range": 500}}
    plain = placed("x,y\n0,0\n", **keys).build()
    cluttered = placed("x,y,power,height,channel,site_w\n0,0,mains,tall,,7\n", **keys).build()
    assert instance_digest(cluttered) == instance_digest(plain)
    assert cluttered.stations.power is None


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ("x,y,frequency\n0,0,2 GHz\n0,0,1800\n", "3, column 'frequency': '1800' is under 1 MHz"),
        ("x,y,bandwidth\n0,0,20\n", "column 'bandwidth': '20' is under 1 kHz"),
        ("x,y,Bandwidth (Mbps)\n0,0,20\n", "'Mbps' is no unit of frequency"),
        ("x,y,Power (hp)\n0,0,20\n", "'hp' is no unit of power"),
        ("x,y,Power (W)\n0,0,0\n", "column 'Power \\(W\\)': '0'"),
        ("x,y,height\n0,0,-4\n", "column 'height': '-4' is not above 0"),
        ("id,x,y,height\nlow,0,0,0.5\n", "height of station 'low' is 0.5 m"),
        ("x,y,azimuth\n0,0,north\n", "'north' is no azimuth"),
        ("site,x,y,azimuth\na,0,0,0\na,0,0,120\n", "repeats.*sector ids"),
    ],
)
def test_bad_cells_are_refused(placed, sites, message):
    with pytest.raises(InputError, match=message):
        placed(sites).build()


@pytest.mark.parametrize(
    ("role", "first", "second"),
    [("azimuth", 0, 120), ("azimuth", 0, ""), ("channel", 1, 2), ("capacity", 5, "")],
)
def test_rows_that_differ_as_sectors_do_are_not_merged(placed, role, first, second):
    sites = f"x,y,{role}\n0,0,{first}\n0,0,{second}\n"
    with pytest.raises(InputError, match=f"`merge` joins it to .* 2, whose {role} differs"):
        placed(sites, group={"merge": True}, interference={}).build()


def test_sectors_merge_into_an_omnidirectional_site_once_their_azimuths_are_ignored(placed):
    stations = placed(SECTORS, group={"merge": True, "columns": {"azimuth": False}}).build().stations
    assert stations.id.tolist() == ["a"]
    assert np.isnan(stations.azimuth[0])


def test_generated_sites_have_evenly_spaced_sectors(build):
    group = {"count": 2, "cost": 1, "azimuth": 300, "height": "100 ft", "bandwidth": "20 MHz"}
    sites = build(group, region=SQUARE, links=RADIO).stations
    sectors = build(group | {"sectors": 3}, region=SQUARE, links=RADIO).stations
    np.testing.assert_equal([sectors.x, sectors.y], np.repeat([sites.x, sites.y], 3, axis=1))
    assert sectors.azimuth.tolist() == [300, 60, 180] * 2
    assert (sectors.height[0], sectors.capacity[0]) == (30.48, pytest.approx(88e6))


def test_other_models_need_a_capacity_and_refuse_sectors_and_warn_of_radio_keys(build, caplog):
    group = {"count": 2, "cost": 1, "range": 500}
    with pytest.raises(InputError, match="1: 'capacity' is missing"):
        build(group, region=SQUARE)
    with pytest.raises(InputError, match="'sectors' has no meaning"):
        build(group | {"capacity": 1000, "sectors": 3}, region=SQUARE)
    build(group | {"capacity": 1000, "power": 30}, region=SQUARE)
    assert "'power' is not used" in caplog.text
