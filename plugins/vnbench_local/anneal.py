"""The strategy `anneal`: simulated annealing with geometric cooling."""

import math
from dataclasses import dataclass
from typing import Annotated, NoReturn

from annotated_types import Gt

import vnbench
from vnbench_local.moves import LocalSearch, Neighbourhood, Neighbours, Start, first_walk
from vnbench_toolbox.genome import Genome

_PRICE_STEP = 1.01
_PRICE_RANGE = 1e6


@dataclass(frozen=True)
class Anneal(LocalSearch):
    """Simulated annealing on adds, drops and swaps, cooled over the whole budget."""

    name = "anneal"

    start: Start = "greedy"
    neighbours: Neighbours = 12
    hot: Annotated[float, Gt(0), "The first temperature, as a share of a station's mean cost."] = 0.1
    cold: Annotated[float, Gt(0), "The last temperature, likewise."] = 0.01

    def __post_init__(self) -> None:
        if self.cold > self.hot:
            raise ValueError(f"cold ({self.cold:g}) is above hot ({self.hot:g}). Lower cold, or raise hot.")

    def explore(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> NoReturn:
        walk = first_walk(problem, search, self.start)
        moves = Neighbourhood(problem, search.rng, self.neighbours)
        costs = problem.stations.cost.tolist()
        optional_costs = Genome(problem).cost.tolist()
        mean_cost = sum(optional_costs) / len(optional_costs) or 1.0
        energy = _Energy(problem, walk, mean_cost)
        progress = _BudgetProgress(search)
        # Giving up early on a move saves time, but no evaluation.
        hasty = math.isinf(search.evaluations_left)
        while True:
            temperature = mean_cost * self.hot * (self.cold / self.hot) ** progress.share_spent()
            add, drop = moves.draw(walk.selection)
            cost = walk.cost + sum([costs[s] for s in add]) - sum([costs[s] for s in drop])
            # The Metropolis test, drawn before the move so that the walk can reject it early.
            allowed_rise = temperature * moves.py_random.expovariate(1)
            needed = energy.satisfaction_needed(cost, allowed_rise)
            objective = walk.move(add, drop, min_satisfaction=needed, hasty=hasty)
            if objective < math.inf and walk.satisfaction >= needed:
                walk.keep()
            else:
                walk.undo()
            energy.adapt_price()


class _Energy:
    """What annealing minimises: cost − price × satisfaction.

    The price is α where there is one. Under a target or a budget it drifts so as to keep the walk near the
    edge of the feasible selections, on both sides: the objective's own step there would trap it.
    Satisfaction above a target earns nothing, and neither does cost below a budget.
    """

    def __init__(self, problem: vnbench.ProblemInstance, walk: vnbench.Walk, mean_cost: float) -> None:
        goal = problem.goal
        self._goal = goal
        self._walk = walk
        self._satisfaction_cap = goal.value if goal.kind == "target" else math.inf
        self._cost_floor = goal.value if goal.kind == "budget" else 0.0
        optional_cost = walk.cost - Genome(problem).required_cost
        self._typical_price = max(optional_cost, mean_cost) / (walk.satisfaction or 1.0)
        self._price = goal.value if goal.kind == "alpha" else self._typical_price

    def satisfaction_needed(self, cost: float, allowed_rise: float) -> float:
        """Return the least satisfaction at which a move to this cost is accepted; infinity if none is."""
        excess = max(cost, self._cost_floor) - max(self._walk.cost, self._cost_floor) - allowed_rise
        if self._price == 0:
            return math.inf if excess > 0 else 0.0
        needed = min(self._walk.satisfaction, self._satisfaction_cap) + excess / self._price
        return needed if needed <= self._satisfaction_cap else math.inf

    def adapt_price(self) -> None:
        """Move the price one step: up while a target is missed or a budget is kept, and otherwise down."""
        if self._goal.kind == "alpha":
            return
        feasible = self._goal.feasible(self._walk.cost, self._walk.satisfaction)
        lease_more = feasible if self._goal.kind == "budget" else not feasible
        price = self._price * _PRICE_STEP ** (1 if lease_more else -1)
        self._price = min(max(price, self._typical_price / _PRICE_RANGE), self._typical_price * _PRICE_RANGE)


class _BudgetProgress:
    """The clock of the cooling: evaluations where they are limited, so that the run repeats; else time."""

    def __init__(self, search: vnbench.Search) -> None:
        self._search = search
        self._evaluations = search.evaluations_left
        self._seconds = search.seconds_left

    def share_spent(self) -> float:
        """Return how much of the budget that was left at the start is gone, from 0 to 1."""
        if math.isfinite(self._evaluations):
            return 1 - self._search.evaluations_left / (self._evaluations or 1)
        return 1 - self._search.seconds_left / (self._seconds or 1)
