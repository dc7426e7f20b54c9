"""Rebuilds districts on a cheap estimate of satisfaction, to find the changes that are worth slicing.

A try drops a few neighbouring stations, and refills around them greedily, with noise. The estimate counts the
demand that comes into or out of reach, and puts a random value on the capacity that is gained or lost. What
slicing then shows is remembered for as long as the district stays the same.

Points are the bits of *words*, near ones in the same word. An *entry* is one station's points in one word.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import vstack
from scipy.spatial import KDTree

import vnbench
from vnbench_toolbox.kernels import Indices, Integers, inlined, span
from vnbench_toolbox.points import full_loads, point_worths
from vnbench_toolbox.rows import Floats

_MOST_DROPPED, _MOST_ADDED = 3, 6
# The most that lost and gained capacity are valued at, as a part of what the selection pays for its own.
_LOST_VALUE, _GAINED_VALUE = 1.0, 0.6
_NOISE = 0.15
_REMEMBERED = 1 << 17

_inner = partial(vnbench.kernel, _nrt=False, error_model="numpy")


class Screen(NamedTuple):
    """The reach of a core's stations, with the selection that was last looked at."""

    first_entry: Indices  # by station
    word: Indices  # by entry
    bits: Integers  # by entry
    first_holder: Indices  # by word: where its entries start in the next two
    holder: Indices  # a station
    held: Integers  # its bits
    worth: Floats  # by word: the mean satisfaction that one of its points brings
    first_near: Indices  # by station
    near: Indices  # the core's stations that overlap it, the most alike first
    cost: Floats  # by station
    usable: Floats  # by station: the most satisfaction that it can bring
    key: Integers  # by station: random bits, of which a change's key is made
    leased: NDArray[np.bool_]  # by station
    missed: Integers  # by word: the points out of reach
    known_key: Integers  # by slot
    known_gain: Floats  # by slot: the satisfaction that this change brought, or failed to bring
    changed: Integers  # the stations that the latest try dropped, then those that it added


class Terms(NamedTuple):
    """Where the walk stands, and the terms of its `Energy`."""

    cost: float
    satisfaction: float
    price: float
    floor: float
    cap: float
    temperature: float


def new_screen(
    problem: vnbench.ProblemInstance,
    core: vnbench.Selection,
    near: Sequence[Sequence[int]],
    rng: np.random.Generator,
) -> Screen:
    """Return a screen that adds only the stations in `near`, which must be in the core."""
    samples, stations = problem.samples, problem.stations
    links = vstack([sample.links for sample in samples], format="csr")
    places = np.concatenate([np.column_stack([sample.x, sample.y]) for sample in samples])
    if np.isfinite(places).all() and len(places):
        order = KDTree(places, leafsize=32).indices
    else:
        order = np.argsort(np.append(links.indices, 0)[links.indptr[:-1]], kind="stable")
    by_station = links[order].tocsc()
    station = np.repeat(np.arange(len(core)), np.diff(by_station.indptr))
    station, point = station[core[station]], by_station.indices[core[station]].astype(np.int64)
    starts = np.flatnonzero(np.diff(station, prepend=-1) | np.diff(point // 64, prepend=-1))
    station, word, bits = (
        station[starts],
        point[starts] // 64,
        np.bitwise_or.reduceat(1 << point % 64, starts),
    )
    by_word, word_of = np.argsort(word, kind="stable"), np.arange(len(order)) // 64
    worth = np.bincount(word_of, point_worths(problem)[order]) / np.bincount(word_of)

    loads = full_loads(problem)
    in_reach = np.array([sample.demand @ sample.links.astype(bool) for sample in samples])
    usable = in_reach * np.minimum(loads, stations.capacity) / np.maximum(loads, 1e-300)
    return Screen(
        first_entry=np.searchsorted(station, np.arange(len(core) + 1)).astype(np.uint32),
        word=word.astype(np.uint32),
        bits=bits,
        first_holder=np.searchsorted(word[by_word], np.arange(len(worth) + 1)).astype(np.uint32),
        holder=station[by_word].astype(np.uint32),
        held=bits[by_word],
        worth=worth,
        first_near=np.cumsum([0, *map(len, near)]).astype(np.uint32),
        near=np.array([other for others in near for other in others], np.uint32),
        cost=stations.cost.astype(float),
        usable=usable.sum(axis=0) / (sum(sample.demand.sum() for sample in samples) or 1.0),
        key=rng.integers(1 << 60, size=len(core)),
        leased=np.zeros(len(core), bool),
        missed=np.full(len(worth), -1),
        known_key=np.zeros(_REMEMBERED, np.int64),
        known_gain=np.zeros(_REMEMBERED),
        changed=np.zeros(_MOST_DROPPED + _MOST_ADDED, np.int64),
    )


@partial(vnbench.kernel, error_model="numpy")
def propose(
    screen: Screen, selection: vnbench.Selection, seeds: Integers, terms: Terms, tries: int, random_seed: int
) -> tuple[int, int, int, int, float]:
    """Rebuild districts around some of the `seeds` until one looks good enough, or the tries are gone.

    Returns the tries made; how many stations of `screen.changed` to drop, which is 0 if none looked good; how
    many there are in all; the slot of `known_gain` for the caller to fill; and the energy to stay within.
    """
    np.random.seed(random_seed)  # numba's own generator, which is far quicker to pass than NumPy's
    usable = 1e-300
    for station in range(len(selection)):
        usable += screen.usable[station] * selection[station]
        if screen.leased[station] != selection[station]:
            screen.leased[station] = selection[station]
            _find_missed(screen, station)
    rate, missed = terms.cost / usable / terms.price, screen.missed.copy()
    pool, seen_in = np.empty(len(selection), np.int64), np.full(len(selection), -1)
    energy = _energy(terms, 0.0, 0.0)
    for tried in range(tries):
        seed = seeds[int(np.random.random() * len(seeds))]
        dropped, pooled, key = _drop_district(screen, seed, pool, seen_in, tried)
        changed, extra_cost, gain = _refill(screen, dropped, pool[:pooled], terms.price, rate)
        for index in range(changed):
            station = screen.changed[index]
            screen.leased[station] = index < dropped
            key ^= screen.key[station] * 3
            for entry in span(screen.first_entry, station):
                screen.missed[screen.word[entry]] = missed[screen.word[entry]]
        slot = (key ^ key >> 31) % _REMEMBERED
        if screen.known_key[slot] == key:
            gain = screen.known_gain[slot]
        limit = energy - terms.temperature * math.log(1 - np.random.random())
        if _energy(terms, extra_cost, gain) <= limit:
            screen.known_key[slot] = key
            return tried + 1, dropped, changed, slot, limit
    return tries, 0, 0, 0, energy


@inlined
def _energy(terms: Terms, extra_cost: float, gain: float) -> float:
    shortfall = max(0.0, terms.cap - terms.satisfaction - gain)
    return max(terms.cost + extra_cost, terms.floor) + terms.price * shortfall


@_inner
def _drop_district(
    screen: Screen, seed: int, pool: Integers, seen_in: Integers, tried: int
) -> tuple[int, int, int]:
    """Drop a station and up to two neighbours, and pool the free stations around them.

    Returns the number dropped, the number pooled, and a key for the leased stations around.
    """
    wanted = 1 + int(np.random.random() * (_MOST_DROPPED - 0.5))
    screen.changed[0], screen.leased[seed], seen_in[seed] = seed, False, tried
    dropped, pooled, key, done = 1, 0, 0, 0
    while done < dropped:
        partner, least, rank = -1, math.inf, 0
        for place in span(screen.first_near, screen.changed[done]):
            other, rank = int(screen.near[place]), rank + 1
            if screen.leased[other] and dropped < wanted:
                distance = rank * (np.random.random() + 0.05)
                if distance < least:
                    partner, least = other, distance
            if seen_in[other] != tried:
                seen_in[other] = tried
                if screen.leased[other]:
                    key ^= screen.key[other]
                else:
                    pool[pooled], pooled = other, pooled + 1
        if partner >= 0:
            screen.changed[dropped], screen.leased[partner] = partner, False
            dropped += 1
        done += 1
    return dropped, pooled, key


@_inner
def _refill(
    screen: Screen, dropped: int, pool: Integers, price: float, rate: float
) -> tuple[int, float, float]:
    """Add stations while they seem to pay. Return the number changed, the extra cost and the likely gain.

    `rate` is the satisfaction that the cost of a unit of usable capacity would buy.
    """
    lost, lacking, extra_cost = 0.0, 0.0, 0.0
    for index in range(dropped):
        lost += _find_missed(screen, screen.changed[index])
        lacking += screen.usable[screen.changed[index]]
        extra_cost -= screen.cost[screen.changed[index]]
    gain, changed = -min(lost, lacking), dropped
    lost_value, gained_value = (
        rate * _LOST_VALUE * np.random.random(),
        rate * _GAINED_VALUE * np.random.random(),
    )
    while changed < dropped + _MOST_ADDED:
        chosen, highest, chosen_gain, by_ratio = -1, -math.inf, 0.0, np.random.random() < 0.5
        for index in range(len(pool)):
            station = pool[index]
            if screen.leased[station]:
                continue
            usable, cost = screen.usable[station], screen.cost[station]
            reached, replaced = min(_reached(screen, station), usable), min(usable, max(lacking, 0.0))
            value = price * (reached + lost_value * replaced + gained_value * (usable - replaced))
            if value > cost:
                value *= 1 + _NOISE * (2 * np.random.random() - 1)
                rating = value / max(cost, 1e-100) if by_ratio else value - cost
                if rating > highest:
                    chosen, highest, chosen_gain = station, rating, reached
        if chosen < 0:
            break
        screen.changed[changed], screen.leased[chosen], changed = chosen, True, changed + 1
        gain, extra_cost, lacking = (
            gain + chosen_gain,
            extra_cost + screen.cost[chosen],
            lacking - screen.usable[chosen],
        )
        for entry in span(screen.first_entry, chosen):
            screen.missed[screen.word[entry]] &= ~screen.bits[entry]
    return changed, extra_cost, gain - lacking * (lost_value if lacking > 0 else gained_value)


@inlined
def _find_missed(screen: Screen, station: int) -> float:
    """Work out anew which points of a station's words are out of reach, and return the worth newly so."""
    lost = 0.0
    for entry in span(screen.first_entry, station):
        word, reached = screen.word[entry], 0
        for place in span(screen.first_holder, word):
            reached |= screen.held[place] & -np.int64(screen.leased[screen.holder[place]])
        lost += screen.worth[word] * _count_bits(~reached & ~screen.missed[word])
        screen.missed[word] = ~reached
    return lost


@inlined
def _reached(screen: Screen, station: int) -> float:
    """Return the worth of the missed points that a station reaches."""
    total = 0.0
    for entry in span(screen.first_entry, station):
        word = screen.word[entry]
        total += screen.worth[word] * _count_bits(screen.bits[entry] & screen.missed[word])
    return total


@inlined
def _count_bits(bits: int) -> np.int64:
    """Add up the bits in pairs, fours and bytes. The compiler turns this into one instruction."""
    word = np.uint64(bits)
    word -= word >> np.uint64(1) & np.uint64(0x5555555555555555)
    word = (word & np.uint64(0x3333333333333333)) + (word >> np.uint64(2) & np.uint64(0x3333333333333333))
    word = word + (word >> np.uint64(4)) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64(word * np.uint64(0x0101010101010101) >> np.uint64(56))


def warm_up(problem: vnbench.ProblemInstance) -> None:
    """Compile or load the kernels."""
    everything = np.ones(len(problem.stations), bool)
    screen = new_screen(problem, everything, [[] for _ in everything], np.random.default_rng(0))
    everything.flags.writeable = False  # as a walk's selection is
    propose(screen, everything, np.zeros(1, np.int64), Terms(*[1.0] * 6), 1, 0)
