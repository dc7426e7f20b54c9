"""A bound above the linear relaxation's, by branch-and-bound in each district on its own.

Branching lifts a bound slowly, since the tree doubles with each station. So the points are divided into
districts, whose bounds add up. A station that reaches several is cut into *pieces*, one for each, which are
leased separately. The pieces pay a fixed price for capacity, and share the station's rent so that the
districts start from the relaxation's bound. Any selection is still a solution of each district at no higher
total, so the sum is a true bound. This is Lagrangian decomposition.
"""

import heapq
import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vnbench_toolbox.kernels import Integers
from vnbench_toolbox.relaxation.links import Links
from vnbench_toolbox.relaxation.steps import STEPS, State, earnings, iterate
from vnbench_toolbox.rows import SUM_ERROR, Floats

_ROUNDS = 2  # of steps, at a node
_WHOLE = 0.02  # a level this near 0 or 1 is not branched on
_PROMISING = 0.85  # the earnings per rent from which a piece takes part in the steps


class _Node(NamedTuple):
    """A branch of a district's tree, with where its iteration stands."""

    bound: float
    number: int  # breaks ties
    fixed: NDArray[np.int8]  # by piece: 1 if leased, -1 if not, and 0 if open
    price: NDArray[np.float32]
    level: Floats


class District:
    """A best-first tree over the pieces of one district. `state.cost` holds their rents.

    Attributes:
        solved: Whether the branch of the least bound leases only whole pieces, which ends the branching.
    """

    def __init__(self, links: Links, state: State) -> None:
        self._links, self._state = links, state
        self._numbers, self._none = itertools.count(), np.zeros(len(state.cost), bool)
        self._always = state.least_level.copy()
        self._open = [self._node(np.zeros(len(state.cost), np.int8), state.price, -np.inf)]
        self.solved = False

    @property
    def bound(self) -> float:
        """The least bound of a branch."""
        return self._open[0].bound

    @property
    def nbytes(self) -> int:
        """About the memory that the tree takes."""
        return len(self._open) * (self._open[0].price.nbytes + self._open[0].level.nbytes)

    def branch(self) -> None:
        """Divide the branch of the least bound in two, on the piece that leaves the most rent undecided."""
        node = self._open[0]
        undecided = np.minimum(node.level, 1 - node.level)
        pieces = np.flatnonzero((undecided >= _WHOLE) & (node.fixed == 0))
        if len(pieces) == 0:
            self.solved = True
            return
        piece = int(pieces[np.argmax((undecided * np.abs(self._state.cost))[pieces])])
        heapq.heapreplace(self._open, self._child(node, piece, leased=True))
        heapq.heappush(self._open, self._child(node, piece, leased=False))

    def _child(self, parent: _Node, piece: int, *, leased: bool) -> _Node:
        state, fixed = self._state, parent.fixed.copy()
        fixed[piece] = 1 if leased else -1
        state.price[:], state.level[:] = parent.price, parent.level
        state.least_level[:] = np.maximum(self._always, fixed == 1)
        state.level[piece] = leased
        for _ in range(_ROUNDS):
            promising = (state.level > 0) | (self._earned > _PROMISING * state.cost)
            mean = iterate(self._links, state, np.flatnonzero(promising & (fixed >= 0)), -1.0, STEPS)
        return self._node(fixed, mean, parent.bound)

    def _node(self, fixed: NDArray[np.int8], price: Floats, parent_bound: float) -> _Node:
        """Return a branch with the bound that some prices prove for it."""
        state = self._state
        price = np.nan_to_num(price).clip(0, state.most_price)
        self._earned = earned = earnings(self._links, state, price, self._none)
        profit = np.where(fixed == 1, earned - state.cost, (earned - state.cost).clip(0) * (fixed == 0))
        error = SUM_ERROR * (price.sum() + earned.sum() + np.abs(profit).sum())
        bound = max(parent_bound, float(price.sum() - profit.sum() - error))
        return _Node(bound, next(self._numbers), fixed, price.astype(np.float32), state.level.copy())


def number_districts(places: Floats, weight: Floats, count: int) -> Integers:
    """Return each point's district. The wider extent is cut again and again, into parts of equal weight."""
    district = np.zeros(len(places), np.int64)
    if count > 1 and len(places) > 1:
        order, lower = np.argsort(places[:, np.ptp(places, axis=0).argmax()], kind="stable"), count // 2
        middle = np.searchsorted(np.cumsum(weight[order]), weight.sum() * lower / count)
        first, second = np.split(order, [middle.clip(1, len(order) - 1)])
        district[first] = number_districts(places[first], weight[first], lower)
        district[second] = (
            district.max() + 1 + number_districts(places[second], weight[second], count - lower)
        )
    return district


class Division:
    """A relaxation's links and state, cut along the borders of districts. `state.cost` holds the rents."""

    def __init__(self, links: Links, state: State, district_of_point: Integers) -> None:
        self._links, self._state, self._district_of_point = links, state, district_of_point
        stations, self.count = len(state.cost), int(district_of_point.max(initial=-1)) + 1
        self._group = np.repeat(np.arange(len(links.binds)), np.diff(links.first_link))
        self._station_of_group = np.repeat(np.arange(stations), np.diff(links.first_group))
        self._district_of_link = district_of_point[links.point]

        piece = self._station_of_group[self._group] * self.count + self._district_of_link
        margin = (state.price[links.point] - state.capacity_price[self._group] * links.load).clip(0)
        shape = stations, self.count
        earned = np.bincount(piece, margin, stations * self.count).reshape(shape)
        self._reach = np.bincount(piece, minlength=stations * self.count).reshape(shape)
        self._is_cut = (self._reach > 0).sum(axis=1) > 1
        # A piece's rent is what it earns, plus its part of what the whole station loses.
        from_capacity = np.bincount(self._station_of_group, state.capacity_price, stations)
        loss = state.cost - from_capacity - earned.sum(axis=1)
        part = self._reach / np.maximum(1, self._reach.sum(axis=1, keepdims=True))
        self._rent = np.where(self._is_cut[:, None], earned + loss[:, None] * part, state.cost[:, None])

    def district(self, index: int) -> District:
        """Return the tree of one district."""
        links, state = self._links, self._state
        points, pieces = (
            np.flatnonzero(self._district_of_point == index),
            np.flatnonzero(self._reach[:, index]),
        )
        kept = np.flatnonzero(self._district_of_link == index)
        groups, first_link = np.unique(self._group[kept], return_index=True)
        first_group = np.searchsorted(self._station_of_group[groups], pieces)
        own_links = Links(
            first_group=np.append(first_group, len(groups)).astype(np.uint32),
            first_link=np.append(first_link, len(kept)).astype(np.uint32),
            binds=links.binds[groups],
            point=np.searchsorted(points, links.point[kept]).astype(np.uint32),
            load=links.load[kept],
        )
        own_state = State(
            level=state.level[pieces],
            least_level=state.least_level[pieces],
            cost=self._rent[pieces, index],
            share=state.share[kept],
            capacity_price=state.capacity_price[groups],
            price_is_fixed=self._is_cut[self._station_of_group[groups]],
            price=state.price[points],
            most_price=state.most_price[points],
            least_scale=state.least_scale[points],
            cost_price=np.ones(1),
            share_step=np.zeros(len(kept)),
        )
        return District(own_links, own_state)
