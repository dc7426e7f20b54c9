"""Compiles functions with numba."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

P = ParamSpec("P")
R = TypeVar("R")


def kernel(function: Callable[P, R], **options: object) -> Callable[P, R]:
    """Compile a function with `numba.njit`, without the GIL, and cache the machine code on disk.

    The function is compiled again after any change to its own code, to a function that it calls or to a
    constant that they read, in whichever file. A cache that cannot be read or written only costs time.

    Args:
        function: A function that numba can compile in nopython mode.
        **options: Further options of `numba.njit`, such as `fastmath=True`.

    Returns:
        The compiled function. Its first call with each set of argument types compiles or loads it.
    """
    from numba import njit

    from vnbench.slicing.kernel_cache import enable_cache

    settings: dict[str, Any] = {"nogil": True, **options, "cache": False}
    compiled = njit(**settings)(function)
    if options.get("cache", True):
        enable_cache(compiled)
    return cast(Callable[P, R], compiled)
