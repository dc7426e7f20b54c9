"""The evaluator for graded links."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from vnbench.model import Floats, Instance, Selection
from vnbench.slicing import shares
from vnbench.slicing.graded.bounds import read_cuts
from vnbench.slicing.graded.moves import IncrementalAssignment, as_satisfaction
from vnbench.slicing.graded.paths import solve
from vnbench.slicing.graded.state import FLOOR, copy_of, pack
from vnbench.slicing.lp import SlicingLP
from vnbench.slicing.protocols import Cuts

# A station leased to less than this counts as not leased. The cuts hold all the same.
_LEAST_LEVEL = 1e-12


class GradedEvaluator:
    """Slices exactly, whatever the links' qualities. See `Evaluator` for its methods."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._slicing = slicing = pack(instance)
        points, borders = slicing.points, slicing.first_point[1:-1]
        worths = np.split(points["weight"] * points["demand"], borders)
        linked = np.split(np.bincount(slicing.links["point"], minlength=len(points)) > 0, borders)
        offered = np.array([worth.sum() for worth in worths])
        self._reachable = np.array([worth @ has for worth, has in zip(worths, linked, strict=True)])
        self._whole = float(offered.sum()) or 1.0
        self.offered = offered / self._whole

    def restart(self) -> None:
        self._slicing.rows["price"] = FLOOR

    def warm_up(self) -> None:
        nothing = np.zeros(len(self.instance.stations), bool)
        self.cuts(nothing.astype(float))
        kept = self.kept(nothing)
        kept.move([], [], 0.0, False)
        kept.undo(nothing)
        kept.gains(np.empty(0, np.int64))

    def satisfaction(self, z: Selection) -> float:
        return as_satisfaction(self._solve(z.astype(float), keep_prices=False), self._whole)

    def served(self, z: Selection) -> Floats:
        return self._solve(z.astype(float), keep_prices=False) / self._whole

    def cuts(self, levels: Floats) -> Cuts:
        # A solver asks for cuts at points that are close to each other.
        self._solve(np.where(levels < _LEAST_LEVEL, 0.0, levels), keep_prices=True)
        constants, slopes = np.empty(len(self.offered)), np.empty((len(self.offered), len(levels)))
        read_cuts(self._slicing, np.empty(len(self._slicing.points)), constants, slopes)
        return Cuts(constants / self._whole, slopes / self._whole)

    def kept(self, z: Selection) -> IncrementalAssignment:
        return IncrementalAssignment(copy_of(self._slicing), self._reachable, self._whole, z)

    def shares(self, z: Selection) -> Floats:
        if len(self.instance.providers) == 1:
            return np.array([self.satisfaction(z)])
        return shares.by_lp(self.instance, z)

    def slices(self, z: Selection, sample: int) -> csr_array:
        drawn = self.instance.samples[sample]
        if len(self.instance.providers) > 1:
            return SlicingLP(self.instance, drawn, z).fair_slices()
        slicing = pack(replace(self.instance, samples=(drawn,)))
        solve(slicing, z.astype(float), False, np.empty(1))
        used = slicing.links[slicing.links["rate"] > 0]
        return csr_array(
            (used["rate"] * used["spend"], (used["point"], used["row"])), shape=drawn.links.shape
        )

    def _solve(self, levels: Floats, *, keep_prices: bool) -> Floats:
        served = np.empty(len(self.offered))
        solve(self._slicing, levels, keep_prices, served)
        return served
