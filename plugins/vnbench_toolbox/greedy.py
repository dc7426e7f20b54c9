"""Lazy greedy selection by gain per cost."""

import heapq
import math

import numpy as np

import vnbench


def greedy(problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Walk:
    """Add the station with the most gain per cost for as long as that serves the goal.

    Gains only shrink as the selection grows, so an old gain is an upper bound, and most are never renewed.
    No proof rests on this: were it untrue, the answer would only be worse.
    """
    costs = problem.stations.cost.tolist()
    walk = search.walk(np.zeros(len(costs), bool))
    # With nothing leased, the bounds on the gains are the gains themselves.
    gains = walk.gains(np.arange(len(costs))).tolist()
    heap = [(-_gain_per_cost(gain, costs[station]), station, gain) for station, gain in enumerate(gains)]
    heapq.heapify(heap)
    while heap and not _target_is_met(problem, walk):
        _, station, old_gain = heapq.heappop(heap)
        spent, served = walk.cost, walk.satisfaction
        if not _improves(problem, spent, served, costs[station], old_gain):
            continue
        walk.move(add=station)
        gain = walk.satisfaction - served
        ratio = _gain_per_cost(gain, costs[station])
        if not _improves(problem, spent, served, costs[station], gain):
            walk.undo()
        elif heap and ratio < -heap[0][0]:
            walk.undo()
            heapq.heappush(heap, (-ratio, station, gain))
        else:
            walk.keep()
    return walk


def _target_is_met(problem: vnbench.ProblemInstance, walk: vnbench.Walk) -> bool:
    return problem.goal.kind == "target" and problem.goal.feasible(walk.cost, walk.satisfaction)


def _gain_per_cost(gain: float, cost: float) -> float:
    """Return the ratio to nine digits, so that near ties go to the lowest index."""
    if cost == 0:
        return math.inf
    return float(f"{gain / cost:.9g}")


def _improves(
    problem: vnbench.ProblemInstance, spent: float, served: float, cost: float, gain: float
) -> bool:
    """Return whether a station of this cost and gain lowers the objective of a selection."""
    after = problem.objective(spent + cost, min(1.0, served + gain))
    return gain > 0 and after < problem.objective(spent, served)
