"""Prices for the points, improved round by round, and the bound that they prove.

With a price on each point in place of its limit on what it receives, every station decides alone: it is
leased if it earns more than it costs. That bounds the objective for any prices, and at the best ones it
equals the linear relaxation. Interference is left out, which can only lower the bound.
"""

import math
from collections.abc import Iterator

import numpy as np

import vnbench
from vnbench_toolbox.points import point_worths
from vnbench_toolbox.relaxation.districts import District, Division, number_districts
from vnbench_toolbox.relaxation.links import group_links, with_shortfall
from vnbench_toolbox.relaxation.steps import STEPS, State, best_stations, earnings, iterate
from vnbench_toolbox.rows import GOAL_ROUNDING, SUM_ERROR, Floats

_LEAST_SCALE = 0.3  # of a point's first price
_PROMISING = 0.9  # the earnings per rent from which a station may take part
_MEMORY = 5  # the mean of the prices covers about the last fifth of the rounds
_FEWEST_ROUNDS = 12
_CLOSED_GAP = 1e-9
_SATISFACTION_ERROR = 1e-10  # what the evaluator's rounding of rates may add


class Relaxation:
    """The relaxation of one problem. Call `improve` for as long as that pays.

    Attributes:
        rounds: How often `improve` was called.
    """

    def __init__(self, problem: vnbench.ProblemInstance) -> None:
        stations, goal = problem.stations, problem.goal
        worth = point_worths(problem)
        wanted = (worth > 0) & np.concatenate([np.diff(each.links.indptr) > 0 for each in problem.samples])
        worth, links = worth[wanted], group_links(problem, wanted)
        self._goal, self._wanted = goal, wanted
        reachable = math.fsum(worth.tolist()) + _SATISFACTION_ERROR
        required_cost, cost = stations.cost_of(stations.required), stations.cost * ~stations.required

        # The objective is `_offset`, plus the optional cost if that counts, plus the price of what is missed.
        self._count, self._budget, self._cost_step = len(stations), -1.0, 0.0
        if goal.kind == "alpha":
            self._offset, most_price = required_cost - goal.value * reachable, goal.value * worth
        elif goal.kind == "budget":
            self._offset, most_price = -reachable, worth
            self._budget = max(0.0, goal.value * (1 + 2 * GOAL_ROUNDING) - required_cost)
        else:
            self._offset, most_price = required_cost, np.full(len(worth), 1e6 * cost.sum())
            self._cost_step = _common_divisor(cost)
            allowed = max(0.0, reachable - goal.value) + GOAL_ROUNDING
            links, cost = with_shortfall(links, worth, allowed), np.append(cost, 0.0)
        self._links, self._none = links, np.zeros(len(cost), bool)
        self._affordable = cost <= self._budget if self._budget >= 0 else np.ones(len(cost), bool)
        self._state = state = State(
            level=np.zeros(len(cost)),
            least_level=(cost == 0).astype(float),
            cost=cost,
            share=np.ones(len(links.point)),
            capacity_price=np.zeros(len(links.binds)),
            price_is_fixed=np.zeros(len(links.binds), bool),
            price=np.zeros(len(worth)),
            most_price=most_price,
            least_scale=np.zeros(len(worth)),
            cost_price=np.ones(1),
            share_step=np.zeros(len(links.point)),
        )
        self._set_first_prices(worth)
        self._bound, self.rounds = -math.inf, 0
        self._bounds: list[float] = []
        self._mean_price = state.price.copy()
        self._price_all(state.price, restart=~self._none)
        state.level[:] = state.least_level
        self._mean_level = state.level.copy()

    @property
    def bound(self) -> float:
        """An objective that no selection which meets the goal is below."""
        return self._rounded_up(self._bound)

    @property
    def prices(self) -> Floats:
        """The price of each point, through all samples."""
        prices = np.zeros(len(self._wanted))
        prices[self._wanted] = self._mean_price
        return prices

    @property
    def levels(self) -> Floats:
        """How far each station is leased in the relaxation, from 0 to 1."""
        return self._mean_level[: self._count].clip(0, 1)

    @property
    def returns(self) -> Floats:
        """What each station earns at the best prices, as a multiple of its rent: about 1 if it is leased."""
        return self._returns(self._best_earnings)[: self._count]

    def bounds_if_leased(self) -> Floats:
        """Return for each station a bound on the objective of the selections that have it."""
        rent = self._best_cost_price * self._state.cost * (1 - SUM_ERROR)
        return self._bound + (rent - self._best_earnings * (1 + SUM_ERROR)).clip(0)[: self._count]

    def has_converged(self, objective: float, share: float) -> bool:
        """Say whether the last third of the rounds closed less than this share of the gap to an objective."""
        if self.proves(objective):
            return True
        if self.rounds < _FEWEST_ROUNDS:
            return False
        # The bound may rise only in the rounds that try the mean prices, so one of those must be included.
        progress = self._bound - self._bounds[min(2 * self.rounds // 3, self.rounds - 1 - _MEMORY)]
        # The first prices can be better than those of many rounds after them.
        has_risen = self._bound > self._bounds[0] or self.rounds >= 2 * _FEWEST_ROUNDS
        return has_risen and progress <= share * (objective - self._bound)

    def proves(self, objective: float) -> bool:
        """Say whether the bound leaves no room below an objective."""
        return self._goal.gap(objective, self.bound) <= _CLOSED_GAP

    def improve(self) -> None:
        """Make a round of steps on the promising stations, and then price all."""
        state = self._state
        taking_part = self._taking_part()
        mean = iterate(self._links, state, np.flatnonzero(taking_part), self._budget, STEPS)
        self.rounds += 1
        weight = min(1.0, _MEMORY / self.rounds)
        self._mean_price += weight * (mean - self._mean_price)
        self._mean_level += weight * (state.level - self._mean_level)
        if self.rounds % _MEMORY == 0:
            self._price_all(self._mean_price, restart=self._none)
        self._price_all(mean, restart=~taking_part)
        self._bounds.append(self._bound)

    def divide(self, places: Floats, count: int) -> Iterator[District]:
        """Yield up to `count` districts, given the x and y of each point through all samples."""
        state, price = self._state, self._best_price
        settled = state._replace(share=state.share.copy(), capacity_price=state.capacity_price.copy())
        earnings(self._links, settled, price, ~self._none)
        settled = settled._replace(
            price=price, level=self._mean_level, cost=self._best_cost_price * state.cost, share=state.share
        )
        division = Division(self._links, settled, number_districts(places[self._wanted], price, count))
        return map(division.district, range(division.count))

    def bound_from(self, districts: list[District]) -> float:
        """Return the bound that all districts from `divide` prove. `improve` may not be called in between."""
        budget_rent = self._best_cost_price * max(0.0, self._budget) * (1 + SUM_ERROR)
        terms = [self._offset, -1e-15 * abs(self._offset), -budget_rent, *(each.bound for each in districts)]
        return self._rounded_up(math.fsum(terms))

    def _rounded_up(self, bound: float) -> float:
        """Return a bound on cost as the next sum that the costs can make, and any other as it is."""
        if not self._cost_step:
            return bound
        steps = math.ceil((bound - self._offset) / self._cost_step * (1 - SUM_ERROR) - 1e-6)
        return max(bound, (self._offset + steps * self._cost_step) * (1 - SUM_ERROR))

    def _set_first_prices(self, worth: Floats) -> None:
        """Price each point at the least rent per worth of a station that reaches it."""
        state = self._state
        served = earnings(self._links, state, worth, self._none)
        worth_per_cost = np.where(self._affordable, served / np.maximum(state.cost, 1e-100), 0.0)
        worth_per_cost[state.cost == 0] = -1
        if self._budget >= 0:
            state.price[:] = worth / 2
            state.cost_price[0] = worth_per_cost.max(initial=0.0) / 2
        else:
            best = np.append(worth_per_cost, 0.0)[best_stations(self._links, worth_per_cost, len(worth))]
            typical = np.median(best[best > 0]) if (best > 0).any() else 1.0
            state.price[:] = np.minimum(state.most_price, worth / np.where(best > 0, best, typical))
        state.least_scale[:] = _LEAST_SCALE * state.price + 1e-100

    def _taking_part(self) -> vnbench.Selection:
        """Return the stations above level 0, and each point's best other one if it is promising or needed."""
        links, points = self._links, len(self._state.price)
        taking_part, returns = self._state.level > 0, self._returns(self._earnings)
        is_leased = taking_part & (np.arange(len(returns)) < self._count)
        is_reached = best_stations(links, np.where(is_leased, 0.0, -1.0), points) >= 0
        best = best_stations(links, np.where(taking_part | ~self._affordable, -1.0, returns), points)
        taking_part[best[(best >= 0) & ((returns[best] > _PROMISING) | ~is_reached)]] = True
        return taking_part

    def _returns(self, earned: Floats) -> Floats:
        return earned / np.maximum(self._state.cost_price[0] * self._state.cost, 1e-100)

    def _price_all(self, price: Floats, *, restart: vnbench.Selection) -> None:
        """Work out the bound that some prices prove, and keep it if it is the best."""
        cost, price = self._state.cost, np.nan_to_num(price).clip(0, self._state.most_price)
        self._earnings = earned = earnings(self._links, self._state, price, restart) * self._affordable
        cost_price = _clearing_price(earned, cost, self._budget) if self._budget >= 0 else 1.0
        pays = earned > cost_price * cost * (1 - SUM_ERROR)
        profit = (earned - cost_price * cost).clip(0).sum() + cost_price * max(0.0, self._budget)
        error = SUM_ERROR * (price.sum() + earned[pays].sum() + profit) + 1e-15 * abs(self._offset)
        bound = float(self._offset + price.sum() - profit - error)
        if bound > self._bound:
            self._bound, self._best_price = bound, price
            self._best_earnings, self._best_cost_price = earned, cost_price


def _clearing_price(earned: Floats, cost: Floats, budget: float) -> float:
    """Return the earnings per cost of the station that exhausts a budget, best first, or 0 if none does."""
    paid = np.flatnonzero((cost > 0) & (earned > 0))
    ratios = earned[paid] / cost[paid]
    order = np.argsort(-ratios)
    fitting = np.searchsorted(np.cumsum(cost[paid][order]), budget, side="right")
    return float(ratios[order[fitting]]) if fitting < len(order) else 0.0


def _common_divisor(cost: Floats) -> float:
    """Return the greatest amount of which each cost is a multiple, or 0 if it has over six decimals."""
    millionths = np.rint(cost * 1e6)
    if cost.max(initial=0.0) > 1e12 or (np.abs(millionths / 1e6 - cost) > 1e-14 * cost).any():
        return 0.0
    return float(np.gcd.reduce(millionths.astype(np.int64))) / 1e6
