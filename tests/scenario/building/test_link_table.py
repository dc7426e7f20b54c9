import pytest

from vnbench.errors import InputError

STATIONS = "id,cost,capacity\nA,1,10\nB,2,20\n"
POINTS = "sample,point,demand\n1,p,4\n1,q,5\n"


def links_with(heading, cells):
    return "sample,point,station,{}\n1,p,A,{}\n1,q,A,{}\n1,q,B,{}\n".format(heading, *cells.split(";"))


@pytest.fixture
def matrix(build, write):
    def matrix(links, points=POINTS, stations=None, **keys):
        train = {"file": write("points.csv", points), "links": write("links.csv", links), **keys}
        stations = stations or {"file": write("stations.csv", STATIONS)}
        scenario = build(stations, {"train": train, "field": None, "demand": None})
        return scenario.instance.samples[0].links.toarray().tolist()

    return matrix


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Covered", "1;0;1"), ("is_reachable", "Y;N;Y"), ("LOS", "x;;x"), ("blocked", "FALSE;TRUE;FALSE")],
)
def test_a_column_of_yes_and_no_says_which_links_exist(matrix, warned, heading, cells):
    assert matrix(links_with(heading, cells)) == [[1, 0], [0, 1]]
    assert not warned()


@pytest.mark.parametrize(
    ("heading", "cells", "condition"),
    [
        ("Rx level [dBm]", "-80;-139;-95", {"min": -110}),
        ("Pegel", "-80 dBm;-139 dBm;-95 dBm", {"min": "-110 dBm"}),
        ("L_total", "101.5;188;120", {"max": 140}),
        ("Distance (km)", "0.4;19;1.2", {"max": "1500 m"}),
        ("state", "up;down;up", "up"),
        ("flagged", "no;yes;no", False),
    ],
)
def test_any_other_measure_of_a_link_is_named_and_a_filter_settles_it(
    matrix, warned, heading, cells, condition
):
    assert matrix(links_with(heading, cells)) == [[1, 0], [1, 1]]
    assert f'where = {{ "{heading}" = ' in warned()
    assert matrix(links_with(heading, cells), where={heading: condition}) == [[1, 0], [0, 1]]
    assert not warned()


def test_an_id_of_each_link_gets_no_warning(matrix, warned):
    matrix(links_with("link_id", "31;7;12"))
    assert not warned()


def test_a_column_that_rules_out_links_is_named_beside_a_quality(matrix, warned):
    matrix("sample,point,station,quality,usable\n1,p,A,0.5,yes\n1,q,B,0.8,no\n")
    assert "'usable' is not used, so it rules out no link" in warned()


@pytest.mark.parametrize(
    ("points", "links", "keys"),
    [
        ("Village", "point", {"columns": {"point": "Village", "station": "From"}}),
        ("name", "To", {"columns": {"point": "To", "station": "From"}}),
        ("Village", "To", {"columns": {"point": "Village"}, "link_columns": {"point": "To", "station": 1}}),
    ],
)
def test_the_two_files_may_head_their_points_differently(matrix, points, links, keys):
    found = matrix(f"From,{links},sample\nB,p,1\nA,q,1\n", POINTS.replace("point", points), **keys)
    assert found == [[0, 1], [1, 0]]


def test_a_heading_that_is_still_unknown_names_the_key_for_its_file(matrix):
    with pytest.raises(InputError, match=r"links.csv: there is no column 'point'.*link_columns"):
        matrix("sample,station,To\n1,A,p\n", POINTS.replace("point", "Village"), columns={"point": "Village"})


def test_both_files_may_lack_a_header(matrix):
    keys = {"columns": {"sample": 1, "point": 2, "demand": 3}, "link_columns": {"station": 3}}
    assert matrix("1,p,B\n1,q,A\n", "1,p,4\n1,q,5\n", **keys) == [[0, 1], [1, 0]]


def test_bad_links_are_skipped_and_named(matrix, warned):
    links = "sample,point,station,quality\n1,p,A,0.5\n1,z,A,1\n1,q,Z,1\n1,q,A,good\n1,q,B,0.25\n"
    assert matrix(links, skip_bad_rows=True) == [[0.5, 0], [0, 0.25]]
    assert "left out 3 bad rows" in warned()


def test_an_id_that_two_lists_share_needs_its_lists_name(matrix, write):
    stations = [
        {"file": write("ours.csv", STATIONS)},
        {"file": write("theirs.csv", "id,cost,capacity\nA,1,9\n")},
    ]
    assert matrix("sample,point,station\n1,p,theirs-A\n1,q,B\n", stations=stations) == [[0, 0, 1], [0, 1, 0]]
    with pytest.raises(InputError, match="unknown station 'A'"):
        matrix("sample,point,station\n1,p,A\n", stations=stations)
