"""Rows that cannot be read, files with no header, and long files."""

import pytest

from vnbench.errors import InputError

FILLS = {"capacity": 1000, "range": 5000}
FLAWED = """id,lat,lon,cost
a,45.101,7.601,10
b,ask Ana,7.602,10
c,45.103,,10
d,45.104,7.604,POA
e,45.105,7.605,-3
,45.106,7.606,10
g,451.07,7.607,10
h,45.108,7.608,10,extra
i,7.609,45.109,10
j,45.110,7.610,#REF!
k,45.111,7.611,20
l,45.112,7.612,40
"""


def test_bad_rows_are_left_out_counted_and_named(sites, warned):
    scenario = sites(FLAWED, **FILLS, skip_bad_rows=True)
    assert (scenario.stations.id.tolist(), scenario.stations.cost.tolist()) == (["a", "k", "l"], [10, 20, 40])
    message = warned()
    assert "left out 9 bad rows" in message
    assert [row for row in range(2, 14) if f"row {row}," in message or f"row {row}:" in message] == [
        *range(3, 12)
    ]


@pytest.mark.parametrize("bad", range(2, 11))
def test_without_the_key_each_bad_row_is_an_error_that_names_it(sites, bad):
    lines = FLAWED.splitlines()
    with pytest.raises(InputError, match=r"row 3\b.*skip_bad_rows = true"):
        sites("\n".join([*lines[:2], lines[bad], *lines[-2:]]), **FILLS)


def test_skipping_hides_no_fault_of_the_whole_file(sites):
    with pytest.raises(InputError, match="No row is left"):
        sites("x,y,cost\n0,0,low\n90,70,high\n", **FILLS, skip_bad_rows=True)
    with pytest.raises(InputError, match=r"could be 1500 or 1.5"):
        sites('x,y,cost\n0,0,"1,500"\n90,70,3\n', **FILLS, skip_bad_rows=True)


def test_rows_keep_their_numbers_as_ids_when_others_are_skipped(sites):
    scenario = sites("x,y,cost\n0,0,?\n90,70,3\n", **FILLS, skip_bad_rows=True)
    assert scenario.stations.id.tolist() == ["2"]


def test_skipping_a_geometry_keeps_what_is_said_of_the_others(sites, warned):
    shapes = ["POINT (0 0)", "POLYGON ((0 0", "LINESTRING (400 400, 900 900)", "POINT (700 200)"]
    content = "wkt\n" + "".join(f'"{shape}"\n' for shape in shapes)
    assert sites(content, **FILLS, cost=1, skip_bad_rows=True).stations.x.tolist() == [0, 700]
    message = warned()
    assert "1 bad row: row 3" in message
    assert "with a line" in message


def test_points_and_maps_skip_bad_rows_too(build, write, warned):
    file = {"file": write("p.csv", "sample,x,y,demand\n1,10,10,600\n1,20,?,5\n1,30,30,lots\n1,90,70,400\n")}
    file["skip_bad_rows"] = True
    instance = build(provider={"train": file, "field": file}).instance
    assert instance.samples[0].demand.tolist() == [600, 400]
    assert instance.providers[0].field.demand.max() == 600
    assert "left out 2 bad rows" in warned()


@pytest.mark.parametrize(
    "content",
    [
        "N1,roof,120.5,40,7\nN2,mast,900,760,9\n",
        "N1;roof;120,5;40;7\nN2;mast;900;760;9\n",
        "N1\troof top\t120.5\t40\t7\nN2\tmast\t900\t760\t9\n",
        "N1 roof 120.5 40 7\nN2  mast  900  760  9\n",
        "Offers of May\n\nN1,roof,120.5,40,7\nN2,mast,900,760,9\n",
        "Kennung,Art,Rechts,Hoch,Betrag\nN1,roof,120.5,40,7\nN2,mast,900,760,9\n",
        "N1,site,１２０．５,４０,７\nN2,x,９００,７６０,９\n",
    ],
)
def test_columns_by_number_need_no_header(sites, warned, content):
    stations = sites(content, **FILLS, columns={"id": 1, "x": 3, "y": 4, "cost": 5}).stations
    assert (stations.id.tolist(), stations.x.tolist()) == (["N1", "N2"], [120.5, 900])
    assert (stations.y.tolist(), stations.cost.tolist()) == ([40, 760], [7, 9])
    assert not warned()


def test_one_number_leaves_the_other_columns_to_their_headings(sites):
    stations = sites("Offers,,,\nref,x,y,cost\nK,0,0,5\nL,90,70,7\n", **FILLS, columns={"id": 1}).stations
    assert (stations.id.tolist(), stations.cost.tolist()) == (["K", "L"], [5, 7])


def test_numbers_and_headings_may_be_mixed(sites):
    stations = sites("a,b,c\n5,0,0\n7,90,70\n", **FILLS, columns={"cost": 1, "x": "b", "y": 3}).stations
    assert (stations.cost.tolist(), stations.y.tolist()) == ([5, 7], [0, 70])


@pytest.mark.parametrize(
    ("number", "message"), [(0, "number from 1"), (True, "number from 1"), (9, "no column 9")]
)
def test_a_bad_column_number_is_refused(sites, number, message):
    with pytest.raises(InputError, match=message):
        sites("a,0,0\nb,90,70\n", **FILLS, cost=1, columns={"x": 2, "y": number})


def test_a_long_file_keeps_its_row_numbers_past_blank_rows_and_cells_of_two_lines(sites):
    rows = [f"s{number},{number},{number * 7 % 500},1,plain" for number in range(1550)]
    rows[499] = 's499,499,0,1,"two\nlines"'
    rows[630] += "\n\nid,x,y,cost,note"
    content = "\n".join(["id,x,y,cost,note", *rows])
    scenario = sites(content, **FILLS)
    assert scenario.stations.x.tolist() == list(range(1550))
    assert [row["id"] for row in scenario.station_rows] == scenario.stations.id.tolist()
    line = content.splitlines().index(rows[1400]) + 1
    with pytest.raises(InputError, match=f"row {line}, column 'cost'"):
        sites(content.replace(rows[1400], "s1400,1400,0,free,plain"), **FILLS)
