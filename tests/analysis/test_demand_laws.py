from dataclasses import replace

import numpy as np
import pytest

from made_up import run, town
from reference import lp_satisfaction
from vnbench.analysis.demand_laws import laws
from vnbench.analysis.families import Family


def study(fields, moved=False):
    """Two draws under each field. `a` is best under the first, and `b` under the others."""
    runs, sweeps, scenarios = [], {}, {}
    for seed in (1, 2):
        for place, field in enumerate(fields):
            label, own = f"{seed}-{place}", town(seed + 10 * place)
            stations = own.stations if moved else town(seed).stations
            scenarios[label] = replace(own, instance=replace(own.instance, stations=stations))
            sweeps[label] = {"seed": seed, "providers.*.field": field}
            best, other = ("b", "a") if place else ("a", "b")
            selected = ["s2", "s3", "s4"] if place else ["s1", "s2"]
            runs.append(run(best, scenario=label, selected=selected, cost=len(selected)))
            runs.append(run(other, scenario=label, cost=9))
    families = {label: Family.of("t", keys) for label, keys in sweeps.items()}
    return list(laws(runs, families, sweeps, scenarios.__getitem__)), scenarios


def test_the_first_laws_plan_is_scored_under_the_other_as_the_plain_lp_does():
    [[first, other]], scenarios = study([{"model": "sslt", "sigma": 1}, {"model": "weibull"}])
    assert (first.name, other.name, first.tau, other.tau) == ("sslt", "weibull", 1, -1)
    for seed, transfer in zip((1, 2), other.transfers, strict=True):
        served = lp_satisfaction(scenarios[f"{seed}-1"].held_out, np.arange(12) < 2)
        assert transfer == pytest.approx((3, 1 / 4, (2 + 20 * (1 - served)) / 5 - 1))


def test_a_plan_is_not_carried_to_stations_that_moved_with_the_demand():
    [[_, other]], _ = study([{"model": "sslt"}, {"model": "weibull"}], moved=True)
    assert other.transfers == [] and other.ranking.labels == ["b", "a"]


def test_two_fields_of_one_model_are_named_by_their_options_and_one_law_is_no_comparison():
    [found], _ = study([{"model": "sslt", "sigma": 1}, {"model": "sslt", "sigma": 2}])
    assert [law.name for law in found] == ["model=sslt, sigma=1", "model=sslt, sigma=2"]
    assert study([{"model": "sslt"}])[0] == []
