"""`[region] boundary`. The district is an L of three 1 km squares, with a lake in its corner square."""

import json

import numpy as np
import pyproj
import pytest
import shapely

from vnbench.errors import InputError
from vnbench.results.instances import instance_digest
from vnbench.scenario import read_recipe
from vnbench.scenario.export import export_scenario

DISTRICT = (
    shapely.box(0, 0, 2000, 2000) - shapely.box(1000, 1000, 2000, 2000) - shapely.box(250, 250, 750, 750)
)
PLANE = "+proj=aeqd +lat_0=-37.8 +lon_0=145 +datum=WGS84"
MANY = {"train": {"samples": 1, "points": 4000}}


def in_district(x, y, slack=0.0):
    lake = (abs(x - 500) < 250 - slack) & (abs(y - 500) < 250 - slack)
    return (
        (np.minimum(x, y) >= -slack)
        & (np.minimum(x, y) <= 1000 + slack)
        & (np.maximum(x, y) <= 2000 + slack)
        & ~lake
    )


def converted(x, y, source, target):
    return pyproj.Transformer.from_crs(source, target, always_xy=True).transform(x, y)


def in_degrees(shape):
    return shapely.transform(shape, lambda points: np.column_stack(converted(*points.T, PLANE, 4326)))


def collection(**shapes):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in shapes.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.fixture
def planar(write):
    return {"boundary": write("district.csv", f"name;wkt\nours;{DISTRICT}\n"), "pixel": 400}


@pytest.mark.parametrize("placement", ["uniform", "clustered", "demand"])
def test_all_that_is_drawn_lies_within_it(build, write, warned, placement):
    region = {"boundary": write("district.geojson", collection(ours=in_degrees(DISTRICT))), "pixel": 400}
    group = {"count": 200, "placement": placement, "cost": 1, "capacity": 1000, "range": 300}
    scenario = build(group, MANY, region=region)
    (sample,) = scenario.instance.samples
    assert in_district(*converted(scenario.stations.x, scenario.stations.y, scenario.crs, PLANE), 0.2).all()
    x, y = converted(sample.x, sample.y, scenario.crs, PLANE)
    assert in_district(x, y, 0.2).all()
    assert np.histogram2d(x, y, 2)[0].ravel() / 4000 == pytest.approx(np.array([3, 4, 4, 0]) / 11, abs=0.025)
    assert not warned()


def test_sites_beyond_it_are_left_out_and_counted(build, write, planar):
    rows = "id,x,y\nin,100,1900\nlake,500,500\nnotch,1500,1500\nedge,2000,300\nfar,9000,0\n"
    scenario = build(
        {"file": write("a.csv", rows), "cost": 1, "capacity": 1000, "range": 3000}, region=planar
    )
    assert scenario.stations.id.tolist() == ["in", "edge"]
    assert any("3 rows outside the region" in note for note in scenario.notes)


@pytest.mark.parametrize(
    ("content", "total"),
    [
        ("ncols 3\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 1000\n" + "100 " * 9, 275),
        ("ncols 40\nnrows 40\nxllcorner 0\nyllcorner 0\ncellsize 50\n" + "1 " * 1600, 1100),
        ("x,y,pop\n" + "".join(f"{x}500,{y}500,100\n" for x in range(3) for y in range(3)), 275),
        (f"wkt;pop\n{shapely.box(0, 0, 3000, 3000)};900\n", 275),
        ("x,y,pop\n130,170,3\n510,480,50\n1900,730,4\n1100,1150,60\n", 7),
    ],
    ids=["raster", "fine raster", "cells", "polygon", "points"],
)
def test_only_the_demand_within_it_counts(field, write, planar, content, total):
    scenario = field(planar, file=write("demand.txt", content))
    assert scenario.instance.providers[0].field.demand.sum() == pytest.approx(total, rel=0.01)
    assert all(in_district(sample.x, sample.y).all() for sample in scenario.instance.samples)


@pytest.mark.parametrize(("keys", "count"), [({"required": True}, 2), ({"columns": {"required": "ours"}}, 1)])
def test_a_required_site_beyond_it_gets_a_warning(sites, planar, warned, keys, count):
    rows = "x,y,ours\n100,1900,yes\n500,500,no\n1500,1500,yes\n"
    sites(rows, planar, cost=1, capacity=1000, range=3000, **keys)
    assert f"left out {count} required station" in warned()


def test_more_points_leave_the_first_ones_as_they_were(build, planar):
    few = build(None, {"train": {"samples": 1, "points": 300}}, region=planar).instance.samples[0]
    assert build(None, MANY, region=planar).instance.samples[0].x[:300].tolist() == few.x.tolist()


def test_several_polygons_are_joined_unless_one_is_chosen(build, write):
    name = write("all.geojson", collection(ours=DISTRICT, theirs=shapely.box(3000, 0, 4000, 1000)))
    both = build(None, MANY, region={"boundary": {"file": name, "crs": "metres"}})
    assert (both.instance.samples[0].x > 2000).mean() == pytest.approx(4 / 15, abs=0.025)
    one = build(None, MANY, region={"boundary": {"file": name, "crs": "metres", "where": {"name": "ours"}}})
    assert one.instance.samples[0].x.max() <= 2000


def test_geojson_in_metres_is_read_with_a_warning(build, write, warned):
    sample = build(
        None, MANY, region={"boundary": write("a.geojson", collection(ours=DISTRICT))}
    ).instance.samples[0]
    assert in_district(sample.x, sample.y).all()
    assert "its positions are no degrees" in warned()


def test_an_export_loads_to_the_same_instance(build, planar, plugins, tmp_path):
    scenario = build(region=planar)
    again = read_recipe(export_scenario(tmp_path / "export", scenario, {}), plugins).build()
    assert instance_digest(again) == instance_digest(scenario)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (collection(pin=shapely.Point(145, -37.8)), {}, "holds no polygon"),
        (collection(swapped=shapely.box(-37.9, 145, -37.8, 145.1)), {}, "not longitude and latitude"),
        (collection(ours=in_degrees(DISTRICT)), {"bbox": [144, -38, 146, -37]}, "beside 'boundary'"),
        (collection(ours=shapely.box(2, 48, 2.1, 48.1)), {}, r"none of it is in region\.boundary"),
    ],
    ids=range(4),
)
def test_an_unusable_boundary_is_refused(sites, write, content, keys, message):
    region = {"boundary": write("a.geojson", content), **keys}
    with pytest.raises(InputError, match=message):
        sites("lon,lat\n145.001,-37.799\n", region, cost=1, capacity=1, range=100)
