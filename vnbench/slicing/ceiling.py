"""The most that any selection can serve."""

import numpy as np

from vnbench.slicing.protocols import Evaluator


def satisfaction_ceiling(evaluator: Evaluator) -> float:
    """Return a satisfaction that no selection exceeds on the evaluator's samples.

    It is what all stations serve without interference. So leasing everything reaches it if the instance is
    `monotone`. Otherwise it is only an upper bound, and a lower target may be out of reach too.
    """
    everything = np.ones(len(evaluator.instance.stations), dtype=bool)
    if evaluator.instance.monotone:
        return evaluator.satisfaction(everything)
    constant, slope = evaluator.cuts(everything.astype(float))
    return min(1.0, float(constant.sum() + slope.sum()))
