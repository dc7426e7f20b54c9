"""Repeats the choice of the search strategies' defaults: each beside its rivals, on fresh draws.

A figure is the mean change in train loss from `greedy`'s on the same draw, so lower is better. Budgets are in
evaluations, so the figures do not depend on the machine's speed.
"""

import argparse
from collections import defaultdict

import numpy as np

from vnbench.hooks import Plugins
from vnbench.model import Goal, Problem
from vnbench.scenario import read_recipe
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.attempt import attempt
from vnbench.strategy.budget import Limits
from vnbench.strategy.outcome import Outcome
from vnbench.strategy.specs import parse_strategies

FIRST_DRAW = 101
RIVALS = {
    "hill-climb": ["start=random", "neighbours=24"],
    "anneal": ["start=random", "hot=0.03|0.3"],
    "aco": ["greed=1", "strays=3"],
    "deap-ga": ["population=100", "tournament=2", "crossover=two-point", "patience=15"],
    "deap-es": ["parents=10|30"],
    "pymoo-ga": ["population=80", "flips=2"],
    "pymoo-nsga2": ["population=20", "flips=2"],
    "pymoo-pso": ["inertia=0.7", "max_velocity=0.2"],
}


def train_loss(entrant, problem, evaluator, seed, evaluations):
    outcome = Outcome(3600)
    strategy = entrant.build(entrant.options)
    attempt(strategy, problem, evaluator, seed, Limits(3600, evaluations), outcome.handle_event, catch=False)
    z = outcome.answer.selection(len(problem.stations))
    return problem.objective(problem.stations.cost_of(z), evaluator.satisfaction(z)) + problem.alpha


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strategies", help="as for compare; by default each strategy and its rivals")
    parser.add_argument("--cases", nargs="+", default=["thesis-prelim", "thesis-case2"])
    parser.add_argument("--draws", type=int, default=3)
    parser.add_argument("--evaluations", type=int, default=5000)
    parser.add_argument("--small", action="store_true", help="one draw and 200 evaluations")
    given = parser.parse_args()
    draws, evaluations = (1, 200) if given.small else (given.draws, given.evaluations)
    plugins = Plugins()
    everyone = [f"{name}[{rival}]" for name, rivals in RIVALS.items() for rival in ["", *rivals]]
    field = parse_strategies(given.strategies or ["random", *everyone], plugins)
    (greedy,) = parse_strategies("greedy", plugins)
    change = defaultdict(list)
    for case in given.cases:
        for seed in range(FIRST_DRAW, FIRST_DRAW + draws):
            instance = read_recipe(case, plugins, {"seed": seed}).build().instance
            problem, evaluator = Problem(instance, Goal("alpha", 20)), evaluator_for(instance)
            yardstick = train_loss(greedy, problem, evaluator, seed, None)
            for entrant in field:
                loss = train_loss(entrant, problem, evaluator, seed, evaluations)
                change[entrant.label, case].append(loss / yardstick - 1)
    width = max(len(entrant.label) for entrant in field)
    print(" " * width + "".join(f"{case:>15}" for case in given.cases))
    for entrant in field:
        figures = "".join(f"{np.mean(change[entrant.label, case]):+15.2%}" for case in given.cases)
        print(f"{entrant.label:{width}}{figures}")


if __name__ == "__main__":
    main()
