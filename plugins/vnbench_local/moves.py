"""What both local searches share: their options, their start and their moves."""

import random
from collections.abc import Iterator
from importlib import import_module
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge

import vnbench
from vnbench_toolbox.blackbox import BlackBoxSearch
from vnbench_toolbox.greedy import greedy
from vnbench_toolbox.starts import StartSampler

Start = Annotated[Literal["greedy", "random"], "The first selection."]
Neighbours = Annotated[int, Ge(1), "A station is mostly swapped for one of this many most like it."]
Move = tuple[tuple[int, ...], tuple[int, ...]]  # the stations to add, and those to drop

# The chances of each kind of random move. The rest are near swaps.
_ADD_CHANCE = 0.15
_DROP_CHANCE = 0.15
_FAR_SWAP_CHANCE = 0.15
_FAR_SWAPS_IN_A_SWEEP = 3  # for each leased station


class LocalSearch(BlackBoxSearch):
    """A black-box search that moves through a `Neighbourhood`."""

    def warm_up(self) -> None:
        import_module("vnbench_toolbox.neighbours")  # it imports SciPy


def first_walk(problem: vnbench.ProblemInstance, search: vnbench.Search, start: Start) -> vnbench.Walk:
    """Return a walk from the caller's selection if there is one, and otherwise from the `start` named."""
    if search.start is not None:
        return search.walk(search.start)
    if start == "greedy":
        return greedy(problem, search)
    starts = StartSampler(problem, search.rng)
    return search.walk(starts.genome.selection(starts.draw()))


class Neighbourhood:
    """The adds, drops and swaps from a selection.

    A near swap replaces a station with one of the `near_count` that reach the most similar points, and a far
    swap with any station.
    """

    def __init__(self, problem: vnbench.ProblemInstance, rng: np.random.Generator, near_count: int) -> None:
        from vnbench_toolbox.neighbours import neighbours

        self._near = neighbours(problem, near_count)
        # Several times as fast as NumPy for one number at a time.
        self.py_random = random.Random(int(rng.integers(2**63)))
        self._optional = ~problem.stations.required
        self._split_selection: vnbench.Selection | None = None
        self._leased: list[int] = []
        self._unleased: list[int] = []

    def draw(self, selection: vnbench.Selection) -> Move:
        """Return one random move."""
        leased, unleased = self._split(selection)
        choice = self.py_random.choice
        roll = self.py_random.random()
        if not leased or (unleased and roll < _ADD_CHANCE):
            return (choice(unleased),), ()
        old = choice(leased)
        if not unleased or roll < _ADD_CHANCE + _DROP_CHANCE:
            return (), (old,)
        if roll > 1 - _FAR_SWAP_CHANCE:
            return (choice(unleased),), (old,)
        near = [new for new in self._near[old].tolist() if not selection[new]]
        return (choice(near or unleased),), (old,)

    def sweep(self, walk: vnbench.Walk, search: vnbench.Search) -> Iterator[Move]:
        """Yield every add, drop and near swap and a few far swaps, in random order.

        The walk may move meanwhile. A move that no longer applies to it is left out.
        """
        leased, unleased = self._split(walk.selection)
        moves: list[Move] = [((new,), ()) for new in unleased]
        for old in leased:
            search.spend(0)  # with tens of thousands leased, listing the moves takes seconds
            far = self.py_random.sample(unleased, min(_FAR_SWAPS_IN_A_SWEEP, len(unleased)))
            moves.append(((), (old,)))
            moves += [((new,), (old,)) for new in dict.fromkeys(self._near[old].tolist() + far)]
        self.py_random.shuffle(moves)
        for add, drop in moves:
            if not any(walk.selection[s] for s in add) and all(walk.selection[s] for s in drop):
                yield add, drop
            else:
                search.spend(0)

    def _split(self, selection: vnbench.Selection) -> tuple[list[int], list[int]]:
        """Return the stations that can be dropped, and those that can be added."""
        # A walk's array is read-only, so identity is enough.
        if selection is not self._split_selection:
            self._split_selection = selection
            self._leased = np.flatnonzero(selection & self._optional).tolist()
            self._unleased = np.flatnonzero(~selection).tolist()
        return self._leased, self._unleased
