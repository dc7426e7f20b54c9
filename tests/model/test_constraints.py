import pickle
from dataclasses import replace

import numpy as np
import pytest

from interfering import interfering_instance
from vnbench.errors import InputError
from vnbench.model import Goal, Scenario
from vnbench.model.constraints import check_budget, constrained
from vnbench.slicing.evaluator import evaluator_for


@pytest.fixture
def scenario():
    instance = interfering_instance(3, stations=6)
    rows = [{"site": name} for name in instance.stations.id.tolist()]
    return Scenario("town", instance, test=instance.samples[:1], station_rows=rows)


def test_a_cost_includes_the_required_stations_once(scenario):
    stations = pickle.loads(pickle.dumps(constrained(scenario, require=["s2", "s2"]).stations))
    assert stations.required.tolist() == [False, True, False, False, False, False]
    assert not stations.required.flags.writeable and not scenario.stations.required.any()
    assert stations.cost_of(np.zeros(6, bool)) == stations.cost[1]
    assert stations.cost_of(np.arange(6) < 2) == stations.cost_of(np.arange(6) < 1) == stations.cost[:2].sum()


def test_forbidding_leaves_the_other_stations_as_they_were(scenario):
    fewer = constrained(constrained(scenario, require=["s5"]), forbid=["s1", "s4"])
    kept = np.array([False, True, True, False, True, True])
    assert (
        [row["site"] for row in fewer.station_rows] == fewer.stations.id.tolist() == ["s2", "s3", "s5", "s6"]
    )
    assert fewer.stations.id[fewer.stations.required].tolist() == ["s5"]
    for whole, part in [(scenario.instance, fewer.instance), (scenario.held_out, fewer.held_out)]:
        before, after = evaluator_for(whole), evaluator_for(part)
        for z in np.random.default_rng(0).random((12, 6)) < 0.7:
            assert after.satisfaction(z[kept]) == pytest.approx(before.satisfaction(z & kept), abs=1e-12)


@pytest.mark.parametrize(
    ("require", "forbid", "message"),
    [
        (["s77"], [], "require: unknown station 's77'"),
        ([], ["S1"], "forbid: unknown station 'S1'"),
        (["s1"], ["s1"], "'s1' is required, and also forbidden"),
        ([], [f"s{n}" for n in range(1, 7)], "every station of town is forbidden"),
    ],
)
def test_impossible_lists_are_refused(scenario, require, forbid, message):
    with pytest.raises(InputError, match=message):
        constrained(scenario, require, forbid)


def test_a_budget_must_cover_the_required_stations(scenario):
    stations = replace(scenario.stations, cost=np.full(6, 0.1))
    scenario = replace(scenario, instance=replace(scenario.instance, stations=stations))
    scenario = constrained(scenario, require=["s1", "s2", "s3"])
    check_budget(scenario, Goal("budget", 0.3))
    check_budget(scenario, Goal("alpha", 0))
    with pytest.raises(InputError, match=r"0\.29 is below 0\.3, the cost of 3 required stations in town"):
        check_budget(scenario, Goal("budget", 0.29))
