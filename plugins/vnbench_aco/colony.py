"""The strategy `aco`: a max–min ant system, with a pheromone on each station."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, NoReturn

import numpy as np
from annotated_types import Ge, Gt, Interval

import vnbench
from vnbench_toolbox.blackbox import BlackBoxSearch, Patience, ScoreCache, StallDetector
from vnbench_toolbox.genome import Genome
from vnbench_toolbox.starts import StartSampler, first_leased, lease_in_order

_STEPS = (-1, 0, 0, 1)  # in stations, from the size of the best selection


@dataclass(frozen=True)
class AntColony(BlackBoxSearch):
    """Ants lease station after station, led by pheromone and by capacity per cost."""

    name = "aco"

    ants: Annotated[int, Interval(ge=1, le=10_000), "Selections built between updates of the pheromone."] = 10
    evaporation: Annotated[float, Interval(gt=0, le=1), "Share of the pheromone renewed in an update."] = 0.2
    greed: Annotated[float, Ge(0), "The power of usable capacity per cost in an ant's choice."] = 3.0
    strays: Annotated[float, Gt(0), "About how many stations off the trail a settled ant takes."] = 1.0
    patience: Patience = 20.0

    def explore(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> NoReturn:
        starts = StartSampler(problem, search.rng)
        score = ScoreCache(search.evaluate, search, starts.genome)
        cost = starts.genome.cost
        # The floors keep the logarithm finite for a station that is useless or free.
        relative_cost = np.maximum(cost / (cost.mean() or 1), 1e-3)
        log_heuristic = self.greed * np.log(np.maximum(starts.usable, 1e-12) / relative_cost)
        while True:
            self._run_until_stalled(problem, search.rng, score, log_heuristic, starts.draw())

    def _run_until_stalled(
        self,
        problem: vnbench.ProblemInstance,
        rng: np.random.Generator,
        score: ScoreCache,
        log_heuristic: np.ndarray,
        start: vnbench.Selection,
    ) -> None:
        """Run a colony from fresh pheromone. Only its best selection lays more."""
        genome = Genome(problem)
        cost = genome.cost
        pheromone = np.ones(len(cost))
        detector = StallDetector(self.patience, len(cost))
        best, best_objective = start, score(start)
        while not detector.stalled(best_objective, self.ants):
            # Sorting logarithms plus Gumbel noise draws without replacement, in proportion to the weights.
            keys = np.log(pheromone) + log_heuristic + rng.gumbel(size=(self.ants, len(cost)))
            for selection in self._build(problem, genome, rng, np.argsort(-keys), best):
                objective = score(selection)
                if objective <= best_objective:
                    best, best_objective = selection, objective
            least_pheromone = self.strays / (len(cost) * math.log(best.sum() + 2))
            pheromone = np.maximum(pheromone + self.evaporation * (best - pheromone), least_pheromone)

    def _build(
        self,
        problem: vnbench.ProblemInstance,
        genome: Genome,
        rng: np.random.Generator,
        orders: np.ndarray,
        best: vnbench.Selection,
    ) -> Iterator[vnbench.Selection]:
        """Yield each ant's selection, given the order in which it meets the stations."""
        goal = problem.goal
        if problem.monotone:
            for order, limit in zip(orders, self._spending_limits(goal, genome, rng, best), strict=True):
                yield lease_in_order(order, genome.cost, limit)
            return
        # One more station may do harm, so an ant stops at the size of `best`, give or take a station.
        limit = genome.left_of(goal.value) if goal.kind == "budget" else math.inf
        counts = np.maximum(best.sum() + rng.choice(_STEPS, self.ants), 0)
        for order, count in zip(orders, counts, strict=True):
            yield first_leased(lease_in_order(order, genome.cost, limit), order, count)

    def _spending_limits(
        self, goal: vnbench.Goal, genome: Genome, rng: np.random.Generator, best: vnbench.Selection
    ) -> np.ndarray:
        """Return what each ant may spend: the budget, or else the cost of `best`, give or take a station."""
        if goal.kind == "budget":
            return np.full(self.ants, genome.left_of(goal.value))
        steps = rng.choice(_STEPS, self.ants) * rng.choice(genome.cost, self.ants)
        return np.maximum(math.fsum(genome.cost[best].tolist()) + steps, 0)
