"""Partial covering and maximum coverage by heat-bath annealing.

Each step drops a random station, and draws its replacement from all stations at once, or none, each with the
chance exp(−energy ÷ temperature). The energy is that of `annealing.energy`: cost above the budget, plus an
adaptive price on the worth that is missed beyond the slack.
"""

import math
from typing import NamedTuple

import numpy as np

import vnbench
from vnbench_lns.covering.cover import (
    BEST_VALUE,
    COST,
    LEASED,
    MISSED_WEIGHT,
    PRICE,
    STEP,
    Cover,
    add,
    drop,
    record,
)
from vnbench_toolbox.kernels import inlined

_NO_DROP = 0.1  # the share of steps that only add
_PRICE_STEP = 1.002
_UNLIKELY = 12  # temperatures above the least energy, past which a station is not drawn


class Schedule(NamedTuple):
    """One round's temperatures, in units of cost, and the terms of its `Covering`."""

    hot: float
    cold: float
    steps: int
    cost_weight: float
    price: float
    budget: float
    slack: float


@vnbench.kernel
def search_by_sampling(cover: Cover, steps: int, rng: np.random.Generator, schedule: Schedule) -> None:
    """Make some steps of a round, and record each selection that meets the goal and beats the best."""
    counts, totals, energies = cover.counts, cover.totals, np.empty(len(cover.cost))
    has_budget, has_target = schedule.budget < math.inf, schedule.slack < math.inf
    floor, slack = schedule.budget if has_budget else 0.0, schedule.slack if has_target else 0.0
    for _ in range(steps):
        counts[STEP] += 1
        temperature = schedule.hot * (schedule.cold / schedule.hot) ** (counts[STEP] / schedule.steps)
        if counts[LEASED] and rng.random() > _NO_DROP:
            drop(cover, cover.leased[int(rng.random() * counts[LEASED])])
        cost, missed, price = totals[COST], totals[MISSED_WEIGHT], totals[PRICE]
        for station in range(len(energies)):
            after = max(missed - cover.score[station], slack)
            energies[station] = max(cost + cover.cost[station], floor) + price * after
        for place in range(counts[LEASED]):
            energies[cover.leased[place]] = math.inf
        chosen = _draw(energies, max(cost, floor) + price * max(missed, slack), temperature, rng)
        if chosen >= 0:
            add(cover, chosen)

        is_within_budget, meets_target = (
            totals[COST] <= schedule.budget,
            totals[MISSED_WEIGHT] <= schedule.slack,
        )
        value = schedule.cost_weight * totals[COST] + schedule.price * totals[MISSED_WEIGHT]
        if is_within_budget and meets_target and value < totals[BEST_VALUE] * (1 - 1e-10):
            record(cover, value)
        if has_budget or has_target:
            rises = is_within_budget if has_budget else not meets_target
            totals[PRICE] = min(max(price * (_PRICE_STEP if rises else 1 / _PRICE_STEP), 1e-100), 1e100)


@vnbench.kernel
def _draw(energies: np.ndarray, of_none: float, temperature: float, rng: np.random.Generator) -> int:
    """Return a station, or -1 for none. The least energy after Gumbel noise is a draw by exp(−energy)."""
    chosen, least = -1, of_none + temperature * _noise(rng.random())
    for station in range(len(energies)):
        if energies[station] < least + _UNLIKELY * temperature:
            energy = energies[station] + temperature * _noise(rng.random())
            if energy < least:
                chosen, least = station, energy
    return chosen


@inlined
def _noise(uniform: float) -> float:
    return math.log(-math.log(1 - uniform) + 1e-300)
