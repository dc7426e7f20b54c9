import numpy as np
import pytest

from made_up import run
from vnbench.analysis.convergence import Curve
from vnbench.analysis.standings import contests


def test_a_curve_holds_each_answer_until_the_next_even_a_worse_one():
    [contest] = contests([run("a", cost=6)])  # loss 8
    curve = Curve.of([[1, 10, 8, 0.9], [2, 20, 6, 0.9], [3, 30, 14, 0.9]], contest)
    assert curve.at("seconds", np.array([0.5, 1, 2.5, 99])) == pytest.approx([np.inf, 0.2, 0, 0.5])
