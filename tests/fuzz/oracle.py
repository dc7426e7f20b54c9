"""What is right, worked out from the model's definitions with none of vnbench's code."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from fuzz.exact_lp import most_served

_LEAST_TOLERANCE = 2e-13
_RATE_UNIT = 2.0**-46  # the 0/1 evaluator rounds each demand and capacity to this share of the largest demand
_GOAL_ROUNDING = 1e-9  # a target may be missed by this much, and a budget passed by this share
_MOST_TO_ENUMERATE = {"graded": 8, "0/1": 16}


class Oracle:
    """Scores selections by the exact LP, and finds optima by brute force. It adds the required stations."""

    def __init__(self, instance):
        self.instance = instance
        self.costs = instance.stations.cost
        self.required = instance.stations.required
        self.can_enumerate = len(self.costs) <= _MOST_TO_ENUMERATE["graded" if instance.graded else "0/1"]
        self._qualities = [sample.links.toarray() for sample in instance.samples]
        self._weights = [instance.weights[sample.provider] for sample in instance.samples]
        self._offered = sum(
            Fraction(weight) * Fraction(demand)
            for sample, weights in zip(instance.samples, self._weights, strict=True)
            for weight, demand in zip(weights, sample.demand, strict=True)
        )
        self._solved = {}

    @cached_property
    def tolerance(self):
        """What an evaluator's satisfaction may be off by. The oracle's own is exact to the last digit."""
        if self.instance.graded:
            return _LEAST_TOLERANCE
        demands = np.concatenate([sample.demand for sample in self.instance.samples])
        roundings = len(demands) + len(self.costs) * len(self.instance.samples)
        unit = _RATE_UNIT * demands.max() * self.instance.weights.max() / float(self._offered)
        return max(_LEAST_TOLERANCE, roundings * unit)

    def cost(self, selection):
        return math.fsum(self.costs[selection | self.required])

    def served(self, selection):
        """Return each sample's part of the satisfaction."""
        return np.array([float(part) for part in self._parts(selection)])

    def satisfaction(self, selection):
        return float(sum(self._parts(selection)))

    def measure(self, goal, selection, leeway=0.0):
        """Return what `goal` minimises: loss, cost or −satisfaction. It is infinite if the goal is missed."""
        return float(_measures(goal, self.cost(selection), self.satisfaction(selection), leeway))

    def optimum(self, goal):
        """Return the best selection among those that meet the goal beyond doubt."""
        costs = (self.selections | self.required) @ self.costs
        measures = _measures(goal, costs, self.served_by_all.sum(axis=1), -self.tolerance)
        return self.selections[np.argmin(measures)] | self.required

    @cached_property
    def selections(self):
        """All selections. Station s is bit s of a selection's index."""
        count = len(self.costs)
        return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)

    @cached_property
    def served_by_all(self):
        """Each sample's part of the satisfaction, selections × samples."""
        if self.instance.graded:
            return np.array([self.served(selection) for selection in self.selections])
        parts = [self._by_minimum_cuts(sample) for sample in range(len(self._qualities))]
        with_required = np.arange(len(self.selections)) | int((2 ** np.flatnonzero(self.required)).sum())
        return np.column_stack(parts)[with_required] / float(self._offered)

    def _parts(self, selection):
        return [self._by_lp(sample, selection) / self._offered for sample in range(len(self._qualities))]

    def _leased_qualities(self, sample, selection):
        quality, interference = self._qualities[sample] * selection, self.instance.interference
        if interference is None:
            return quality
        snr = self.instance.samples[sample].snr.toarray()
        disturbs = (interference.channel[:, None] == interference.channel) & selection[:, None]
        np.fill_diagonal(disturbs, False)
        sinr = snr / (1 + interference.activity * snr @ disturbs)
        return np.minimum(quality, np.log1p(sinr) / np.log1p(interference.full_rate_snr)) * (sinr >= 0.1)

    def _by_lp(self, sample, selection):
        quality = self._leased_qualities(sample, selection | self.required)
        key = sample, quality.tobytes()
        if key not in self._solved:
            links = [(point, station, quality[point, station]) for point, station in np.argwhere(quality)]
            demands, capacities = self.instance.samples[sample].demand, self.instance.stations.capacity
            self._solved[key] = most_served(links, demands, capacities, self._weights[sample])
        return self._solved[key]

    def _by_minimum_cuts(self, sample):
        """Return the weighted demand that each selection serves over 0/1 links, far faster than the LP.

        A flow is the least, over all ways to split the stations, of one part's capacity plus the demand that
        the other part reaches. Each step in weight adds the flow to the points of that weight or more.
        """
        demand, weights = self.instance.samples[sample].demand, self._weights[sample]
        reached = self.selections @ self._qualities[sample].T > 0
        levels = np.unique(weights)
        total = np.zeros(len(reached))
        for level, step in zip(levels, np.diff(levels, prepend=0), strict=True):
            flow = reached @ (demand * (weights >= level))
            for station, capacity in enumerate(self.instance.stations.capacity):
                halves = flow.reshape(-1, 2, 2**station)  # without the station, and with it
                halves[:, 1] = np.minimum(halves[:, 1], halves[:, 0] + capacity)
            total += step * flow
        return total


def _measures(goal, cost, satisfaction, leeway):
    """Return `Oracle.measure` for figures or arrays of them. `leeway` eases the goal's limit."""
    if goal.kind == "alpha":
        return cost + goal.value * (1 - satisfaction)
    if goal.kind == "target":
        return np.where(satisfaction >= goal.value - _GOAL_ROUNDING - leeway, cost, np.inf)
    return np.where(cost <= goal.value * (1 + _GOAL_ROUNDING + leeway), -satisfaction, np.inf)
