"""What `sdep` does when its solver is wrong."""

import math

import numpy as np

from fuzz.instances import make_instance
from reference import run
from vnbench.model import Goal
from vnbench_sdep import Sdep, solving
from vnbench_sdep.solvers import SolverResult

# Either station serves the one point.
INSTANCE = make_instance(cost=[3, 2], capacity=[1, 1], samples=[([1], [0], [[1, 1]])])


def test_infeasible_proves_nothing_while_a_selection_meets_the_target(monkeypatch):
    monkeypatch.setattr(solving, "optimise", lambda *_: SolverResult("INFEASIBLE", False, math.inf, False))
    outcome, cost = run(Sdep("printed"), INSTANCE, Goal("target", 1))
    assert (cost, outcome.bound, outcome.notes) == (2, None, {"solver_status": "INFEASIBLE"})


def test_an_optimum_with_a_station_too_many_is_not_believed(monkeypatch):
    optimise = solving.optimise
    # The first solve claims that the start, which leases everything and is scaled to 1,000, is optimal.
    lies = [SolverResult("OPTIMAL", False, 1000.0, False)]
    monkeypatch.setattr(solving, "optimise", lambda *given: lies.pop() if lies else optimise(*given))
    three = make_instance(cost=[2, 4, 3], capacity=[1, 1, 1], samples=[([1], [0], [[1, 1, 1]])])
    outcome, cost = run(Sdep("printed", "highs"), three, Goal("target", 1))
    assert cost == 2
    assert 2 - 1e-6 < outcome.bound <= 2


def test_one_false_solve_of_cbc_proves_nothing(monkeypatch):
    optimise = solving.optimise
    # Nothing that is known contradicts this claim: the start is the dearer station, and cannot lose one.
    lies = [SolverResult("OPTIMAL", False, 1000.0, False)]
    monkeypatch.setattr(solving, "optimise", lambda *given: lies.pop() if lies else optimise(*given))
    outcome, cost = run(Sdep("printed", "cbc"), INSTANCE, Goal("target", 1), start=np.array([True, False]))
    assert cost == 2
    assert 2 - 1e-6 < outcome.bound <= 2
