"""What every evaluator offers, whatever its links are."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from vnbench.model import Floats, Instance, Selection

# One element, which another thread may set while a kernel runs.
Alarm = NDArray[np.bool_]


def new_alarm() -> Alarm:
    """Return an alarm that is not set."""
    return np.zeros(1, bool)


class Cuts(NamedTuple):
    """Sample `k` adds at most `constant[k] + slope[k] @ z` to the satisfaction of any selection `z`.

    Attributes:
        constant: One number for each train sample.
        slope: Samples × stations, and never negative.
    """

    constant: Floats
    slope: Floats


class IncrementalSlicing(Protocol):
    """The optimal slicing of one selection, repaired move by move. A `Walk` wraps one."""

    @property
    def satisfaction(self) -> float:
        """The satisfaction after the latest move."""

    def move(self, add: list[int], drop: list[int], needed: float, hasty: bool) -> bool:
        """Add stations that are not leased, and drop some that are. The caller must have checked that.

        Returns False, with nothing changed, if the move was given up as short of the `needed` satisfaction.
        """

    def keep(self) -> None:
        """Make all moves so far final."""

    def undo(self, earlier: Selection) -> None:
        """Take back the latest move that was made, which started from `earlier`."""

    def gains(self, stations: NDArray[np.int64]) -> Floats:
        """Return an upper bound on the satisfaction that adding each station would bring."""


class Evaluator(Protocol):
    """Slices one instance's samples. It keeps working memory, so it serves one thread at a time."""

    instance: Instance

    @property
    def offered(self) -> Floats:
        """Each sample's weighted demand, as a part of that of all samples."""

    def restart(self, alarm: Alarm | None = None) -> None:
        """Forget earlier calls, so that they cannot change even the last digit of a later one.

        Once `alarm` is set, every slicing gives up part way and its results are meaningless. That lasts until
        the next restart, and for ever in what `kept` returned meanwhile.
        """

    def warm_up(self) -> None:
        """Compile or load every kernel."""

    def satisfaction(self, z: Selection) -> float:
        """Return the weighted demand served ÷ that offered, over all samples."""

    def served(self, z: Selection) -> Floats:
        """Return each sample's part of the satisfaction."""

    def shares(self, z: Selection) -> Floats:
        """Return each provider's demand served ÷ offered, under the max-min fair optimal slicing."""

    def slices(self, z: Selection, sample: int) -> csr_array:
        """Return an optimal slicing: the rate δ that each station gives each point, points × stations."""

    def qualities(self, z: Selection, sample: int) -> csr_array:
        """Return the qualities of the leased links, points × stations, with any interference."""

    def cuts(self, levels: Floats) -> Cuts:
        """Return the cuts that are strongest where each station is leased to a level from 0 to 1.

        Under interference they are those of the instance without it: true, but not tight.
        """

    def kept(self, z: Selection) -> IncrementalSlicing:
        """Return the slicing of a selection, for moves to change. It shares nothing with later calls."""
