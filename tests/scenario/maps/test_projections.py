"""Positions that are not the plain metres that they could pass for."""

import json

import numpy as np
import pyproj
import pytest
import shapely

from vnbench.errors import InputError

PLACES = np.array([[18.071, 59.329], [18.102, 59.338], [18.044, 59.347]])
MERCATOR = shapely.points(*pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform(*PLACES.T))
NAMED = {"type": "name", "properties": {"name": "EPSG:3857"}}
FEET = 'LOCAL_CS["Works",LOCAL_DATUM["Works",0],UNIT["Foot",0.3048],AXIS["X",EAST],AXIS["Y",NORTH]]'
COUNTRY = "x,y\n-47.8828,-15.7939\n-43.1729,-22.9068\n-60.0217,-3.1190\n"


def rows(spell):
    return "id\tgeom\n" + "".join(f"s{row}\t{spell(point)}\n" for row, point in enumerate(MERCATOR))


def wkb(point, order):
    return shapely.to_wkb(shapely.set_srid(point, 3857), hex=True, byte_order=order, include_srid=True)


FORMS = {
    "text": rows(lambda point: f"SRID=3857;{point}"),
    "lower case, with a height": rows(lambda point: f"srid=3857; point z ({point.x} {point.y} 12)"),
    "outlines": rows(lambda point: f"SRID=3857;{point.buffer(5, 2)}"),
    "little-endian": rows(lambda point: wkb(point, 1)),
    "big-endian": rows(lambda point: wkb(point, 0)),
    "json cells": rows(lambda point: json.dumps({"crs": NAMED} | point.__geo_interface__)),
    "json cells, crs last": rows(lambda point: json.dumps(point.__geo_interface__ | {"crs": NAMED})),
    "geojson": json.dumps(
        {
            "type": "FeatureCollection",
            "features": [{"geometry": point.__geo_interface__ | {"crs": NAMED}} for point in MERCATOR],
        }
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_geometries_state_their_projection(site_list, write, places, warned, form):
    assert places(site_list(write("a.txt", FORMS[form]))) == pytest.approx(PLACES, abs=1e-7)
    assert not warned()


@pytest.mark.parametrize("form", ["text", "json cells, crs last", "geojson"])
def test_two_projections_in_one_file_are_refused(site_list, write, form):
    with pytest.raises(InputError, match=r"3006.*`crs`"):
        site_list(write("a.txt", FORMS[form].replace("3857", "3006", 1)))


def test_a_column_of_projections_is_named(site_list, write, warned):
    content = "x,y,EPSG\n" + "".join(f"{point.x},{point.y},3857\n" for point in MERCATOR)
    site_list(write("a.csv", content), crs=3857)
    assert not warned()
    site_list("a.csv")
    assert "'EPSG' is not used, so positions are read as plain metres" in warned()
    site_list(write("a.csv", content.replace(",3857", ",3006", 1)), crs=3857)
    assert "all positions are read in one projection" in warned()


def test_a_projection_file_beside_a_table_is_named(site_list, write, warned):
    write("a.prj", pyproj.CRS(3857).to_wkt())
    site_list(write("a.csv", "lon,lat\n18.07,59.32\n18.1,59.33\n"))
    assert not warned()
    site_list(write("a.csv", rows(str)))
    assert "a.prj is not used" in warned()


def test_bare_numbers_beside_a_raster_in_feet(build, write, warned):
    write("a.prj", FEET)
    provider = {
        "field": {"file": write("a.asc", "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 3000\n1\n")}
    }
    group = {
        "file": write("b.csv", "x (ft),y (ft)\n500,500\n2500,900\n"),
        "cost": 1,
        "capacity": 1000,
        "range": 900,
    }
    build(group, provider)
    assert not warned()
    write("b.csv", "x,y\n500,500\n2500,900\n")
    build(group, provider)
    assert "but those of a.asc are not" in warned()


@pytest.mark.parametrize(
    "content",
    [COUNTRY, COUNTRY.replace("x,y", "y,x"), "x,y\n312.1172,-15.7939\n316.8271,-22.9068\n"],
    ids=["west", "latitude first", "from 0 to 360"],
)
def test_a_country_in_degrees_is_not_read_as_metres(site_list, write, content):
    with pytest.raises(InputError, match=r"look like degrees.*crs ="):
        site_list(write("a.csv", content))


@pytest.mark.parametrize("part", ["field", "train"])
def test_nor_is_its_demand(build, write, part):
    with pytest.raises(InputError, match="look like degrees"):
        build(None, {"field": None, part: {"file": write("a.csv", COUNTRY)}})


def test_what_may_be_degrees_gets_a_warning(site_list, field, write, warned):
    site_list(write("rounded.csv", "x,y\n-47.88,-15.79\n-43.17,-22.9\n"))
    site_list(write("stated.csv", COUNTRY), crs=3857)
    field(file=write("a.asc", "ncols 2\nnrows 1\nxllcorner -48\nyllcorner -16\ncellsize 1\n4 5\n"))
    assert [line.split()[0] for line in warned().splitlines() if "crs =" in line] == [
        "rounded.csv:",
        "stated.csv:",
        "a.asc",
    ]


def test_a_hall_in_metres_gets_none(site_list, write, warned):
    scenario = site_list(write("a.csv", "x,y\n10.8299,12.6634\n48.1077,3.5112\n"), range=100)
    assert scenario.stations.x.tolist() == [10.8299, 48.1077]
    assert not warned()
