"""The evaluator for 0/1 links: slicing as a maximum flow."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from vnbench.model import Floats, Instance, Selection
from vnbench.slicing import lp, shares
from vnbench.slicing.binary.flow import read_cuts, solve
from vnbench.slicing.binary.moves import IncrementalFlow
from vnbench.slicing.binary.network import Layer, Packed, pack
from vnbench.slicing.binary.state import new_flow
from vnbench.slicing.kernels import Integers
from vnbench.slicing.protocols import Alarm, Cuts, new_alarm


class FlowEvaluator:
    """Slices by maximum flows. See `Evaluator` for its methods.

    With weights w₁ > w₂ > …, a sample's value is Σₖ (wₖ − wₖ₊₁) · (the flow to providers of wₖ or more).
    Each of those flows is a layer of its own, so the kernels know nothing of weights.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        weights = instance.weights
        levels = np.unique(weights)
        layers = [
            Layer(sample, weights[sample.provider] >= level)
            for sample in instance.samples
            for level in levels
        ]
        self._network, _, offered, _ = pack(instance.stations.capacity, layers, merge=True)
        self._flow = new_flow(self._network)
        self._worth = np.tile(np.diff(levels, prepend=0) / levels[-1], len(instance.samples))
        self._whole = float(offered @ self._worth) or 1.0
        self.offered = self._by_sample(offered)
        # Stations with few links choose first, which leaves few paths to find afterwards.
        links = np.bincount(
            self._network.station, np.bitwise_count(self._network.reach), len(instance.stations)
        )
        self._order = np.argsort(links, kind="stable")

    def restart(self, alarm: Alarm | None = None) -> None:
        # There is nothing else to forget: every flow starts from nothing.
        self._network = self._network._replace(alarm=new_alarm() if alarm is None else alarm)

    def warm_up(self) -> None:
        nothing = np.zeros(len(self._order), bool)
        self.cuts(nothing.astype(float))
        kept = self.kept(nothing)
        kept.move([], [], 0.0, False)
        kept.undo(nothing)

    def satisfaction(self, z: Selection) -> float:
        solve(self._network, self._flow, self._leased(z), False)
        return float(self._flow.served @ self._worth) / self._whole

    def served(self, z: Selection) -> Floats:
        solve(self._network, self._flow, self._leased(z), False)
        return self._by_sample(self._flow.served)

    def cuts(self, levels: Floats) -> Cuts:
        self._flow.level[:] = levels
        fractional = bool(((levels > 0) & (levels < 1)).any())
        solve(self._network, self._flow, self._leased(levels > 0), fractional)
        outside, slopes = np.empty(len(self._worth)), np.empty((len(self._worth), len(levels)))
        read_cuts(self._network, self._flow, np.arange(len(levels)), outside, slopes)
        return Cuts(self._by_sample(outside), self._by_sample(slopes))

    def kept(self, z: Selection) -> IncrementalFlow:
        return IncrementalFlow(self._network, self._worth, self._whole, len(self.offered), self._leased(z))

    def shares(self, z: Selection) -> Floats:
        if len(self.instance.providers) == 1:
            return np.array([self.satisfaction(z)])
        if not shares.few_enough(self.instance.weights):
            return shares.by_lp(self.instance, z)
        network, unit, _, _ = self._unmerged
        flow, leased = new_flow(network), self._leased(z)

        def most_served(providers: frozenset[int]) -> Floats:
            wanted = np.isin(self._owners, list(providers))
            solve(network._replace(demand=network.demand * wanted), flow, leased, False)
            return flow.served.astype(float) * unit

        return shares.by_ranks(self.instance, most_served)

    def slices(self, z: Selection, sample: int) -> csr_array:
        drawn = self.instance.samples[sample]
        if len(self.instance.providers) > 1:
            return lp.SlicingLP(self.instance, drawn, z).fair_slices()
        layer = Layer(drawn, np.ones(len(drawn.demand), bool))
        network, unit, _, (position,) = pack(self.instance.stations.capacity, [layer], merge=False)
        flow = new_flow(network)
        solve(network, flow, self._leased(z), False)
        # Unpack the bit sets: each link in use, where its rate is stored, and its point in the sample.
        entry, bit = np.nonzero(flow.held[:, None] >> np.arange(63) & 1)
        link = network.first_link[entry] + np.bitwise_count(network.reach[entry] & ((1 << bit) - 1))
        point = np.zeros(len(network.demand), np.int64)
        point[position[position >= 0]] = np.flatnonzero(position >= 0)
        places = point[64 * network.word[entry] + bit], network.station[entry]
        return csr_array((flow.rate[link] * unit, places), shape=drawn.links.shape)

    def qualities(self, z: Selection, sample: int) -> csr_array:
        qualities = csr_array(self.instance.samples[sample].links * z)
        qualities.eliminate_zeros()
        return qualities

    @cached_property
    def _unmerged(self) -> Packed:
        """The network with one layer a sample and every point apart, so that providers can be told apart."""
        layers = [Layer(sample, np.ones(len(sample.demand), bool)) for sample in self.instance.samples]
        return pack(self.instance.stations.capacity, layers, merge=False)

    @cached_property
    def _owners(self) -> Integers:
        """The provider at each position of the unmerged network."""
        owners = np.full(len(self._unmerged.network.demand), -1)
        for sample, position in zip(self.instance.samples, self._unmerged.positions, strict=True):
            owners[position[position >= 0]] = sample.provider[position >= 0]
        return owners

    def _leased(self, z: Selection) -> Integers:
        """Return the leased stations, in the order in which they choose points."""
        return self._order[z[self._order]]

    def _by_sample(self, by_layer: Floats | Integers) -> Floats:
        """Turn the units served in each layer into each sample's part of satisfaction."""
        parts = (by_layer.T * (self._worth / self._whole)).T
        samples = len(self.instance.samples)
        return parts if len(parts) == samples else parts.reshape(samples, -1, *parts.shape[1:]).sum(axis=1)
