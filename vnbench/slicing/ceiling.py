"""The most that any selection can serve."""

import numpy as np

from vnbench.model import Instance
from vnbench.slicing.evaluator import evaluator_for


def satisfaction_ceiling(instance: Instance) -> float:
    """Return the highest satisfaction that any selection reaches.

    This assumes that leasing everything serves the most, which holds while stations do not interfere.
    """
    everything = np.ones(len(instance.stations), dtype=bool)
    return evaluator_for(instance).satisfaction(everything)
