import numpy as np
import pytest

from vnbench.model import Goal

GOALS = [Goal("alpha", 20), Goal("target", 0.6), Goal("budget", 7)]


@pytest.mark.parametrize(
    ("goal", "alpha", "measure", "is_share"),
    [(GOALS[0], 20, 9, False), (GOALS[1], None, 4, False), (GOALS[2], None, 0.75, True)],
)
def test_each_goal_measures_a_selection_in_its_own_way(goal, alpha, measure, is_share):
    assert (goal.alpha, goal.measure_of(4, 0.75), goal.measure_is_share) == (alpha, measure, is_share)


def test_a_price_of_zero_is_still_a_price():
    assert Goal("alpha", 0).alpha == 0


@pytest.mark.parametrize("goal", GOALS, ids=str)
def test_the_measure_ranks_feasible_selections_as_the_objective_does(goal):
    drawn = (np.random.default_rng(0).random((50, 2)) * [10, 1]).tolist()
    feasible = [figures for figures in drawn if goal.feasible(*figures)]
    objectives = [goal.objective(*figures, total_cost=10) for figures in feasible]
    measures = [goal.measure_of(*figures) for figures in feasible]
    assert len(feasible) > 10
    assert measures == pytest.approx([goal.magnitude(objective) for objective in objectives])
    assert np.argsort([goal.sort_key(each) for each in measures]).tolist() == np.argsort(objectives).tolist()
