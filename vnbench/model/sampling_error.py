"""How satisfaction varies with the draw of samples.

Satisfaction is a ratio of two sums over the samples, so its variance is that of the ratio estimator.
`served` and `offered` have an entry for each sample, as a share of the demand of all samples together.
"""

import math

from vnbench.model.instance import Floats


def ratio_residuals(served: Floats, offered: Floats) -> Floats:
    """Return what each sample serves beyond its part of the total."""
    satisfaction = min(1.0, math.fsum(served))
    return served - satisfaction * offered


def standard_error(served: Floats, offered: Floats) -> float:
    """Return the standard error of satisfaction, over two samples or more."""
    residuals, count = ratio_residuals(served, offered), len(served)
    return math.sqrt(count / (count - 1) * float(residuals @ residuals))
