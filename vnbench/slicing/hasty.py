"""The statistical test by which a hasty move is given up before all samples are sliced."""

import math

from vnbench.slicing.kernels import inlined

_STANDARD_ERRORS = 1.3
_FEWEST_SAMPLES = 3


@inlined
def optimistic_sum(total: float, squares: float, done: int, samples: int) -> float:
    """Return an upper confidence limit on a sum over all samples.

    `total` and `squares` sum the values of the `done` samples, and their squares.
    """
    if done < _FEWEST_SAMPLES or done == samples:
        return math.inf
    variance = max(0.0, squares - total * total / done) / (done - 1)
    standard_error = math.sqrt(variance * (samples - done) * samples / done)
    return total / done * samples + _STANDARD_ERRORS * standard_error
