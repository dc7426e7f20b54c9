"""What the bundled strategies' compiled functions share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import vnbench

Integers = NDArray[np.int64]
Indices = NDArray[np.uint32]  # unsigned, which spares numba a check for negative indices

# For functions that allocate nothing, and so can do without numba's reference counting.
inlined: Callable[..., Any] = partial(vnbench.kernel, _nrt=False, error_model="numpy", forceinline=True)


@inlined
def span(starts: Indices, group: int) -> range:
    """Return the indices of a group's members."""
    return range(np.uint64(starts[group]), np.uint64(starts[group + 1]))
