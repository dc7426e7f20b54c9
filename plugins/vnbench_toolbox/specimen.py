"""A tiny problem on which kernels are called before the clock starts."""

from types import SimpleNamespace
from typing import cast

import numpy as np
from scipy.sparse import csr_array

import vnbench


def specimen() -> vnbench.ProblemInstance:
    """Return a problem of one station and one point, with only the parts that hold arrays and the goal."""
    stations = vnbench.Stations(np.array(["s"]), *np.ones((5, 1)))
    sample = vnbench.Sample(np.ones(1), np.zeros(1, np.int64), csr_array([[1.0]]), np.ones(1), np.ones(1))
    providers, goal = [vnbench.Provider("p", 1.0, None)], vnbench.Goal("alpha", 2)
    problem = SimpleNamespace(stations=stations, samples=[sample], providers=providers, goal=goal)
    return cast(vnbench.ProblemInstance, problem)
