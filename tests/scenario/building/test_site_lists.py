"""Several lists in one scenario, merged rows, and required and forbidden stations."""

import numpy as np
import pytest

from vnbench.errors import InputError
from vnbench.scenario import read_recipe
from vnbench.scenario.export import export_scenario

FILLS = {"capacity": 1000, "range": 5000}


@pytest.fixture
def lists(build, write):
    """Builds a scenario of two lists, each given as its content and its keys."""

    def lists(north, south, north_keys=(), south_keys=()):
        first = {"file": write("north.csv", north), **FILLS, **dict(north_keys)}
        second = {"file": write("south.csv", south), **FILLS, **dict(south_keys)}
        return build([first, second])

    return lists


def priced(name, heading, cell):
    return f'id,x,y,"{heading}"\n{name},{ord(name) * 90},{ord(name) ** 2},{cell}\n'


@pytest.mark.parametrize(
    ("first", "second", "costs"),
    [
        ("Price (£k)", "Price (GBP)", [3000, 5]),
        ("Cost (USD thousands)", "Cost ($)", [3000, 5]),
        ("Cost (€'000)", "cost_eur", [3000, 5]),
        ("Rent (M€)", "Rent (k€)", [3e6, 5000]),
        ("Rent (EUR/month)", "Rent (EUR p.a.)", [36, 5]),
        ("Monatsmiete", "Rent per quarter", [36, 20]),
        ("Rent (kEUR)", "Price (k€)", [3, 5]),
        ("Rent (per month)", "Monthly fee", [3, 5]),
        ("cost", "Price (EUR)", [3, 5]),
    ],
)
def test_lists_that_state_their_units_are_brought_to_one(lists, warned, first, second, costs):
    keys = [{"columns": {"cost": heading}} for heading in (first, second)]
    assert lists(priced("a", first, 3), priced("b", second, 5), *keys).stations.cost.tolist() == costs
    assert not warned()


@pytest.mark.parametrize(
    ("first", "second", "units"),
    [
        (priced("a", "Cost (CHF)", 3), priced("b", "Cost (EUR)", 5), ["CHF", "EUR"]),
        (priced("a", "cost", "£3"), priced("b", "cost_usd", 5), ["£", "usd"]),
        (priced("a", "Rent (per month)", 3), priced("b", "Rent", 5), ["per month", "'Rent'"]),
        (priced("a", "Cost (net)", 3), priced("b", "Cost (gross)", 5), ["net", "gross"]),
        (priced("a", "Rent (5-year)", 3), priced("b", "Rent (a year)", 5), ["5-year", "a year"]),
        (priced("a", "Rent (EUR m)", 3), priced("b", "Rent (EUR)", 5), ["EUR m", "(EUR)"]),
        ("x,y,cost,currency\n0,0,3,SEK\n", "x,y,cost,currency\n90,70,5,PLN\n", ["SEK", "PLN"]),
    ],
)
def test_units_that_cannot_be_converted_are_both_named(lists, warned, first, second, units):
    assert lists(first, second).stations.cost.tolist() == [3, 5]
    message = warned()
    assert all(word in message for word in [*units, "cost_factor"])
    assert lists(first, second, {"cost_factor": 1.5}).stations.cost.tolist() == [4.5, 5]
    assert not warned()


def test_a_column_of_several_currencies_is_named(sites, warned):
    sites("x,y,cost,cur\n0,0,3,EUR\n90,70,5,USD\n", **FILLS)
    assert "'cur' is not used, so all rows of 'cost' count as being in one unit" in warned()


def test_a_rent_that_each_sector_repeats_is_named_and_can_count_once(sites, warned):
    content = "site,x,y,rent\nP,0,0,700\nP,0,0,700\nQ,90,70,200\nQ,90,70,300\n"
    assert sites(content, **FILLS, merge=True).stations.cost.tolist() == [1400, 500]
    assert 'per_site = ["cost"]' in warned()
    assert sites(content, **FILLS, merge=True, per_site="cost").stations.cost.tolist() == [700, 300]
    assert sites(content, **FILLS, merge=True, per_site=[]).stations.cost.tolist() == [1400, 500]
    assert not warned()


def test_lists_that_share_an_id_keep_theirs_behind_their_names(lists, warned):
    north, south = "id,x,y,cost\n7,0,0,1\n8,90,70,2\n", "id,x,y,cost\n7,500,20,3\n"
    assert lists(north, south, {"name": "acme"}).stations.id.tolist() == ["acme-7", "acme-8", "south-7"]
    assert lists(north, south.replace("7", "9")).stations.id.tolist() == ["7", "8", "9"]
    assert not warned()


def test_a_site_in_two_lists_is_named_with_a_filter_that_works(lists, warned):
    north, south = "code site,x,y,cost\nK,0,0,1\n", "code site,x,y,cost\nK,0,0,1\nL,90,70,2\n"
    lists(north, south)
    assert 'where = { id = { not = ["K"] } }' in warned()
    assert lists(north, south, (), {"where": {"id": {"not": ["K"]}}}).stations.id.tolist() == ["K", "L"]


MARKED = "id,x,y,cost,Ours,Veto\na,0,0,1,Yes,\nb,900,70,2,,x\nc,200,800,3,0,false\nd,400,400,4,TRUE,no\n"


def test_columns_require_and_forbid_only_when_they_are_named(sites):
    scenario = sites(MARKED, **FILLS, columns={"required": "Ours", "forbidden": "Veto"})
    assert scenario.stations.id.tolist() == [row["id"] for row in scenario.station_rows] == ["a", "c", "d"]
    assert scenario.stations.required.tolist() == [True, False, True]
    stations = sites(MARKED.replace("Ours,Veto", "required,forbidden"), **FILLS).stations
    assert (len(stations), stations.required.any()) == (4, False)


def test_any_row_marks_its_merged_site(sites):
    content = "id,x,y,Ours\na,0,0,no\nb,0,0,yes\nc,90,70,no\n"
    stations = sites(content, **FILLS, cost=1, merge=True, columns={"required": "Ours"}).stations
    assert stations.required.tolist() == [True, False]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cost": 1, "columns": {"required": "cost"}}, "row 3, column 'cost': '2' is neither yes nor no"),
        ({"required": True, "columns": {"forbidden": "Veto"}}, "row 3: the station is both"),
        ({"required": True, "forbidden": True}, "both required and forbidden"),
        ({"forbidden": True}, "every station"),
    ],
)
def test_constraints_that_cannot_hold_are_refused(sites, keys, message):
    with pytest.raises(InputError, match=message):
        sites(MARKED, **FILLS, **keys)


def test_forbidden_stations_move_no_field_sample_station_or_channel(build, write):
    def scenario(forbidden, columns):
        listed = {"file": write("s.csv", MARKED), **FILLS, "columns": columns}
        drawn = {"count": 2, "cost": 1, **FILLS}
        return build(
            [listed, drawn | {"forbidden": forbidden}, drawn | {"required": True}],
            {"field": {"model": "sslt"}, "test": {"samples": 2, "points": 5}},
            links={"model": "pathloss"},
            interference={"channels": 3},
        )

    whole, less = scenario(False, {}), scenario(True, {"forbidden": "Veto"})
    kept = [0, 2, 3, 6, 7]
    assert less.stations.id.tolist() == ["a", "c", "d", "s7", "s8"]
    assert less.stations.required.tolist() == [False, False, False, True, True]
    assert np.array_equal(less.stations.x, whole.stations.x[kept])
    assert np.array_equal(less.instance.interference.channel, whole.instance.interference.channel[kept])
    assert np.array_equal(less.instance.providers[0].field.demand, whole.instance.providers[0].field.demand)
    for after, before in zip(
        less.instance.samples + less.test, whole.instance.samples + whole.test, strict=True
    ):
        assert np.array_equal(after.x, before.x)
        assert np.array_equal(after.snr.toarray(), before.snr.toarray()[:, kept])


def test_an_export_keeps_the_required_stations(sites, plugins, tmp_path):
    scenario = sites(MARKED, **FILLS, columns={"required": "Ours", "forbidden": "Veto"})
    export_scenario(tmp_path / "out", scenario, {"model": "disc"})
    stations = read_recipe(tmp_path / "out", plugins).build().stations
    assert (stations.id.tolist(), stations.required.tolist()) == (["a", "c", "d"], [True, False, True])
