"""The genetic operators. A population has one selection a row, and a cost is 1 ÷ fitness."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

# Breeding that adds nothing new this many times will not fill the generation.
_BARREN_ROUNDS = 20


def first_generation(rng: Generator, size: int, stations: int, density: float) -> np.ndarray:
    """Return distinct random selections, in which each bit is set with chance `density`."""
    no_elite = np.empty((0, stations), dtype=bool)
    return fill_distinct(rng, no_elite, lambda count: rng.random((count, stations)) < density, size)


def fittest(population: np.ndarray, costs: np.ndarray, count: int) -> np.ndarray:
    """Return the `count` best rows, best first. The earlier row wins a tie, so no equal unseats the best."""
    return population[np.argsort(costs, kind="stable")[:count]]


def roulette(rng: Generator, costs: np.ndarray, count: int) -> np.ndarray:
    """Draw `count` row numbers, in proportion to fitness."""
    least = costs.min()
    # With a cost of 0 or with nothing fit, the limit of the wheel is an even draw among the best.
    weights = least / costs if 0 < least < np.inf else costs == least
    wheel = np.cumsum(weights)
    return np.searchsorted(wheel, rng.random(count) * wheel[-1], side="right")


def crossover(rng: Generator, parents: np.ndarray, probability: float) -> np.ndarray:
    """Pair the first half of the rows with the second, and cross each pair uniformly or clone it."""
    pairs = parents.reshape(2, -1, parents.shape[1])
    crossed = rng.random((pairs.shape[1], 1)) < probability
    exchanged = (pairs[0] ^ pairs[1]) & crossed & (rng.random(pairs.shape[1:]) < 0.5)
    return (pairs ^ exchanged).reshape(parents.shape)


def mutate(rng: Generator, children: np.ndarray, flips: float) -> np.ndarray:
    """Flip `flips` bits of each child on average, each bit with the same chance."""
    return children ^ (rng.random(children.shape) < flips / children.shape[1])


def distinct(population: np.ndarray) -> np.ndarray:
    """Return the first of each set of equal rows, in their order."""
    _, first_rows = np.unique(np.array(row_keys(population), object), return_index=True)
    return population[np.sort(first_rows)]


def fill_distinct(
    rng: Generator, elite: np.ndarray, breed: Callable[[int], np.ndarray], size: int
) -> np.ndarray:
    """Return the elite, then children that the generation does not yet hold, up to `size` or all that exist.

    `breed` takes a number, and returns that many children.
    """
    stations = elite.shape[1]
    members = dict.fromkeys(row_keys(elite))  # an ordered set
    if size >= 2**stations:
        size = 2**stations
        every_selection = (np.arange(size)[:, None] >> np.arange(stations)) & 1
        members.update(dict.fromkeys(row_keys(every_selection)))
    barren_rounds = 0
    while len(members) < size:
        before = len(members)
        count = 2 * (size - before) + 8  # a surplus is cheaper than another round
        children = breed(count) if barren_rounds < _BARREN_ROUNDS else rng.random((count, stations)) < 0.5
        members.update(dict.fromkeys(row_keys(children)))
        if len(members) == before:
            barren_rounds += 1
    packed = np.frombuffer(b"".join(members), np.uint8).reshape(len(members), -1)[:size]
    return np.unpackbits(packed, axis=1, count=stations).view(bool)


def row_keys(population: np.ndarray) -> list[bytes]:
    """Return each row's bits packed into bytes, which can be hashed."""
    packed = np.ascontiguousarray(np.packbits(population, axis=1))
    return packed.view(f"V{packed.shape[1]}").ravel().tolist()
