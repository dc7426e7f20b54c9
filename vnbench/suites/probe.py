"""The fixed work that a calibration times. Changing it changes what the suites' stored speeds mean."""

import numpy as np

from vnbench.model import ProblemInstance, Selection
from vnbench.strategy.search import Search

_LEASED_SHARE = 0.12
_FLIPS = 40


class Probe:
    """Does what searches spend their time on: Python loops, small NumPy calls and evaluations."""

    name = "calibration"

    def select(self, problem: ProblemInstance, search: Search) -> Selection:
        rng, size = np.random.default_rng(0), len(problem.stations)
        while True:
            bits = (rng.random(size) < _LEASED_SHARE).tolist()
            for _ in range(_FLIPS):
                first, second = rng.integers(size, size=2).tolist()
                bits[first], bits[second] = bits[second], bits[first]
            search.evaluate(np.array(bits))
