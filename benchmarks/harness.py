"""What the evaluator's and the solvers' benchmarks share: instances, timing and in-process runs."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from cases import source
from vnbench.hooks import Plugins
from vnbench.model import Goal, Instance, Problem, Selection
from vnbench.scenario import read_recipe
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.attempt import attempt
from vnbench.strategy.budget import BudgetTracker, Limits
from vnbench.strategy.outcome import Outcome
from vnbench.strategy.search import Search

FRESH_SEEDS = (901, 902, 903)  # no default was chosen on these draws


def fixed(name: str, overrides: dict[str, Any] | None = None) -> Instance:
    return read_recipe(source(name), Plugins(), overrides or {}).build().instance


def drawn(name: str, seed: int, overrides: dict[str, Any] | None = None) -> Instance:
    return read_recipe(name, Plugins(), {"seed": seed, **(overrides or {})}).build().instance


def family(case: str, overrides: dict[str, Any] | None = None) -> dict[str, Instance]:
    """A fixed case and its fresh draws."""
    fresh = {f"thesis-{case} seed {seed}": drawn(f"thesis-{case}", seed, overrides) for seed in FRESH_SEEDS}
    return {f"fixed-{case}": fixed(f"fixed-{case}", overrides), **fresh}


def seconds_each(work: Callable[[Any], Any], inputs: Any, repeats: int = 3) -> float:
    """The mean over the inputs, in the fastest of some passes."""
    passes = []
    for _ in range(repeats):
        started = time.perf_counter()
        for each in inputs:
            work(each)
        passes.append((time.perf_counter() - started) / len(inputs))
    return min(passes)


def search_on(instance: Instance, alpha: float) -> Search:
    evaluator = evaluator_for(instance)
    evaluator.warm_up()
    return Search(
        BudgetTracker(Problem(instance, Goal("alpha", alpha)), Limits(np.inf), lambda event: None),
        evaluator,
        0,
        None,
    )


def run_on(
    name: str, instance: Instance, goal: Goal, seconds: float, seed: int = 0, **options: Any
) -> tuple[Outcome, float]:
    """A strategy's outcome, and its answer's train loss, cost or satisfaction."""
    strategy = Plugins().strategies[name].cls(**options)
    problem, evaluator, outcome = Problem(instance, goal), evaluator_for(instance), Outcome(seconds)
    attempt(strategy, problem, evaluator, seed, Limits(seconds), outcome.handle_event, catch=False)
    z = outcome.answer.selection(len(instance.stations))
    return outcome, goal.measure_of(instance.stations.cost_of(z), evaluator.satisfaction(z))


def run(
    name: str, instance: Instance, alpha: float, seconds: float, seed: int = 0, **options: Any
) -> tuple[Outcome, float]:
    """A strategy's outcome and train loss."""
    return run_on(name, instance, Goal("alpha", alpha), seconds, seed, **options)


def optimum(instance: Instance) -> Selection:
    return run("benders", instance, 20, 120)[0].answer.selection(len(instance.stations))
