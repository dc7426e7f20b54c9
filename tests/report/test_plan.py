import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import made_up
import vnbench
from reference import lp_satisfaction
from vnbench.model import Goal
from vnbench.report.figures import map_layers
from vnbench.report.plan import write_plan
from vnbench.scenario.geometry.projection import local_plane


@pytest.fixture
def no_maps(monkeypatch):
    for name in ("sites", "unserved", "signal"):
        monkeypatch.setattr(f"vnbench.report.plan.save_{name}_map", lambda *_, **__: False)


def plan(folder, scenario, selected, **figures):
    write_plan(folder, scenario, made_up.run("lns", selected=selected, **figures))
    with (folder / "leased.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file)), (folder / "plan.md").read_text(encoding="utf-8")


def test_loads_and_losses_agree_with_the_plain_lp(tmp_path):
    town, leased = made_up.town(), ["s1", "s2", "s4", "s7", "s8", "s9"]
    z = np.isin(town.stations.id, leased)
    (tmp_path / "signal.png").write_text("of an earlier plan")
    rows, page = plan(tmp_path, town, leased)
    assert [row["id"] for row in rows] == leased
    assert sum(float(row["load"]) for row in rows) == pytest.approx(20e8 * lp_satisfaction(town.instance, z))
    for split, instance in (("train", town.instance), ("test", town.held_out)):
        whole = lp_satisfaction(instance, z)
        lost = [whole - lp_satisfaction(instance, z & (town.stations.id != name)) for name in leased]
        assert [float(row[f"{split}_lost_if_dropped"]) for row in rows] == pytest.approx(lost, abs=1e-8)
    assert "(plan.png)" in page
    assert {path.name for path in tmp_path.iterdir()} == {"plan.md", "plan.png", "unserved.png", "leased.csv"}


def test_the_users_columns_are_kept_as_text_and_places_are_in_degrees(tmp_path, no_maps):
    own = [{"ID": f"s{n + 1}", "Note": "=1+1", "load": "heavy", "height": "-3.5"} for n in range(12)]
    town = replace(made_up.town(), crs=local_plane(2.3, 48.8), station_rows=own, name="<b>*town*")
    (row,), page = plan(tmp_path, town, ["s3"])
    assert list(row.items())[:4] == [("ID", "s3"), ("Note", "'=1+1"), ("load", "heavy"), ("height", "-3.5")]
    assert float(row["plan_load"]) > 0
    (feature,) = json.loads((tmp_path / "leased.geojson").read_text())["features"]
    place = [2.3 + town.stations.x[2] / 73_460, 48.8 + town.stations.y[2] / 111_200]
    assert feature["geometry"]["coordinates"] == pytest.approx(place, abs=2e-5)
    assert feature["properties"]["Note"] == "=1+1"
    assert "<b>" not in page


@pytest.mark.parametrize(
    ("train", "test", "said"), [(0.991, 0.98999, True), (0.991, 0.99, False), (0.991, None, False)]
)
def test_the_page_says_when_a_target_holds_on_train_alone(tmp_path, no_maps, train, test, said):
    _, page = plan(
        tmp_path, made_up.town(), ["s1"], goal=Goal("target", 0.99), train=train, test=test, bound=9
    )
    assert ("but not on the test samples**, where the plan serves 98.999%" in page) == said
    assert "proven gap is 10.00%" in page


def test_leasing_nothing_is_a_plan(tmp_path):
    rows, page = plan(tmp_path, made_up.town(), [], cost=0, train=0, test=0)
    assert rows == []
    assert "0 of 12 stations" in page


def test_the_page_names_sites_owners_money_and_assumptions(tmp_path, no_maps):
    (tmp_path / "sites.csv").write_text(
        "id,Name,Landlord,x,y,Rent (GBP/month),Ours,Shut\n"
        "a,Mill | Race,*Estates*,1000,1000,1200.5,x,\n"
        "b,Pier,Port,1900,1000,300,,\n"
        "c,Barn,*Estates*,3000,1000,1000000,,\n"
        "d,Fort,Port,4000,1000,5,,x\n"
    )
    (tmp_path / "points.csv").write_text(
        "sample,x,y,demand\n1,1000,1000,40\n1,1900,1000,10\n1,3000,1000,30\n1,4000,1000,20\n"
    )
    (tmp_path / "scenario.toml").write_text(
        '[[stations]]\nfile = "sites.csv"\ncapacity = 35\nrange = 100\n'
        'columns = { required = "Ours", forbidden = "Shut" }\n'
        '[[providers]]\nname = "all"\ntrain = { file = "points.csv" }\n'
    )
    figures = {"goal": Goal("target", 0.9), "cost": 1001200.5, "train": 0.65, "test": None}
    rows, page = plan(tmp_path, vnbench.load_scenario(tmp_path), ["a", "c"], **figures)
    for said in (
        "**2 of 3 stations**, 1 of them required, at a cost of **1,001,200.50 GBP a month**",
        r"| \*Estates\* | 2 | 1,001,200.50 |",
        r"| 1 | a | Mill \| Race | \*Estates\* | required | 1,200.50 | 35 bit/s | 100% | 35.00 |",
        "**The most that can be served** is 75.00% on train",
        "no plan can meet the target 90%",
        "| sites that are not in the lists | 20.00% |",
        "| leasing more of those on offer | 10.00% |",
        "| more capacity there | 5.00% |",
        "around Barn (20 bit/s)",
        "capacity 35 bit/s, assumed; range 100 m, assumed",
        "not counted as on offer (1): d.",
    ):
        assert said in page
    assert [(row["required"], row["currency"]) for row in rows] == [
        ("yes", "GBP a month"),
        ("no", "GBP a month"),
    ]


def test_under_interference_leasing_all_is_not_called_the_most(tmp_path):
    sectors = vnbench.load_scenario("sectors")
    instance = replace(sectors.instance, samples=sectors.instance.samples[:1])
    _, page = plan(tmp_path, replace(sectors, instance=instance, test=()), ["s1", "s2", "s9"], test=None)
    everything = np.ones(60, bool)
    most = lp_satisfaction(replace(instance, interference=None), everything)
    served = vnbench.evaluate(replace(sectors, instance=instance, test=()), everything).train.satisfaction
    assert served < most - 0.05
    assert f"no more than {most:.2%} on train" in page
    assert f"serve {served:.2%} on train" in page
    assert "(signal.png)" in page
    assert (tmp_path / "signal.png").stat().st_size > 5000


@pytest.mark.parametrize(("train", "recommended"), [(0.95, True), (0.8, False)])
def test_a_plan_that_misses_its_target_is_not_recommended(tmp_path, no_maps, train, recommended):
    _, page = plan(tmp_path, made_up.town(), ["s1"], goal=Goal("target", 0.9), train=train)
    assert ("Lease **1 of 12" in page) == recommended
    assert ("this page recommends none" in page) != recommended


def test_an_earlier_plans_curve_does_not_stay_beside_a_new_plan(tmp_path, no_maps):
    for name in ("curve.csv", "curve.png"):
        (tmp_path / name).write_text("of an earlier plan")
    plan(tmp_path, made_up.town(), ["s1"])
    assert not list(tmp_path.glob("curve.*"))


def district(folder, keys=""):
    """A square of 4 km with a hole of 1 km, and an island."""
    (folder / "district.csv").write_text(
        'wkt\n"MULTIPOLYGON(((0 0,4000 0,4000 4000,0 4000,0 0),'
        "(2000 2000,3000 2000,3000 3000,2000 3000,2000 2000)),"
        '((5000 0,6000 0,6000 1000,5000 0)))"\n'
    )
    (folder / "sites.csv").write_text(
        "id,x,y,state\na,500,500,up\nb,500,500,up\nc,1500,3500,up\nd,2500,2500,up\ne,900,900,down\n"
    )
    (folder / "scenario.toml").write_text(
        '[region]\nboundary = "district.csv"\n'
        '[[stations]]\nfile = "sites.csv"\ncost = 1\ncapacity = 50\nrange = 3000\n'
        f'where = {{ state = "up" }}\n{keys}\n'
        '[[providers]]\nname = "all"\ndemand = 100\nfield = { model = "uniform" }\n'
        "train = { samples = 1, points = 20 }\n"
    )
    return vnbench.load_scenario(folder)


@pytest.mark.parametrize(
    ("keys", "said", "unsaid"),
    [("", "stand at only 2 positions", "Merged"), ("merge = true", "an earlier row: 1 row.", "stand at")],
)
def test_the_page_says_which_rows_are_on_offer(tmp_path, no_maps, keys, said, unsaid):
    _, page = plan(tmp_path, district(tmp_path, keys), ["a"], test=None)
    assert "the area in district.csv" in page
    assert "Left out: 1 row whose 'state' is not up; 1 row outside the region." in page
    assert said in page
    assert unsaid not in page


def test_a_map_outlines_each_part_and_hole_of_the_boundary(tmp_path):
    scenario, axes = district(tmp_path), Figure().subplots()
    map_layers.draw_frame(axes, map_layers.extent_of(scenario.instance), scenario)
    (outline,), _ = axes.get_legend_handles_labels()
    boxes = sorted((*ring.min(axis=0), *ring.max(axis=0)) for ring in outline.get_segments())
    assert np.allclose(boxes, [(0, 0, 4, 4), (2, 2, 3, 3), (5, 0, 6, 1)])
