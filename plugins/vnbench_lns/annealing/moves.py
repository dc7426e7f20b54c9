"""The neighbourhoods. Each tries a change around a station, and keeps it if its energy is within a limit."""

import random
from collections.abc import Sequence

import numpy as np

import vnbench
from vnbench_lns.annealing.energy import Energy
from vnbench_lns.annealing.screen import Terms, new_screen, propose
from vnbench_toolbox.kernels import Integers

_ALIKE = 30  # neighbours of a cost within a factor of two
_DRAWN = 8  # candidates among which the one with the best bound on its gain is tried
_MOST_ADDED, _MOST_DROPPED = 8, 12  # tried in one compound move
_MOST_PICKS = 20
_REMEMBERED = 100_000
_MOST_SCREENINGS, _EVALUATIONS_PER_SCREENING = 100, 5000  # in one call of the screen
_SCREENINGS_PER_TRY = 15  # about the time of one move
_LEAST_SHARE = 0.1  # of rebuilds, and of the small moves
_LEARNING = 0.005


class Moves:
    """Random changes to a walk, which add only the stations of a core.

    Attributes:
        leased: The walk's stations that may be dropped.
        tries: The moves tried since `start`, with the screen's counted by the time that they take.
    """

    def __init__(
        self,
        problem: vnbench.ProblemInstance,
        search: vnbench.Search,
        energy: Energy,
        py_random: random.Random,
        neighbours: Sequence[Integers],
        core: vnbench.Selection,
    ) -> None:
        self._search, self._energy, self._py_random = search, energy, py_random
        self._costs = problem.stations.cost
        self._cost: list[float] = self._costs.tolist()
        self._optional = ~problem.stations.required
        usable = core & self._optional
        self._core: list[int] = np.flatnonzero(usable).tolist()
        self._near: list[list[int]] = [[] for _ in self._cost]
        for station in self._core:
            self._near[station] = neighbours[station][usable[neighbours[station]]].tolist()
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
        rng = np.random.default_rng(py_random.getrandbits(63))
        self._screen = new_screen(problem, core | problem.stations.required, self._near, rng)
        # The screen's tries count as evaluations, so it gets few where those are scarce.
        self._screenings = int(
            max(1, min(_MOST_SCREENINGS, search.evaluations_left / _EVALUATIONS_PER_SCREENING))
        )
        # How often rebuilds and the small moves have lately been kept.
        self._rebuild_success = self._small_success = 0.1

    def start(self, walk: vnbench.Walk) -> None:
        """Begin a round on a walk, in which moves that were rejected in haste get another chance."""
        self.walk, self.tries = walk, 0.0
        self._missed.clear()
        self._screen.known_key[:] = 0
        self._keep()

    @property
    def energy(self) -> float:
        """The energy of the current selection."""
        return self._energy.of(self.walk.cost, self.walk.satisfaction)

    def try_one(self, temperature: float) -> bool:
        """Try a random move, keep it if annealing allows, and say whether it was kept."""
        self.tries += 1
        py_random = self._py_random
        rebuild_share = self._rebuild_success / (self._rebuild_success + self._small_success + 1e-9)
        if self.leased and py_random.random() < min(max(rebuild_share, _LEAST_SHARE), 1 - _LEAST_SHARE):
            kept = self._rebuild(temperature)
            self._rebuild_success += _LEARNING * (kept - self._rebuild_success)
            return kept
        limit = self.energy + temperature * py_random.expovariate(1)
        if not self.leased:
            return bool(self._core) and self._try([py_random.choice(self._core)], [], limit)
        kept = py_random.choice(self._kinds)(py_random.choice(self.leased), limit)
        self._small_success += _LEARNING * (kept - self._small_success)
        return kept

    def _rebuild(self, temperature: float) -> bool:
        """Try the first rebuilt district that the screen passes."""
        walk, energy, screen = self.walk, self._energy, self._screen
        before = walk.satisfaction
        terms = Terms(walk.cost, before, float(energy.price), energy.floor, energy.cap, temperature)
        random_seed = self._py_random.getrandbits(32)
        tried, dropped, changed, slot, limit = propose(
            screen, walk.selection, self._leased_array, terms, self._screenings, random_seed
        )
        self._search.spend(tried)
        self.tries += tried / _SCREENINGS_PER_TRY
        if not dropped:
            return False
        drop, add = screen.changed[:dropped].tolist(), screen.changed[dropped:changed].tolist()
        if self._try(add, drop, limit):
            screen.known_gain[slot] = walk.satisfaction - before
            return True
        # It fell short by an unknown amount, so it may be tried again with a wider limit.
        screen.known_gain[slot] = (
            self._needed(add, drop, limit) - before - temperature / (energy.price or 1.0)
        )
        return False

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
        pool: Sequence[int] = self._core
        if self._near[station] and self._py_random.random() < 0.5:
            pool = self._near[station]
        if not pool:
            return None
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
        walk, before, needed = self.walk, self.walk.selection, self._needed(add, drop, limit)
        key = (hash(before.tobytes()), *add, *drop)
        if needed > 1 or needed >= self._missed.get(key, 2):
            return False
        walk.move(add, drop, min_satisfaction=needed, hasty=True)
        if walk.selection is not before and walk.satisfaction >= needed:
            return True
        walk.undo()
        if len(self._missed) >= _REMEMBERED:
            self._missed.clear()
        self._missed[key] = needed
        return False

    def _needed(self, add: list[int], drop: list[int], limit: float) -> float:
        """Return the satisfaction with which a move's energy is within the limit."""
        cost = self._cost
        return self._energy.needed(
            self.walk.cost + sum([cost[s] for s in add]) - sum([cost[s] for s in drop]), limit
        )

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
        self._leased_array = np.flatnonzero(self.walk.selection & self._optional)
        self.leased: list[int] = self._leased_array.tolist()
        return True
