import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import made_up
from reference import lp_satisfaction
from vnbench.model import Goal
from vnbench.report.plan import write_plan
from vnbench.scenario.geometry.projection import local_plane


def plan(folder, scenario, selected, **figures):
    write_plan(folder, scenario, made_up.run("lns", selected=selected, **figures))
    with (folder / "leased.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file)), (folder / "plan.md").read_text(encoding="utf-8")


def test_loads_and_losses_agree_with_the_plain_lp(tmp_path):
    town, leased = made_up.town(), ["s1", "s2", "s4", "s7", "s8", "s9"]
    z = np.isin(town.stations.id, leased)
    rows, page = plan(tmp_path, town, leased)
    assert [row["id"] for row in rows] == leased
    assert sum(float(row["load"]) for row in rows) == pytest.approx(20e8 * lp_satisfaction(town.instance, z))
    for split, instance in (("train", town.instance), ("test", town.held_out)):
        whole = lp_satisfaction(instance, z)
        lost = [whole - lp_satisfaction(instance, z & (town.stations.id != name)) for name in leased]
        assert [float(row[f"{split}_lost_if_dropped"]) for row in rows] == pytest.approx(lost, abs=1e-8)
    assert "(plan.png)" in page
    assert {path.name for path in tmp_path.iterdir()} == {"plan.md", "plan.png", "leased.csv"}


def test_the_users_columns_are_kept_as_text_and_places_are_in_degrees(tmp_path):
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
def test_the_page_says_when_a_target_holds_on_train_alone(tmp_path, monkeypatch, train, test, said):
    monkeypatch.setattr("vnbench.report.plan.save_sites_map", lambda *_: False)
    _, page = plan(
        tmp_path, made_up.town(), ["s1"], goal=Goal("target", 0.99), train=train, test=test, bound=9
    )
    assert ("but not on the test samples**, where the plan serves 98.999%" in page) == said
    assert "proven gap is 10.00%" in page


def test_leasing_nothing_is_a_plan(tmp_path):
    rows, page = plan(tmp_path, made_up.town(), [], cost=0, train=0, test=0)
    assert rows == []
    assert "0 of 12 stations" in page
