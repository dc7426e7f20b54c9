"""The forms in which a strategy may pass selections and indices, and the check of a selection."""

from collections.abc import Sequence
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vnbench.model import Selection, Stations


class SupportsArray(Protocol):
    """What NumPy can turn into an array, such as an array or a pandas Series."""

    def __array__(self) -> NDArray[np.generic]: ...


# A type checker seldom knows an array's shape, and then takes it for a `Vector`.
Vector: TypeAlias = np.ndarray[tuple[int], np.dtype[np.generic]] | Sequence[float | np.generic]
Matrix: TypeAlias = np.ndarray[tuple[int, int], np.dtype[np.generic]] | Sequence[Vector]
VectorLike: TypeAlias = Vector | SupportsArray


def as_selection(z: object, stations: Stations, *, or_rows: bool = False) -> Selection:
    """Return `z` as a new boolean array with the required stations added, or raise ValueError.

    With `or_rows`, it may hold a selection a row.
    """
    array, count = np.asarray(z), len(stations)
    most_dimensions = 2 if or_rows else 1
    if array.shape[-1:] != (count,) or array.ndim > most_dimensions:
        got = f"shape {array.shape}" if array.ndim else f"{z!r:.60}"
        raise ValueError(f"a selection has one true or false per station, shape ({count},); got {got}")
    if array.dtype == np.bool_:
        return array | stations.required
    if array.dtype.kind not in "iuf" or not ((array == 0) | (array == 1)).all():
        raise ValueError("a selection holds only true and false, or 0 and 1")
    return array.astype(bool) | stations.required
