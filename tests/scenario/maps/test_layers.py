"""Shapefiles and GeoPackages."""

import contextlib
import sqlite3
import sys
from dataclasses import replace

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely

from vnbench.errors import InputError
from vnbench.scenario import limits

PLACES = np.array([[8.541, 47.376], [8.566, 47.361], [8.519, 47.392]])
COLUMNS = {"id": ["007", "Höngg", "Łąka"], "rent": [900, 1250, 70], "range_km": [9.5, 12.125, 11.0]}


def points(crs):
    return shapely.points(*pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*PLACES.T))


@pytest.fixture
def layer(tmp_path):
    def layer(name, crs="EPSG:2056", shapes=None, columns=COLUMNS, **options):
        shapes = points(crs) if shapes is None else shapes
        arrays = [np.array(each, object if isinstance(each[0], str) else None) for each in columns.values()]
        kind = shapes[0].geom_type + (" Z" if shapes[0].has_z else "")
        pyogrio.raw.write(
            str(tmp_path / name),
            shapely.to_wkb(shapes),
            arrays,
            list(columns),
            crs=crs,
            geometry_type=kind,
            **options,
        )
        return name

    return layer


@pytest.mark.parametrize("name", ["masts.shp", "masts.gpkg"])
@pytest.mark.parametrize("crs", ["EPSG:2056", "EPSG:4326", "EPSG:3035", "EPSG:3857"])
def test_a_layer_gives_its_places_and_attributes(site_list, layer, places, warned, name, crs):
    scenario = site_list(layer(name, crs))
    assert places(scenario) == pytest.approx(PLACES, abs=1e-7)
    assert scenario.stations.id.tolist() == COLUMNS["id"]
    assert scenario.stations.cost.tolist() == COLUMNS["rent"]
    assert scenario.stations.range.tolist() == [9500, 12125, 11000]
    assert scenario.station_rows[1]["id"] == "Höngg"
    assert not warned()


@pytest.mark.parametrize(
    "reshape",
    [
        lambda sites: shapely.force_3d(sites, 410),
        lambda sites: shapely.multipoints(sites[:, None]),
        lambda sites: shapely.buffer(sites, 4),
    ],
    ids=["heights", "multipoints", "outlines"],
)
def test_other_geometries_stand_for_their_site(site_list, layer, places, warned, reshape):
    name = layer("masts.shp", shapes=reshape(points("EPSG:2056")))
    assert places(site_list(name)) == pytest.approx(PLACES, abs=1e-7)
    assert not warned()


def test_the_geometry_beats_stale_coordinates_among_the_attributes(site_list, layer, places):
    name = layer("masts.gpkg", columns={"lon": [1.0, 2, 3], "lat": [4.0, 5, 6], "geometry": ["a", "b", "c"]})
    assert places(site_list(name)) == pytest.approx(PLACES, abs=1e-7)


def test_a_missing_number_takes_the_scenarios(site_list, layer):
    name = layer("masts.shp", columns={"cost": [5.0, np.nan, 0.125]})
    assert site_list(name).stations.cost.tolist() == [5, 1, 0.125]


def test_a_zipped_shapefile_may_lie_in_a_folder(site_list, layer, zipped, places, tmp_path):
    layer("masts.shp")
    members = {f"export/v2/{path.name.upper()}": path.read_bytes() for path in tmp_path.glob("masts.*")}
    scenario = site_list(zipped("all.zip", members | {"__MACOSX/export/._MASTS.SHP": "", "README.txt": "Hi"}))
    assert places(scenario) == pytest.approx(PLACES, abs=1e-7)
    assert scenario.station_rows[2]["id"] == "Łąka"


def test_text_in_no_stated_encoding(site_list, layer, tmp_path, warned):
    layer("masts.shp")
    (tmp_path / "masts.cpg").unlink()
    assert site_list("masts.shp").stations.id.tolist() == COLUMNS["id"]
    layer("old.shp", encoding="cp1250")
    (tmp_path / "old.cpg").unlink()
    assert site_list("old.shp", encoding="cp1250").stations.id.tolist() == COLUMNS["id"]
    assert not warned()
    site_list("old.shp")
    assert "set `encoding`" in warned()


def test_a_shapefile_without_a_projection_names_the_key(site_list, layer, places, tmp_path, warned):
    layer("masts.shp")
    (tmp_path / "masts.prj").unlink()
    assert places(site_list("masts.shp", crs=2056)) == pytest.approx(PLACES, abs=1e-7)
    assert not warned()
    site_list("masts.shp")
    assert "`crs` states it" in warned()


@pytest.mark.parametrize("name", ["site.shp", "site.gpkg"])
def test_a_layer_on_a_local_plane_in_feet(site_list, layer, name):
    feet = 'LOCAL_CS["Works",LOCAL_DATUM["Works",0],UNIT["Foot",0.3048],AXIS["X",EAST],AXIS["Y",NORTH]]'
    scenario = site_list(layer(name, feet, shapely.points([1000, 2000, 5000], [0, 1000, 3000])))
    assert scenario.stations.x == pytest.approx([304.8, 609.6, 1524])


@pytest.mark.parametrize(
    ("suffix", "damage", "message"),
    [
        (".dbf", None, r"masts\.dbf is missing"),
        (".shx", None, r"masts\.shx is missing"),
        (".shp", lambda data: data[:-20], "cut short"),
        (".dbf", lambda data: data[:-200], "cut short|cannot read it"),
        (".dbf", lambda data: data[:4] + b"\2" + data[5:], "3 shapes, and 2 rows"),
        (".prj", lambda data: b"Swiss grid", "cannot read the projection"),
    ],
)
def test_a_damaged_shapefile_is_refused(site_list, layer, tmp_path, suffix, damage, message):
    part = (tmp_path / layer("masts.shp")).with_suffix(suffix)
    part.write_bytes(damage(part.read_bytes())) if damage else part.unlink()
    with pytest.raises(InputError, match=message):
        site_list("masts.shp")


@pytest.mark.parametrize("suffix", [".dbf", ".shx", ".prj"])
def test_another_part_of_a_shapefile_points_to_the_right_one(site_list, layer, suffix):
    layer("masts.shp")
    with pytest.raises(InputError, match=r"Name masts\.shp"):
        site_list(f"masts{suffix}")


def test_one_of_several_layers_must_be_chosen(site_list, layer):
    layer("city.gpkg", layer="offers")
    layer("city.gpkg", layer="ours", columns={"id": ["a", "b", "c"]})
    with pytest.raises(InputError, match=r'2 layers: offers, ours.*layer = "offers"'):
        site_list("city.gpkg")
    assert site_list("city.gpkg", layer="Ours").stations.id.tolist() == ["a", "b", "c"]


def test_a_view_is_not_run_and_the_file_is_not_changed(site_list, layer, tmp_path):
    path = tmp_path / layer("city.gpkg", layer="offers")
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("CREATE VIEW cheap AS SELECT * FROM offers WHERE rent < 1000")
        database.execute("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('cheap', 'attributes')")
    before = path.read_bytes()
    with pytest.raises(InputError, match="view or a virtual table"):
        site_list("city.gpkg", layer="cheap")
    assert len(site_list("city.gpkg", layer="offers").stations) == 3
    assert path.read_bytes() == before


@pytest.mark.parametrize("name", ["masts.shp", "masts.gpkg", "masts.csv"])
def test_a_file_that_points_to_another_is_not_followed(site_list, layer, write, tmp_path, name):
    source = f"<SrcDataSource>{tmp_path / layer('other.shp')}</SrcDataSource>"
    write(name, f'<OGRVRTDataSource><OGRVRTLayer name="other">{source}</OGRVRTLayer></OGRVRTDataSource>')
    with pytest.raises(InputError, match="are not read"):
        site_list(name)


@pytest.mark.parametrize("name", ["areas.shp", "areas.gpkg"])
def test_a_layer_of_polygons_is_a_field(field, layer, name):
    west, south = 2_683_000, 1_247_000
    areas = shapely.box([west, west + 100], south, [west + 100, west + 300], south + 100)
    layer(name, shapes=areas, columns={"population": [30, 50]})
    region = {"crs": 2056, "west": west, "south": south, "width": 300, "height": 100, "pixel": 100}
    assert field(region, file=name).instance.providers[0].field.demand[0] == pytest.approx([30, 25, 25])


@pytest.mark.parametrize("name", ["masts.shp", "masts.gpkg"])
@pytest.mark.parametrize("limit", ["FEATURES", "FEATURE_VALUES", "LAYER_BYTES"])
def test_a_layer_past_a_limit_is_refused_unread(site_list, layer, monkeypatch, name, limit):
    layer(name)
    monkeypatch.setattr(limits, limit, replace(getattr(limits, limit), most=2))
    monkeypatch.delattr(pyogrio.raw, "read")
    with pytest.raises(InputError, match="past the limit of 2"):
        site_list(name)


@pytest.mark.parametrize("name", ["masts.shp", "masts.gpkg"])
def test_without_the_library_the_extra_is_named(site_list, layer, monkeypatch, name):
    layer(name)
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r"vnbench\[geo\]"):
        site_list(name)
