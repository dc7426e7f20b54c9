"""Set covering by row weighting local search, after Gao, Yao, Weise and Li (2015).

The selection stays cheaper than the best cover. Each step covers one missed point, drops the stations that
lose the least weight for their cost, and makes the points that are then missed weigh more.
"""

import numpy as np

import vnbench
from vnbench_lns.covering.cover import (
    BEST_VALUE,
    COST,
    LEASED,
    MISSED,
    STEP,
    Cover,
    add,
    change_scores,
    drop,
    record,
)
from vnbench_toolbox.kernels import inlined, span

_MOST_COMPARED = 1000  # leased stations, in the choice of one to drop


@vnbench.kernel
def search_by_weighting(cover: Cover, steps: int, rng: np.random.Generator) -> None:
    """Make some steps, and record each cover that is cheaper than the best."""
    counts, totals = cover.counts, cover.totals
    for _ in range(steps):
        counts[STEP] += 1
        added = -1
        if counts[MISSED]:
            point = cover.missed[int(rng.random() * counts[MISSED])]
            added = _best_to_add(cover, point, counts[STEP] - 1 - int(3 * rng.random()))
            add(cover, added)
        while counts[LEASED]:
            is_cheaper = totals[COST] < totals[BEST_VALUE] * (1 - 1e-9)
            if is_cheaper and counts[MISSED]:
                break
            if is_cheaper:
                record(cover, totals[COST])
            drop(cover, _best_to_drop(cover, added, int(rng.random() * counts[LEASED])))
        for place in range(counts[MISSED]):
            cover.weight[cover.missed[place]] += 1
            change_scores(cover, cover.missed[place], 1.0)


@inlined
def _is_better(cover: Cover, station: int, other: int, sign: float) -> bool:
    """Compare score per cost, the higher winning or, with the sign -1, the lower. The older wins a tie."""
    lead = sign * (cover.score[station] * cover.cost[other] - cover.score[other] * cover.cost[station])
    return lead > 0 or (lead == 0 and cover.changed_at[station] < cover.changed_at[other])


@inlined
def _best_to_add(cover: Cover, point: int, tabu_from: int) -> int:
    """Return a station for a missed point: if possible, none that was dropped since step `tabu_from`."""
    best = -1
    for link in span(cover.first_station, point):
        station = cover.stations[link]
        if cover.changed_at[station] < tabu_from and (best < 0 or _is_better(cover, station, best, 1.0)):
            best = station
    if best < 0:
        for link in span(cover.first_station, point):
            if best < 0 or cover.changed_at[cover.stations[link]] < cover.changed_at[best]:
                best = cover.stations[link]
    return best


@inlined
def _best_to_drop(cover: Cover, just_added: int, start: int) -> int:
    """Return a leased station, from those that follow place `start`: if possible, not the one just added."""
    best, leased = -1, cover.counts[LEASED]
    for place in range(start, start + min(leased, _MOST_COMPARED)):
        station = cover.leased[place - leased if place >= leased else place]
        if station != just_added and (best < 0 or _is_better(cover, station, best, -1.0)):
            best = station
    return best if best >= 0 else just_added
