import pytest

from vnbench.errors import InputError

FILLS = {"cost": 1, "capacity": 1000, "range": 5000}
LIST = """id;x;y;height;Mast (ft);status;band;shared
a;0;0;15;100;Open;800;yes
b;900;100;14,5;50;CLOSED;1800;no
c;100;900;60 m;200;planned;800,0;TRUE
d;500;500;0,1 km;20;;２６００;
"""


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"height": {"min": 15, "max": 60}}, "ac"),
        ({"height": {"max": "50 ft"}}, "ab"),
        ({"Mast (ft)": {"min": 100}}, "ac"),
        ({"mast": {"min": "31 m"}}, "c"),
        ({"status": {"not": ["closed", "Planned"]}}, "ad"),
        ({"status": {"not": ""}}, "abc"),
        ({"band": {"not": 800}}, "bd"),
        ({"band": {"min": 801, "not": [1800]}}, "d"),
        ({"band": [800, "2600"]}, "acd"),
        ({"shared": True}, "ac"),
        ({"6": "open"}, "a"),
        ({"height": {"min": 15}, "status": {"not": ["planned"]}}, "ad"),
    ],
)
def test_rows_are_kept_by_value_and_by_bounds(sites, warned, where, kept):
    scenario = sites(LIST, **FILLS, where=where, ignore=["Mast (ft)"])
    assert "".join(scenario.stations.id) == kept
    assert not warned()


def test_a_filter_may_name_a_role(sites):
    columns = {"id": 1, "x": 2, "y": 3, "cost": 4}
    scenario = sites("a,0,0,5\nb,90,70,9\n", **FILLS, columns=columns, where={"cost": {"max": 6}})
    assert scenario.stations.id.tolist() == ["a"]


def test_a_row_with_nothing_to_compare_is_left_out_with_a_warning(sites, warned):
    content = "id,x,y,height\na,0,0,20\nb,90,70,\n"
    assert sites(content, **FILLS, where={"height": {"min": 5}}).stations.id.tolist() == ["a"]
    assert "left out 1 row with no 'height'" in warned()
    sites(content, **FILLS, where={"height": {"min": 5, "not": [""]}})
    assert not warned()


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"height": {"min": 500}}, "`where` leaves no row"),
        ({"height": {"min": 9, "max": 3}}, "above its max"),
        ({"height": {"minimum": 9}}, "unknown key 'minimum'"),
        ({"height": {}}, "is empty"),
        ({"height": {"min": True}}, "Give a number"),
        ({"height": {"min": "tall"}}, "'tall', which is no length"),
        ({"status": {"min": 1}}, "row 2, column 'status': 'Open' is no number"),
        ({"mast": {"min": 30}}, 'Give its bounds a unit, as in "30 ft"'),
        ({"hight": {"min": 1}}, "Did you mean 'height'"),
    ],
)
def test_a_bad_filter_is_refused(sites, where, message):
    with pytest.raises(InputError, match=message):
        sites(LIST, **FILLS, where=where)
