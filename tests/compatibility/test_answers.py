"""Under a limit on evaluations, a seed gives the answer that it always gave."""

import json
from pathlib import Path

import pytest

from compatibility.pin_answers import HEURISTICS, SOLVERS, answers

PINNED = json.loads(Path(__file__).with_name("answers.json").read_text())


@pytest.mark.parametrize("strategy", HEURISTICS)
def test_a_heuristic_keeps_its_selections_and_evaluations(strategy):
    assert answers(strategy) == PINNED[strategy]


@pytest.mark.parametrize("strategy", SOLVERS)
def test_a_solver_keeps_its_optima(strategy):
    assert answers(strategy) == pytest.approx(PINNED[strategy], rel=1e-6)
