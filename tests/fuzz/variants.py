"""Changes to a problem that must leave its optimum as it was."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fuzz.instances import make_instance, pick
from vnbench.model import Goal, Instance, Scenario
from vnbench.model.constraints import constrained


class Variant(NamedTuple):
    """A changed problem. Its costs are the original's times `currency`.

    `origin` gives each station's index in the original, or -1 for a station that serves nothing.
    """

    instance: Instance
    goal: Goal
    origin: np.ndarray
    currency: float = 1.0

    def original_selection(self, selection):
        """Return a selection as one of the original's stations, which leaves out the useless ones."""
        original = np.zeros((self.origin >= 0).sum(), bool)
        original[self.origin[selection & (self.origin >= 0)]] = True
        return original


def unchanged(instance, goal):
    return Variant(instance, goal, np.arange(len(instance.stations)))


def rescaled_costs(rng, instance, goal):
    currency = pick(rng, [1e-9, 1e-3, 1 / 3, 7.0, 100.0, 1e6, 10 ** rng.uniform(-6, 6)])
    if goal.kind != "target":
        goal = Goal(goal.kind, goal.value * currency)
    origin = np.arange(len(instance.stations))
    return Variant(_rebuilt(instance, origin, instance.stations.cost * currency), goal, origin, currency)


def reordered_stations(rng, instance, goal):
    origin = rng.permutation(len(instance.stations))
    return Variant(_rebuilt(instance, origin, instance.stations.cost[origin]), goal, origin)


def useless_station(rng, instance, goal):
    cost = instance.stations.cost
    place = rng.integers(len(cost) + 1)
    origin = np.insert(np.arange(len(cost)), place, -1)
    its_cost = pick(rng, cost) * pick(rng, [0, 1e-4, 1, 1e8])
    return Variant(_rebuilt(instance, origin, np.insert(cost, place, its_cost)), goal, origin)


def forbidden_station(rng, instance, goal):
    """Add a free twin of some station and forbid it, and require the others by their ids."""
    count = len(instance.stations)
    place = rng.integers(count + 1)
    origin = np.insert(np.arange(count), place, rng.integers(count))
    larger = _rebuilt(instance, origin, np.insert(instance.stations.cost, place, 0))
    ids = larger.stations.id
    larger = replace(larger, stations=replace(larger.stations, required=np.zeros(count + 1, bool)))
    require = np.delete(ids, place)[instance.stations.required]
    scenario = constrained(Scenario("larger", larger), require.tolist(), [str(ids[place])])
    return Variant(scenario.instance, goal, np.arange(count))


VARIANTS = [rescaled_costs, reordered_stations, useless_station]


def _rebuilt(instance, origin, cost):
    samples = [
        (sample.demand, sample.provider, sample.links.toarray()[:, origin] * (origin >= 0))
        for sample in instance.samples
    ]
    rebuilt = make_instance(cost, instance.stations.capacity[origin], samples, instance.weights.tolist())
    required = instance.stations.required[origin] & (origin >= 0)
    rebuilt = replace(rebuilt, stations=replace(rebuilt.stations, required=required))
    if instance.monotone:
        return rebuilt
    heard = tuple(
        replace(new, snr=csr_array(old.snr.toarray()[:, origin] * (origin >= 0)))
        for new, old in zip(rebuilt.samples, instance.samples, strict=True)
    )
    interference = replace(instance.interference, channel=instance.interference.channel[origin])
    return replace(rebuilt, samples=heard, interference=interference)
