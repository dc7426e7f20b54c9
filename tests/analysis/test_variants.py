from dataclasses import replace

import numpy as np
import pytest

from interfering import interfering_instance, under_interference
from made_up import run
from reference import lp_satisfaction, random_instance
from vnbench.analysis.families import Family
from vnbench.analysis.variants import overstatements, sharing
from vnbench.model import Goal, Scenario


def planned_for(providers, cost, selected):
    record = run("exact", scenario=providers, goal=Goal("target", 0.9), cost=cost, selected=selected)
    return replace(record, train=replace(record.train, providers=dict.fromkeys(providers, 0.9)))


def test_sharing_needs_parts_that_make_up_the_whole():
    families = {name: Family.of("t", {"only_providers": list(name)}) for name in ("a", "b", "c", "abc")}
    runs = [planned_for("a", 4, ["s1"]), planned_for("b", 4, ["s1"]), planned_for("abc", 9, ["s1"])]
    assert list(sharing(runs, families)) == []
    [case] = sharing([*runs, planned_for("c", 2, ["s2"])], families)
    assert (case.separate_cost, case.saving, case.contested) == (10, pytest.approx(0.1), 1)


def test_the_disc_selection_is_scored_again_on_graded_links_as_the_plain_lp_does():
    scenarios = {
        model: Scenario("t", random_instance(3, graded=model != "disc")) for model in ("disc", "linear")
    }
    families = {model: Family.of("t", {"links.model": model}) for model in scenarios}
    runs = [
        run("exact", scenario="disc", selected=["s1", "s2", "s5"], cost=3, test=None),
        run("worse", scenario="disc", selected=["s3"], cost=9, test=None),
        run("exact", scenario="linear", test=None),
    ]
    [case] = overstatements(runs, families, scenarios.__getitem__)
    expected = lp_satisfaction(scenarios["linear"].instance, np.isin(np.arange(8), [0, 1, 4]))
    assert (case.links, case.claimed, case.delivered) == ("linear", 0.9, pytest.approx(expected))


def test_equal_service_takes_the_cheapest_joint_answer_that_serves_every_provider():
    def joint(target, cost, shares):
        record = replace(planned_for("ab", cost, []), goal=Goal("target", target))
        return replace(record, train=replace(record.train, providers=dict(zip("ab", shares, strict=True))))

    families = {name: Family.of("t", {"only_providers": list(name)}) for name in ("a", "b", "ab")}
    runs = [planned_for("a", 4, []), planned_for("b", 6, []), joint(0.9, 6, (0.8, 1))]
    [case] = sharing(runs, families)
    assert (case.saving, case.least_share, case.equal_saving) == (pytest.approx(0.4), 0.8, None)
    [case] = sharing(
        [*runs, joint(0.92, 7, (0.89, 1)), joint(0.95, 8, (0.9, 1)), joint(1, 9, (1, 1))], families
    )
    assert (case.saving, case.equal_saving) == pytest.approx((0.4, 0.2))


def overstatement(disc, graded, keys):
    scenarios = {"disc": Scenario("t", disc), "graded": Scenario("t", graded)}
    families = {"disc": Family.of("t", {"links.model": "disc"}), "graded": Family.of("t", keys)}
    z = np.arange(len(disc.stations)) % 2 == 0
    claim = {"selected": disc.stations.id[z].tolist(), "train": lp_satisfaction(disc, z), "test": None}
    runs = [run("exact", scenario="disc", **claim), run("exact", scenario="graded", test=None)]
    [case] = overstatements(runs, families, scenarios.__getitem__)
    return case, z


def test_links_of_one_quality_are_a_cut_in_capacity_and_nothing_else():
    disc = random_instance(4)
    weak = replace(disc, samples=tuple(replace(each, links=0.37 * each.links) for each in disc.samples))
    case, _ = overstatement(disc, weak, {"links.model": "weak"})
    assert case.overstated > 0.05
    assert (case.mean_quality, case.by_capacity) == pytest.approx((0.37, case.overstated))
    assert (case.by_spread, case.left_when_restored, case.by_interference) == pytest.approx(
        (0, 0, 0), abs=1e-9
    )


def test_the_part_of_interference_is_what_the_plain_lp_loses_to_it():
    parts = []
    for seed in range(6):
        real = interfering_instance(seed)
        keys = {"links.model": "pathloss", "interference.activity": 1}
        case, z = overstatement(random_instance(seed), real, keys)
        parts.append(lp_satisfaction(real, z) - lp_satisfaction(under_interference(real, z), z))
        assert case.interferes and case.by_interference == pytest.approx(parts[-1], abs=1e-7)
    assert max(parts) > 0.01
