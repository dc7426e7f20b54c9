"""Lazy greedy selection by gain per cost."""

import heapq
import math

import numpy as np

import vnbench

# Under interference, up to this many stations are all scored anew after each addition.
_MOST_TO_RENEW = 100

# The negative of a station's gain per cost, the station, and its gain. The gain may be out of date.
_Candidate = tuple[float, int, float]


def greedy(problem: vnbench.ProblemInstance, search: vnbench.Search, *, rough: bool = False) -> vnbench.Walk:
    """Add the station with the most gain per cost for as long as that serves the goal.

    Without interference, gains only shrink as the selection grows, so an old gain is an upper bound, and most
    are never renewed. With it, a gain can grow. Where stations are too many to renew them all each time, the
    old gains still set the order, but the search does not end while any one station would help.

    With `rough`, stations are ranked by `Walk.gains` alone. On graded links that is many times faster.
    """
    costs = problem.stations.cost.tolist()
    walk = search.walk(np.zeros(len(costs), bool))
    heap, is_fresh = _candidates(walk, costs), True
    while not _target_is_met(problem, walk):
        if _add_best(problem, walk, costs, heap, rough):
            is_fresh = False
            if problem.monotone or len(costs) > _MOST_TO_RENEW:
                continue
        elif problem.monotone or is_fresh:
            break
        heap, is_fresh = _candidates(walk, costs), True
    return walk


def _candidates(walk: vnbench.Walk, costs: list[float]) -> list[_Candidate]:
    """Return a heap of all stations, by the upper bounds on their gains."""
    gains = walk.gains(np.arange(len(costs))).tolist()
    heap = [(-_gain_per_cost(gain, costs[station]), station, gain) for station, gain in enumerate(gains)]
    heapq.heapify(heap)
    return heap


def _add_best(
    problem: vnbench.ProblemInstance,
    walk: vnbench.Walk,
    costs: list[float],
    heap: list[_Candidate],
    rough: bool,
) -> bool:
    """Add the station with the most gain per cost, and return False if none helps."""
    spent, served = walk.cost, walk.satisfaction

    def stays_first(station: int, gain: float) -> bool:
        """Say whether a station with this gain helps and still leads. If another leads, queue it again."""
        if not _improves(problem, spent, served, costs[station], gain):
            return False
        ratio = _gain_per_cost(gain, costs[station])
        if heap and ratio < -heap[0][0]:
            heapq.heappush(heap, (-ratio, station, gain))
            return False
        return True

    while heap:
        _, station, old_gain = heapq.heappop(heap)
        if not _improves(problem, spent, served, costs[station], old_gain):
            continue
        # On graded links a move takes far longer than a bound on it.
        if problem.graded and not stays_first(station, min(old_gain, walk.gains([station]).item())):
            continue
        walk.move(add=station, threshold=walk.objective if problem.graded else None)
        gain = walk.satisfaction - served
        if _improves(problem, spent, served, costs[station], gain) and (rough or stays_first(station, gain)):
            walk.keep()
            return True
        walk.undo()
    return False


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
