"""An exclusion removes its selection and nothing better than the best, by brute force."""

import numpy as np
import pytest

from fuzz.goals import draw_goals
from fuzz.instances import SHAPES, draw_instance
from fuzz.oracle import Oracle
from reference import search_on
from vnbench.model import Problem
from vnbench_toolbox.exclusion import exclude
from vnbench_toolbox.master import Master


@pytest.mark.parametrize("seed", range(12))
def test_an_exclusion_loses_no_better_selection(seed):
    rng = np.random.default_rng(seed)
    oracle = Oracle(draw_instance(rng, SHAPES["small"]._replace(stations=(4, 6)))[0])
    for goal in draw_goals(rng, oracle):
        measures = np.array([oracle.measure(goal, selection) for selection in oracle.selections])
        master = Master(
            Problem(oracle.instance, goal), search_on(oracle.instance, goal), oracle.selections[0]
        )
        for selection in rng.permutation(oracle.selections)[:8] & master.worth_leasing():
            row = exclude(master, selection)
            removed = oracle.selections @ row.slope < row.least
            best = oracle.measure(goal, master.best)
            assert selection @ row.slope < row.least
            assert measures[removed].min() >= best or measures[removed].min() == pytest.approx(best, rel=1e-9)
