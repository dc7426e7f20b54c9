"""The neighbourhoods. Each tries a change around a station, and keeps it if its energy is within a limit."""

import random
from collections.abc import Sequence

import numpy as np

import vnbench
from vnbench_lns.energy import Energy
from vnbench_toolbox.neighbours import neighbours

_NEAR, _ALIKE = 100, 30  # neighbours of any cost, and of a cost within a factor of two
_DRAWN = 8  # candidates among which the one with the best bound on its gain is tried
_MOST_ADDED, _MOST_DROPPED = 8, 12  # tried in one compound move
_MOST_PICKS = 20
_REMEMBERED = 100_000


class Moves:
    """Random changes to a walk.

    Attributes:
        walk: The current selection.
        leased: Its stations that may be dropped.
    """

    def __init__(
        self, problem: vnbench.ProblemInstance, walk: vnbench.Walk, energy: Energy, py_random: random.Random
    ) -> None:
        self.walk, self._energy, self._py_random = walk, energy, py_random
        self._costs = problem.stations.cost
        self._cost: list[float] = self._costs.tolist()
        self._optional = optional = ~problem.stations.required
        self._near = [near[optional[near]].tolist() for near in neighbours(problem, _NEAR)]
        self._alike = [
            [other for other in near if cost / 2 <= self._cost[other] <= 2 * cost][:_ALIKE]
            for cost, near in zip(self._cost, self._near, strict=True)
        ]
        shares = {
            self._swap: 50,
            self._double_swap: 15,
            self._relocate: 15,
            self._add: 5,
            self._drop: 5,
            self._split: 3,
            self._merge: 2,
        }
        self._kinds = [kind for kind, share in shares.items() for _ in range(share)]
        # For a selection and a move from it, a satisfaction that the move has failed to reach.
        self._missed: dict[tuple[int, ...], float] = {}
        self._keep()

    @property
    def energy(self) -> float:
        """The energy of the current selection."""
        return self._energy.of(self.walk.cost, self.walk.satisfaction)

    def try_one(self, limit: float) -> bool:
        """Try a random move, keep it if its energy is within `limit`, and say whether it was kept."""
        if not self.leased:
            return self._add(self._py_random.randrange(len(self._cost)), limit)
        return self._py_random.choice(self._kinds)(self._py_random.choice(self.leased), limit)

    def forget(self) -> None:
        """Give moves that were rejected in haste another chance."""
        self._missed.clear()

    def _swap(self, station: int, limit: float) -> bool:
        """Replace a station by one of similar cost and reach."""
        other = self._pick(self._alike[station], leased=False)
        return other is not None and self._try([other], [station], limit)

    def _double_swap(self, station: int, limit: float) -> bool:
        """Swap two overlapping stations at once, so that one can cover for the other."""
        if (first := self._pick(self._alike[station], leased=False)) is None:
            return False
        if (partner := self._pick(self._alike[first], leased=True, but=station)) is None:
            return False
        second = self._pick(self._alike[partner], leased=False, but=first)
        return second is not None and self._try([first, second], [station, partner], limit)

    def _relocate(self, station: int, limit: float) -> bool:
        """Replace a station by a promising one, near or far."""
        other = self._promising(station)
        return other is not None and self._try([other], [station], limit)

    def _add(self, station: int, limit: float) -> bool:
        other = self._promising(station)
        return other is not None and self._try([other], [], limit)

    def _drop(self, station: int, limit: float) -> bool:
        return self._try([], [station], limit)

    def _split(self, station: int, limit: float) -> bool:
        """Drop a station, and refill greedily from around it: often several small ones for a large one."""
        self.walk.move(drop=station)
        pool = np.array([other for other in self._near[station] if not self._is_leased[other]], np.int64)
        if self._py_random.random() < 0.5:
            pool = pool[self._costs[pool] < self._cost[station]]
        steps = 1
        if not len(pool):
            return self._settle(steps, limit)
        for _ in range(_MOST_ADDED):
            rates = self._rates(pool)
            pool, rates = pool[rates > 1], rates[rates > 1]
            if not len(pool):
                break
            chosen = int(np.argmax(rates * [1 + 0.2 * self._py_random.random() for _ in rates]))
            steps += self._step([int(pool[chosen])], [], self.energy)
            pool = np.delete(pool, chosen)
        return self._settle(steps, limit)

    def _merge(self, station: int, limit: float) -> bool:
        """Add a station, and drop those around it that no longer pay: often one for several."""
        if (other := self._pick(self._near[station], leased=False)) is None:
            return False
        self.walk.move(add=other)
        around = [each for each in self._near[other] if self._is_leased[each]]
        self._py_random.shuffle(around)
        return self._settle(
            1 + sum(self._step([], [each], self.energy) for each in around[:_MOST_DROPPED]), limit
        )

    def _promising(self, station: int) -> int | None:
        """Return a free station, from near this one or from anywhere: full stations pass capacity along."""
        pool: Sequence[int] = range(len(self._cost))
        if self._near[station] and self._py_random.random() < 0.5:
            pool = self._near[station]
        drawn = [each for each in self._py_random.choices(pool, k=_DRAWN) if not self._is_leased[each]]
        return drawn[int(self._rates(np.array(drawn)).argmax())] if drawn else None

    def _rates(self, stations: np.ndarray) -> np.ndarray:
        """Return the most that each station could repay of its cost."""
        return self._energy.price * self.walk.gains(stations) / np.maximum(self._costs[stations], 1e-100)

    def _pick(self, ranked: list[int], *, leased: bool, but: int = -1) -> int | None:
        """Return one of the ranked stations. Of the free ones, the first few are the likeliest."""
        if not ranked:
            return None
        bias = 1 if leased else 3
        for _ in range(_MOST_PICKS):
            station = ranked[int(len(ranked) * self._py_random.random() ** bias)]
            if self._is_leased[station] == leased and station != but:
                return station
        return None

    def _try(self, add: list[int], drop: list[int], limit: float) -> bool:
        """Make a move and keep it, if its energy is within the limit."""
        return self._step(add, drop, limit) and self._keep()

    def _step(self, add: list[int], drop: list[int], limit: float) -> bool:
        """Make a move and leave it pending, if its energy is within the limit."""
        walk, cost, before = self.walk, self._cost, self.walk.selection
        needed = self._energy.needed(
            walk.cost + sum([cost[s] for s in add]) - sum([cost[s] for s in drop]), limit
        )
        key = (hash(before.tobytes()), *add, *drop)
        if needed > 1 or needed >= self._missed.get(key, 2):
            return False
        walk.move(add, drop, min_satisfaction=needed, hasty=True)
        if walk.selection is not before and walk.satisfaction >= needed:
            return True
        walk.undo()
        if len(self._missed) >= _REMEMBERED:
            self.forget()
        self._missed[key] = needed
        return False

    def _settle(self, steps: int, limit: float) -> bool:
        """Keep the pending steps if the energy is within the limit, or else undo them all."""
        if self.energy <= limit:
            return self._keep()
        for _ in range(steps):
            self.walk.undo()
        return False

    def _keep(self) -> bool:
        """Make the pending steps final, and return True."""
        self.walk.keep()
        self._is_leased: list[bool] = self.walk.selection.tolist()
        self.leased: list[int] = np.flatnonzero(self.walk.selection & self._optional).tolist()
        return True
