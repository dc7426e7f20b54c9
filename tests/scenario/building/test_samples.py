import numpy as np
import pytest

from vnbench.errors import InputError

SQUARE = {"width": 1000, "height": 1000, "pixel": 500}
STATIONS = "id,cost,capacity,kind\n007,1,10,macro\nb,2,20,macro\nc,3,30,small\n"
POINTS = "sample,point,demand\n1,p,4\n1,q,5\n2,p,6\n"
LINKS = "sample,point,station,quality\n1,q,007,0.5\n1,q,b,1\n2,p,c,80%\n1,p,b,0\n1,q,b,1\n"


@pytest.fixture
def linked(build, write):
    def linked(points=POINTS, links=LINKS, **keys):
        train = {"file": write("points.csv", points), "links": write("links.csv", links)}
        stations = {"file": write("stations.csv", STATIONS), **keys}
        return build(stations, {"train": train, "field": None, "demand": None})

    return linked


def test_a_total_is_split_over_the_points_within_the_region_and_binned_into_a_field(build, write):
    train = {"file": write("t.csv", "sample,x,y\n10,100,100\n2,900,100\n2,2000,100\n10,100,900\n")}
    instance = build(provider={"train": train, "field": None}, region=SQUARE).instance
    assert [sample.demand.tolist() for sample in instance.samples] == [[1000], [500, 500]]
    assert instance.providers[0].field.demand.tolist() == [[250, 500], [250, 0]]


def test_a_files_own_demand_beats_the_total(build, write, caplog):
    train = {"file": write("t.csv", "sample,x,y,demand\n1,100,100,2 kbps\n1,900,100,3000\n")}
    assert build(provider={"train": train}, region=SQUARE).instance.samples[0].demand.tolist() == [2000, 3000]
    assert "does not change it" in caplog.text


def test_points_with_no_demand_from_anywhere_are_refused(build, write):
    train = {"file": write("t.csv", "sample,x,y\n1,100,100\n")}
    with pytest.raises(InputError, match="nothing says how much demand"):
        build(provider={"train": train, "field": None, "demand": None}, region=SQUARE)


def test_providers_are_joined_by_sample_id_and_not_by_order(build, write):
    def providers(second):
        files = {"a": "sample,x,y\nmon,1,1\ntue,200,2\n", "b": second}
        return [
            {"name": name, "demand": 1, "train": {"file": write(f"{name}.csv", content)}}
            for name, content in files.items()
        ]

    samples = build(providers=providers("sample,x,y\ntue,400,4\nmon,300,3\n"), region=SQUARE).instance.samples
    assert [sample.x.tolist() for sample in samples] == [[1, 300], [200, 400]]
    with pytest.raises(InputError, match="'b' has a sample 'wed'"):
        build(providers=providers("sample,x,y\nwed,400,4\nmon,300,3\n"), region=SQUARE)


def test_link_tables_need_no_geometry(linked):
    instance = linked().instance
    assert [s.links.toarray().tolist() for s in instance.samples] == [[[0, 0, 0], [0.5, 1, 0]], [[0, 0, 0.8]]]
    assert [s.links.nnz for s in instance.samples] == [2, 1]
    assert (instance.geometric, instance.graded, instance.providers[0].field) == (False, True, None)
    assert np.isnan(instance.stations.range).all()


def test_links_to_a_station_that_is_filtered_out_are_counted(linked):
    scenario = linked(where={"kind": "macro"})
    assert scenario.instance.samples[1].links.toarray().tolist() == [[0, 0]]
    assert any("1 row whose point or station is left out" in note for note in scenario.notes)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"links": LINKS + "2,p,7,1\n"}, "links.csv, row 7, column 'station': unknown station '7'"),
        ({"links": LINKS + "2,q,b,1\n"}, "row 7, column 'point': points.csv has no point 'q' in sample 2"),
        ({"links": LINKS + "2,p,b,80\n"}, "row 7, column 'quality': '80' is above 1"),
        ({"links": LINKS + "1,q,b,0.9\n"}, "row 7, column 'quality': row 6 gives the same link another"),
        ({"points": POINTS + "1,p,1\n"}, "points.csv, row 5, column 'point': sample 1 already has"),
        ({"links": "point,station\np,b\n"}, "links.csv: there is no column 'sample'"),
    ],
)
def test_a_bad_link_table_gets_its_row(linked, files, message):
    with pytest.raises(InputError) as caught:
        linked(**files)
    assert message in str(caught.value)
