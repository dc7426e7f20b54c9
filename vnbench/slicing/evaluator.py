"""What every evaluator offers, whatever its links are."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from vnbench.model import Floats, Instance, Selection


class Cuts(NamedTuple):
    """Sample `k` adds at most `constant[k] + slope[k] @ z` to the satisfaction of any selection `z`."""

    constant: Floats
    slope: Floats


class Kept(Protocol):
    """The slicing of one selection, repaired move by move."""

    @property
    def satisfaction(self) -> float: ...

    def move(self, add: list[int], drop: list[int], needed: float, hasty: bool) -> bool:
        """False, with nothing changed, if the move was given up as short of the `needed` satisfaction."""

    def keep(self) -> None: ...

    def undo(self, earlier: Selection) -> None:
        """Takes back the latest move that was made, which started from `earlier`."""

    def gains(self, stations: NDArray[np.int64]) -> Floats: ...


class Evaluator(Protocol):
    """Slices one instance's samples. It keeps working memory, so it serves one thread at a time."""

    instance: Instance

    @property
    def offered(self) -> Floats:
        """Each sample's weighted demand, as a part of that of all samples."""

    def restart(self) -> None:
        """Forgets earlier calls, so that they cannot change even the last digit of a later one."""

    def warm_up(self) -> None:
        """Compiles or loads every kernel."""

    def satisfaction(self, z: Selection) -> float: ...

    def served(self, z: Selection) -> Floats:
        """Each sample's part of the satisfaction."""

    def shares(self, z: Selection) -> Floats:
        """Each provider's demand served ÷ offered, under the max-min fair optimal slicing."""

    def slices(self, z: Selection, sample: int) -> csr_array:
        """An optimal slicing: the rate δ that each station gives each point, points × stations."""

    def cuts(self, levels: Floats) -> Cuts: ...

    def kept(self, z: Selection) -> Kept: ...


def evaluator_for(instance: Instance) -> Evaluator:
    if instance.graded:
        from vnbench.slicing.graded.evaluator import GradedEvaluator

        return GradedEvaluator(instance)
    from vnbench.slicing.binary import FlowEvaluator

    return FlowEvaluator(instance)
