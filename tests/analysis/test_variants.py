from dataclasses import replace

import numpy as np
import pytest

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
