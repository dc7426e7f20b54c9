"""What the evaluators' compiled functions share: how they are compiled, and their array types."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vnbench.slicing.compiled import kernel

Integers = NDArray[np.int64]
Indices = NDArray[np.uint32]  # unsigned, which spares numba a check for negative indices

# Kernels allocate nothing, so they can do without numba's reference counting, which would double their time.
# Python calls an `outer` kernel. Only other kernels may call an `inner` or an `inlined` one.
outer: Callable[..., Any] = partial(kernel, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)
inner: Callable[..., Any] = partial(outer, no_cpython_wrapper=True)
inlined: Callable[..., Any] = partial(inner, forceinline=True)


def starts_of(counts: NDArray[np.integer]) -> Indices:
    """Return where each group starts in an array of groups of these sizes, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)]).astype(np.uint32)


@inlined
def span(starts: Indices, group: int) -> range:
    """Return the indices of a group's members."""
    return range(np.int64(starts[group]), np.int64(starts[group + 1]))
