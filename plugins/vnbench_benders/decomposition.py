"""Lifts the bound on a large region by branching in its districts, where one tree over all would not."""

import numpy as np

from vnbench_toolbox.master import Master
from vnbench_toolbox.relaxation.districts import District
from vnbench_toolbox.relaxation.relaxation import Relaxation

_LEASED_PER_DISTRICT = 10  # in the first division; a larger district proves more, but takes longer
_REACHES_PER_DISTRICT = 4  # in a smaller district, nearly every station would be cut
_COARSER = 0.75  # the districts of a division, as a share of those of the one before
_FIRST_ROUNDS = 128  # the bound can stand still for half as many
_WORTHWHILE = 0.02  # the share of the gap that twice the branching must close
_LEAST_LIFT = 0.1  # the share of the gap that a division must close, for another to follow
_MOST_BYTES = 5e8


def prove_by_districts(master: Master, relaxation: Relaxation) -> None:
    """Branch in ever fewer and larger districts, for as long as they lift the relaxation's bound."""
    count = _first_count(master)
    if count < 2 or not master.problem.geometric:
        return
    places = np.concatenate([np.column_stack([sample.x, sample.y]) for sample in master.problem.samples])
    while count >= 2 and not master.settled:
        districts = []
        for district in relaxation.divide(places, count):
            master.search.spend(1)
            districts.append(district)
        bound = _branch(master, relaxation, districts)
        if bound - relaxation.bound <= _LEAST_LIFT * (master.objective - relaxation.bound):
            return
        count = int(_COARSER * count)


def _first_count(master: Master) -> int:
    """Return the number of districts to begin with. Each must be several times a leased station's reach."""
    problem, cost = master.problem, master.problem.stations.cost * master.best
    linked = np.concatenate([sample.links.indices for sample in problem.samples])
    points = sum(len(sample.demand) for sample in problem.samples)
    cost_in_reach = cost[linked].sum() / points  # of the mean point
    if cost_in_reach == 0:
        return 0
    by_reach = int(cost.sum() / cost_in_reach / _REACHES_PER_DISTRICT)
    return min(round(master.best.sum() / _LEASED_PER_DISTRICT), by_reach)


def _branch(master: Master, relaxation: Relaxation, districts: list[District]) -> float:
    """Branch in each district in turn until the bound stalls, and return it."""
    bounds = [relaxation.bound_from(districts)]
    while not master.settled and sum(each.nbytes for each in districts) < _MOST_BYTES:
        unsolved = [each for each in districts if not each.solved]
        for district in unsolved:
            master.search.spend(1)
            district.branch()
        bounds.append(relaxation.bound_from(districts))
        master.listen()
        master.prove_objective(bounds[-1])
        progress = bounds[-1] - bounds[len(bounds) // 2]
        has_stalled = len(bounds) > _FIRST_ROUNDS and progress <= _WORTHWHILE * (
            master.objective - bounds[-1]
        )
        if has_stalled or not unsolved:
            break
    return bounds[-1]
