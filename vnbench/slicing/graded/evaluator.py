"""The evaluator for graded links."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from vnbench.model import Floats, Instance, Sample, Selection
from vnbench.slicing import shares
from vnbench.slicing.graded.bounds import read_cuts
from vnbench.slicing.graded.interference import copy_interferers, pack_interferers, read_sinr, set_spends
from vnbench.slicing.graded.moves import IncrementalAssignment, as_satisfaction
from vnbench.slicing.graded.paths import solve
from vnbench.slicing.graded.state import FLOOR, NO_LINK, Records, copy_of, pack
from vnbench.slicing.kernels import Indices
from vnbench.slicing.lp import SlicingLP
from vnbench.slicing.protocols import Alarm, Cuts, new_alarm

# A station leased to less than this counts as not leased. The cuts hold all the same.
_LEAST_LEVEL = 1e-12


class GradedEvaluator:
    """Slices exactly, with any qualities and any interference. See `Evaluator` for its methods."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._slicing = slicing = pack(instance)
        self._interferers = None
        if instance.interference:
            self._interferers = pack_interferers(instance, instance.interference, slicing)
        points, borders = slicing.points, slicing.first_point[1:-1]
        worths = np.split(points["weight"] * points["demand"], borders)
        linked = np.split(np.bincount(slicing.links["point"], minlength=len(points)) > 0, borders)
        offered = np.array([worth.sum() for worth in worths])
        self._reachable = np.array([worth @ has for worth, has in zip(worths, linked, strict=True)])
        self._whole = float(offered.sum()) or 1.0
        self.offered = offered / self._whole

    def restart(self, alarm: Alarm | None = None) -> None:
        self._slicing = self._slicing._replace(alarm=new_alarm() if alarm is None else alarm)
        self._slicing.rows["price"] = FLOOR
        if self._interferers is not None:
            self._without_interference.restart(alarm)

    def warm_up(self) -> None:
        nothing = np.zeros(len(self.instance.stations), bool)
        self.cuts(nothing.astype(float))
        kept = self.kept(nothing)
        kept.move([], [], 0.0, False)
        kept.undo(nothing)
        kept.gains(np.empty(0, np.int64))

    def satisfaction(self, z: Selection) -> float:
        return as_satisfaction(self._solve(z), self._whole)

    def served(self, z: Selection) -> Floats:
        return self._solve(z) / self._whole

    def cuts(self, levels: Floats) -> Cuts:
        if self._interferers is not None:
            return self._without_interference.cuts(levels)
        constants, slopes = np.empty(len(self.offered)), np.empty((len(self.offered), len(levels)))
        # A solver asks for cuts at points that are close to each other, so the last prices are a good start.
        solve(self._slicing, np.where(levels < _LEAST_LEVEL, 0.0, levels), True, constants)
        read_cuts(self._slicing, np.empty(len(self._slicing.points)), constants, slopes)
        return Cuts(constants / self._whole, slopes / self._whole)

    def kept(self, z: Selection) -> IncrementalAssignment:
        served = self._solve(z)
        interferers = self._interferers and copy_interferers(self._interferers)
        return IncrementalAssignment(
            copy_of(self._slicing), interferers, served, self._reachable, self._whole
        )

    def shares(self, z: Selection) -> Floats:
        if len(self.instance.providers) == 1:
            return np.array([self.satisfaction(z)])
        self._solve(z)
        samples = tuple(self._as_leased(sample) for sample in range(len(self.offered)))
        return shares.by_lp(replace(self.instance, samples=samples, interference=None), z)

    def slices(self, z: Selection, sample: int) -> csr_array:
        alone = self._sliced_alone(z, sample)
        if len(self.instance.providers) > 1:
            return SlicingLP(self.instance, alone._as_leased(0), z).fair_slices()
        links = alone._slicing.links[alone._leased_links(0)]
        return alone._as_matrix(0, links, links["rate"] * links["spend"])

    def qualities(self, z: Selection, sample: int) -> csr_array:
        return self._sliced_alone(z, sample)._as_leased(0).links

    def sinr(self, z: Selection, sample: int) -> csr_array:
        """Return the SINR, not in dB, of a sample's leased links. The instance must have interference."""
        alone = self._sliced_alone(z, sample)
        leased = alone._leased_links(0)
        sinr = np.empty(len(leased))
        read_sinr(alone._interferers, leased, sinr)
        return alone._as_matrix(0, alone._slicing.links[leased], sinr)

    def _sliced_alone(self, z: Selection, sample: int) -> "GradedEvaluator":
        """Return an evaluator of one sample that has just sliced a selection."""
        alone = GradedEvaluator(replace(self.instance, samples=(self.instance.samples[sample],)))
        alone._solve(z)
        return alone

    @cached_property
    def _without_interference(self) -> "GradedEvaluator":
        """It serves at least as much with every selection, so its cuts hold here too."""
        return GradedEvaluator(replace(self.instance, interference=None))

    def _solve(self, z: Selection) -> Floats:
        """Slice a selection from nothing, and return each sample's weighted demand served."""
        levels, served = z.astype(float), np.empty(len(self.offered))
        if self._interferers is not None:
            set_spends(self._slicing, self._interferers, levels)
        solve(self._slicing, levels, False, served)
        return served

    def _leased_links(self, sample: int) -> Indices:
        """Return a sample's links of the stations that were last sliced."""
        stations = self._slicing.stations
        rows = self._slicing.rows[sample * stations : (sample + 1) * stations]
        links = np.arange(rows["first_link"][0], rows["end_link"][-1], dtype=np.uint32)
        return links[np.repeat(rows["level"] > 0, rows["end_link"] - rows["first_link"])]

    def _as_leased(self, sample: int) -> Sample:
        """Return a sample with only the links of the stations that were last sliced, as they then are."""
        links = self._slicing.links[self._leased_links(sample)]
        quality = np.where(links["spend"] < NO_LINK, 1 / links["spend"], 0.0)
        return replace(self.instance.samples[sample], links=self._as_matrix(sample, links, quality), snr=None)

    def _as_matrix(self, sample: int, links: Records, values: Floats) -> csr_array:
        places = links["point"] - self._slicing.first_point[sample], links["row"] % self._slicing.stations
        matrix = csr_array((values, places), shape=self.instance.samples[sample].links.shape)
        matrix.eliminate_zeros()
        return matrix
