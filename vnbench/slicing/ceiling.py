"""The most that any selection can serve."""

import numpy as np

from vnbench.slicing.protocols import Evaluator


def satisfaction_ceiling(evaluator: Evaluator) -> float:
    """Return the highest satisfaction that any selection reaches on the evaluator's samples.

    This assumes that leasing everything serves the most, which holds while stations do not interfere.
    """
    everything = np.ones(len(evaluator.instance.stations), dtype=bool)
    return evaluator.satisfaction(everything)
