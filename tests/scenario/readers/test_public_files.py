"""Real files, with counts and totals taken by pandas, NumPy and rasterio."""

import json

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio

import orlib
from vnbench.errors import InputError
from vnbench.scenario import read_recipe
from vnbench.slicing.evaluator import evaluator_for

FILLS = {"cost": 1, "capacity": "1 Gbps", "range": "2 km"}


def assert_distances_are_geodesic(stations, lon, lat):
    assert len(stations) == len(lon)
    lon, lat = np.asarray(lon, float), np.asarray(lat, float)
    a, b = np.random.default_rng(0).integers(len(lon), size=(2, 2000))
    geodesic = pyproj.Geod(ellps="WGS84").inv(lon[a], lat[a], lon[b], lat[b])[2]
    planar = np.hypot(stations.x[a] - stations.x[b], stations.y[a] - stations.y[b])
    assert planar == pytest.approx(geodesic, rel=1e-4, abs=2e-3)


@pytest.mark.parametrize("case", ["fixed-prelim", "fixed-case1", "fixed-case2"])
def test_the_fixed_cases_give_their_recorded_scores(shared, plugins, case):
    scenario = read_recipe(shared / "cases" / case, plugins).build()
    train, test = evaluator_for(scenario.instance), evaluator_for(scenario.held_out)
    for answer in json.loads((shared / "cases" / case / "answers.json").read_text()):
        z = np.isin(scenario.stations.id, answer["selected"])
        assert train.satisfaction(z) == pytest.approx(answer["train_satisfaction"], abs=1e-9)
        assert test.satisfaction(z) == pytest.approx(answer["test_satisfaction"], abs=1e-9)
    raster = np.loadtxt(shared / "cases" / case / "demand.asc", skiprows=6)[::-1]
    field = scenario.instance.providers[0].field.demand
    assert np.allclose(field / field.sum(), raster / raster.sum(), rtol=1e-12, atol=0)


def test_melbourne(shared, plugins):
    scenario = read_recipe(shared / "cases/melbourne/scenario.toml", plugins).build()
    rows = pd.read_csv(shared / "data/eua/site-optus-melbCBD.csv", dtype={"SITE_ID": str})
    assert scenario.stations.id.tolist() == rows.SITE_ID.tolist()
    assert_distances_are_geodesic(scenario.stations, rows.LONGITUDE, rows.LATITUDE)
    users = len(pd.read_csv(shared / "data/eua/users-melbcbd-generated.csv"))
    counts = scenario.instance.providers[0].field.demand / 12e9 * users
    assert np.allclose(counts, counts.round())
    assert counts.round().sum() == users


def test_one_operator_in_paris(shared, build):
    path = shared / "data/paris/antennes-relais.csv"
    rows = pd.read_csv(path, sep=";").query("Opérateur == 'Orange'")
    scenario = build({"file": str(path), "where": {"Opérateur": "Orange"}, **FILLS})
    assert scenario.stations.id.tolist() == rows["Code site"].tolist()
    lon, lat = np.transpose([json.loads(shape)["coordinates"] for shape in rows.geo_shape])
    assert_distances_are_geodesic(scenario.stations, lon, lat)


def test_milan(shared, build):
    path = shared / "data/milan/aggregated_bs_data-LTE.csv"
    rows = pd.read_csv(path)
    assert_distances_are_geodesic(build({"file": str(path), **FILLS}).stations, rows.lng, rows.lat)


def test_a_city_from_opencellid_with_or_without_the_header(shared, sites):
    content = (shared / "data/opencellid_us/313.csv").read_text()
    rows = pd.read_csv(shared / "data/opencellid_us/313.csv")
    rows = rows[rows.lon.between(-118.7, -117.7) & rows.lat.between(33.6, 34.4)]
    for text in (content, content.partition("\n")[2]):
        scenario = sites(text, {"bbox": [-118.7, 33.6, -117.7, 34.4]}, cost=1, capacity=1e9)
        assert scenario.stations.range.tolist() == rows["range"].tolist()
        assert_distances_are_geodesic(scenario.stations, rows.lon, rows.lat)
        assert any("own 'range' column is used" in note for note in scenario.notes)
    assert any("distances are off by" in note for note in sites(content, cost=1, capacity=1e9).notes)


def test_cambridge_in_degrees_on_the_national_grid_and_merged(shared, build):
    path = shared / "data/sitefinder/sitefinder_asset_data_cambridge.csv"
    rows, keys = pd.read_csv(path), {"file": str(path), **FILLS}
    scenario = build(keys)
    assert_distances_are_geodesic(scenario.stations, rows.Sitelng, rows.Sitelat)
    assert any("taken from degrees and not x, y" in note for note in scenario.notes)
    lon, lat = pyproj.Transformer.from_crs(27700, 4326, always_xy=True).transform(rows.X, rows.Y)
    assert_distances_are_geodesic(build(keys | {"crs": "EPSG:27700"}).stations, lon, lat)
    merged = build(keys | {"merge": 0.01})
    assert len(merged.stations) == len(rows.drop_duplicates(["Sitelat", "Sitelng"]))
    with pytest.raises(InputError, match="merge = true"):
        build(keys | {"columns": {"id": "Opref"}})


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("worldpop_kathmandu/NPL_ppp_v2c_2020.tif", {}),
        ("burkina_pop/bfa_pop_2017.asc", {}),
        ("burkina_pop/bfa_pop_2017.asc", {"crs": "EPSG:32630"}),
    ],
)
def test_population_rasters_keep_their_totals(shared, build, name, keys):
    with rasterio.open(shared / "data" / name) as raster:
        people = raster.read(1, masked=True).sum(dtype=float)
    scenario = build(None, {"field": {"file": str(shared / "data" / name), **keys}, "demand": None})
    assert scenario.instance.providers[0].field.demand.sum() == pytest.approx(people, rel=1e-6)


def test_a_set_covering_file_loads_as_link_tables(shared, plugins, tmp_path):
    path = shared / "data/orlib_scp/scp41.txt"
    scenario = read_recipe(orlib.write_scenario(path, tmp_path), plugins).build()
    (sample,) = scenario.instance.samples
    assert sample.links.shape == (200, 1000)
    assert sample.links.nnz == len(path.read_text().split()) - 2 - 1000 - 200
    assert scenario.alpha == 200 * 101
