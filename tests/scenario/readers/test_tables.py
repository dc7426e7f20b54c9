import gzip
import io
import json
import sys
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pyproj
import pytest

from vnbench.errors import InputError
from vnbench.scenario import limits

CLEAN = "id,x,y,cost,capacity,range\n007,1124.1,775.5,1,1500000,500\nCafé,1583.3,1210,0.2,2000000,1500\n"
FRAME = pd.read_csv(io.StringIO(CLEAN), dtype={"id": str})
FILLS = {"cost": 1, "capacity": 1000, "range": 5000}
PARIS = {"bbox": [2.2, 48.8, 2.5, 48.9]}


def columns(scenario):
    return {name: getattr(scenario.stations, name).tolist() for name in FRAME}


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "decimal commas": "sep=;\n" + FRAME.to_csv(sep=";", decimal=",", index=False),
    "quoted decimal commas": FRAME.to_csv(decimal=",", index=False),
    "spaces": CLEAN.replace(",", "  "),
    "stray spaces": CLEAN.replace(",", " , "),
    "index column": FRAME.to_csv(),
    "title and empty rows": "Sites, 2024\n\n" + CLEAN.replace("\nCafé", "\n,,,,,\n\nCafé") + "\n\n",
    "joined files": CLEAN.replace("\nCafé", "\nid,x,y,cost,capacity,range\nCafé"),
    "totals": CLEAN + "Total,2707.4,1985.5,1.2,3500000,2000\n",
    "units in cells": "id,x,y,cost,capacity,range\n007,1124.1 m,775.5,€1,1.5 Mbps,500\n"
    "Café,1.5833km,1 210,€0.20,2000 kbit/s,1.5 km\n",
    "units in headings": 'Site ID,EASTING,Northing,Price (EUR),capacity_mbps,"Radius\n[km]"\n'
    "007,1124.1,775.5,1,1.5,0.5\nCafé,1583.3,1210,0.2,2,1.5\n",
    "proven grouping": 'id,x,y,cost,capacity,range\n007,"1,124.1",775.5,1,"1,500,000",500\n'
    'Café,"1,583.3",1210,0.2,"2,000,000",1500\n',
    "xlsx": workbook([["Notes"]], [["Our sites"], [], list(FRAME), *FRAME.to_numpy().tolist()]),
}


@pytest.mark.parametrize("form", SAVED)
def test_an_ordinary_file_gives_the_same_stations_as_a_clean_one(sites, form):
    assert columns(sites(SAVED[form])) == FRAME.to_dict("list")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace(",1500\n", ',"1,500"\n'), "row 3, column 'range': '1,500' could be 1500 or 1.5"),
        (SAVED["decimal commas"].replace(";1500\n", ";1.500\n"), "row 4, column 'range': '1.500' could be"),
        (workbook([list(FRAME), ["a", 5, 5, "0,2", 9, "1.500"]]), "row 2, column 'range': '1.500' could be"),
        (CLEAN.replace("0.2", "0,2"), "row 3: it has 7 cells"),
        (CLEAN.replace("775.5", '"775,5"').replace("1210", "1210.5"), "another decimal mark"),
        (CLEAN.replace("0.2", "-0.2"), "row 3, column 'cost': '-0.2' is negative"),
        (CLEAN.replace("0.2", "nan"), "row 3, column 'cost': 'nan' is no finite number"),
        (CLEAN.replace("0.2", "1e999"), "row 3, column 'cost': '1e999' is no finite number"),
        (CLEAN.replace("0.2", "1_0"), "'1_0' is no cost"),
        (CLEAN.replace("0.2", ""), "row 3, column 'cost': the cell is empty"),
        (CLEAN.replace("0.2", "$2").replace(",1,", ",€1,"), "another currency"),
        (CLEAN.replace("775.5", ""), "row 2: one of its two coordinates"),
        (CLEAN.replace("Café", "007"), "row 3, column 'id': the id '007' repeats that of sites.csv, row 2"),
        (CLEAN.replace("007", '"007'), "row 2: a quote opens"),
        (CLEAN.replace("capacity", "capacity (MB/s)"), "'MB/s' is no unit of rate"),
        (CLEAN.replace("\n007", "\n,,,,Mbps,km\n007"), "row 2, column 'capacity': this is a row of units"),
        (CLEAN.replace("capacity", "Cost"), "could both be meant"),
        (CLEAN.replace("range", "far"), "no column 'range'"),
        (CLEAN.partition("\n")[2], "found no header"),
        (gzip.compress(CLEAN.encode())[:-9], "download it again"),
        (workbook([list(FRAME), [1] * 6], [list(FRAME), [2] * 6]), "could both be meant. Name one"),
        ("x,y\n2.3321,48.8641\n2.3429,48.8591\n", "look like degrees"),
        (
            "lon,lat\n-37.81,144.97\n",
            "row 2, column 'lat': latitude 144.97 and longitude -37.81 seem swapped",
        ),
        (
            "lon,lat\n2.3,48.8\n2.31,48.8\n48.8,2.3\n",
            "row 4, column 'lat': latitude 2.3 and longitude 48.8 seem",
        ),
        ('coordinates\n"48.86, 2.33"\n', "whether latitude or longitude comes first"),
        ("lon,lat\n2.3,48.8\n2.3,488.1\n", "row 3, column 'lat': longitude 2.3, latitude 488.1 is not on"),
        ("<VRTDataset></VRTDataset>", "are not read"),
        ("", "the file is empty"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value[-24:],
)
def test_a_doubtful_file_gets_its_row_column_and_remedy(sites, content, message):
    with pytest.raises(InputError, match=r"^sites\.csv") as caught:
        sites(content)
    assert message in str(caught.value)


def test_a_stated_decimal_mark_settles_the_doubt(sites):
    content = "x;y;range\n100;200;1,500\n"
    assert [sites(content, **FILLS, decimal=mark).stations.range[0] for mark in ".,"] == [1500, 1.5]


def test_a_workbooks_own_numbers_are_never_in_doubt(sites):
    assert sites(workbook([["x", "y", "cost"], [5, "7,5", 1.125]]), **FILLS).stations.cost[0] == 1.125


def test_a_workbook_column_with_both_thousands_marks_settles_no_doubt(sites):
    rows = [["x", "y", "cost"], [500, 5, "1,234.5"], [600, 5, "1.234,5"], [700, 5, "1,500"]]
    with pytest.raises(InputError, match=r"row 4, column 'cost': '1,500' could be 1500 or 1\.5"):
        sites(workbook(rows), **FILLS)


def test_a_key_fills_empty_cells_and_can_replace_a_column(sites, caplog):
    content = CLEAN.replace("0.2", "")
    filled = sites(content, cost=9, range=70)
    assert (columns(filled)["cost"], columns(filled)["range"]) == ([1, 9], [500, 1500])
    assert "own 'range' column is used" in caplog.text
    assert columns(sites(content, cost=9, range=70, columns={"range": False}))["range"] == [70, 70]


def test_a_column_that_nearly_has_a_known_heading_gets_a_warning(sites, caplog):
    sites("x,y,capacty,Monthly cost,height\n100,200,5,6,7\n", **FILLS)
    assert [record.getMessage().split("'")[1] for record in caplog.records] == ["Monthly cost", "capacty"]


def test_filters_and_the_region_leave_rows_out_and_count_them(sites):
    content = "lon,lat,Opérateur,net\n2.3,48.85,ORANGE,01\n2.3,48.85,SFR,1\n5,45,Orange,1\n"
    content += ",,Orange,1\n0,0,Orange,1\n2.4,48.85,Orange,2\n2.4,48.86,Orange,3\n"
    scenario = sites(content, PARIS, **FILLS, where={"operateur": "orange", "net": [1, 2]})
    assert scenario.stations.id.tolist() == ["1", "6"]
    for reason in ("1 row whose 'Opérateur' is not", "2 rows with no position", "1 row outside the region"):
        assert any(reason in note for note in scenario.notes)
    assert scenario.station_rows[1] == {"lon": "2.4", "lat": "48.85", "Opérateur": "Orange", "net": "2"}
    with pytest.raises(InputError, match="Did you mean 'SFR'"):
        sites(content, PARIS, **FILLS, where={"Opérateur": "SRF"})


def test_a_cell_over_several_lines_leaves_each_row_with_its_own_cells(sites):
    scenario = sites('x,y,note\n100,1,"two\nlines"\n\n200,1\n300,1,last\n', **FILLS)
    assert [row["note"] for row in scenario.station_rows] == ["two\nlines", "", "last"]


def test_a_merge_adds_the_rows_own_figures_and_takes_a_key_once(sites):
    content = "id,x,y,capacity,range\na,500,500,10,100\nb,900,500,1,50\na,500,500,20,300\na,510,500,40,200\n"
    merged = columns(sites(content, cost=1, merge="20 m"))
    assert [merged[name] for name in ("id", "cost", "capacity", "range")] == [
        ["a", "b"],
        [1, 1],
        [70, 1],
        [300, 50],
    ]
    with pytest.raises(InputError, match=r"row 5.*too far apart"):
        sites(content, cost=1, merge=True)
    assert columns(sites(content, cost=1, columns={"id": False}))["id"] == ["1", "2", "3", "4"]


PLACES = [(2.25, 48.82), (2.42, 48.89), (2.3, 48.875)]
LAMBERT = [pyproj.Transformer.from_crs(4326, 2154, always_xy=True).transform(*place) for place in PLACES]
FEATURES = [{"type": "Feature", "geometry": {"type": "Point", "coordinates": place}} for place in PLACES]


def rows(heading, pattern, places=PLACES):
    return "\n".join([heading, *(pattern.format(*place) for place in places)])


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (rows("Latitude,Longitude", "{1},{0}"), {}),
        (rows("lon;lat", "{0};{1}").replace(".", ","), {}),
        (rows("lon,lat", "{0} E,{1}°N"), {}),
        ("lon;lat\n2°15'E;48°49'12\"N\n2°25'12\"E;48°53'24\"N\n2°18'E;48°52'30\"N", {}),
        (rows("LONG_WGS,LAT_WGS", "{0},{1}"), {"columns": {"lon": "long_wgs", "lat": "LAT_WGS"}}),
        (rows("geo_point_2d", '"{1}, {0}"'), {}),
        (rows("coordinates", '"({1}, {0})"'), {}),
        (rows("WKT", "POINT ({0} {1})"), {}),
        (rows("x,y", "{0},{1}"), {"crs": 4326}),
        (rows("x,y", "{0},{1}", LAMBERT), {"crs": "EPSG:2154"}),
        (rows("x,y,lon,lat", "{0},{1},9,9", LAMBERT), {"crs": "EPSG:2154"}),
        (rows("x,y,lon,lat", "9,9,{0},{1}"), {}),
        (json.dumps({"type": "FeatureCollection", "features": FEATURES}), {}),
        (rows("", "LTE,208,1,5,77,0,{0},{1},1000,1,1,0,0,0"), {}),
    ],
)
def test_positions_in_any_form_land_on_the_same_places(sites, content, keys):
    scenario = sites(content, PARIS, **FILLS, **keys)
    back = pyproj.Transformer.from_crs(scenario.crs, 4326, always_xy=True)
    assert np.allclose(
        np.transpose(back.transform(scenario.stations.x, scenario.stations.y)), PLACES, 0, 1e-7
    )


def test_swapped_degrees_are_noticed_against_a_bbox_or_the_demand(sites, build, write):
    swapped = rows("lat,lon", "{0},{1}")
    with pytest.raises(InputError, match=r"no row lies in region\.bbox.*seem swapped"):
        sites(swapped, PARIS, **FILLS)
    users = {"file": write("users.csv", rows("lon,lat", "{0},{1}"))}
    with pytest.raises(InputError, match=r"do not overlap.*seem swapped"):
        build({"file": "sites.csv", **FILLS}, {"field": users})
    with pytest.raises(InputError, match="no projection"):
        build({"file": write("metres.csv", CLEAN)}, {"field": users})
    with pytest.raises(InputError, match="none of it is in the region"):
        sites(CLEAN, {"width": 100, "height": 100})


def test_sizes_are_limited_after_unpacking(sites, monkeypatch):
    monkeypatch.setattr(limits, "TEXT_BYTES", replace(limits.TEXT_BYTES, most=10_000))
    with pytest.raises(InputError, match="unpacked, are past the limit"):
        sites(gzip.compress(CLEAN.encode() * 1000))
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "x", "stray"
    book.save(file)
    with pytest.raises(InputError, match="cells are past the limit"):
        sites(file.getvalue())


def test_without_the_extra_a_workbook_gets_the_command_that_installs_it(sites, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(InputError, match=r"pip install 'vnbench\[geo\]'"):
        sites(SAVED["xlsx"])
