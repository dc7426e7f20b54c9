"""How near `lns` comes on towns, and the gaps that `solve` and `benders` prove. Name the parts to run."""

import resource
import sys

import numpy as np

import vnbench
from cases import source
from city import ALPHA, TENFOLD
from harness import FRESH_SEEDS, drawn, family, fixed, run, run_on
from towns import draw_town
from vnbench.hooks import Plugins
from vnbench.model import Goal
from vnbench.scenario import read_recipe


def _city(overrides: dict) -> vnbench.Scenario:
    return read_recipe("city", Plugins(), {"seed": FRESH_SEEDS[0], **overrides}).build()


def _solve(scenario: vnbench.Scenario | str, seconds: float, **goal: float) -> None:
    found = vnbench.solve(scenario, time_limit=seconds, quiet=True, **goal)
    if found.gap is None:
        print(f"{found.scenario}, {goal}: {found.message}", flush=True)
        return
    own, largest_worker = (
        resource.getrusage(who).ru_maxrss / 1024 for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    print(
        f"{found.scenario}, {goal}: {found.goal.measure_of(found.cost, found.train.satisfaction):.2f},",
        f"gap {found.gap:.2%}, {found.seconds:.0f} s; {own:.0f} MB, and {largest_worker:.0f} MB in a worker",
        flush=True,
    )


def _town_runs(instance) -> None:
    """`lns` for 10 s against the best of 20 minutes: those ten runs, and eleven of 100 s."""
    shorts = [run("lns", instance, ALPHA, 10, seed)[1] for seed in range(10)]
    print("in 10 s:", *(f"{loss:.3f}" for loss in shorts), flush=True)
    longs = [run("lns", instance, ALPHA, 100, seed)[1] for seed in range(100, 111)]
    excess = np.array(shorts) / min(shorts + longs) - 1
    print("in 100 s:", *(f"{loss:.3f}" for loss in longs))
    print(f"{(excess <= 0.003).sum()} of 10 within 0.3% of the best, the worst {excess.max():.2%} off")


def fixed_town() -> None:
    _town_runs(fixed("fixed-town"))


def fresh_town() -> None:
    _town_runs(draw_town(FRESH_SEEDS[0]).instance)


def town_gaps() -> None:
    for scenario in (source("fixed-town"), draw_town(FRESH_SEEDS[0])):
        _solve(scenario, 60, alpha=ALPHA)


def city_gaps() -> None:
    for scenario in (source("fixed-city"), _city({})):
        for goal in ({"alpha": ALPHA}, {"target": 0.99}, {"target": 0.999}):
            _solve(scenario, 60, **goal)


def tenfold() -> None:
    _solve(_city(TENFOLD), 600, alpha=10 * ALPHA)


def budgets() -> None:
    """The thesis study's budgets on its three draws of Case II."""
    for seed in (21, 22, 23):
        instance, unproved = drawn("thesis-case2", seed), {}
        for budget in np.arange(35, 61) / 5:
            goal = Goal("budget", budget)
            outcome, satisfaction = run_on("benders", instance, goal, 60)
            if (gap := goal.gap(-satisfaction, outcome.bound)) > 1e-6:
                unproved[float(budget)] = f"{gap:.3%}"
        print(f"seed {seed}: {26 - len(unproved)} of 26 proved; gaps {unproved}", flush=True)


def one_second() -> None:
    for name, instance in (family("prelim") | family("case2")).items():
        optimum = run("benders", instance, 20, 120)[1]
        excess = [run("lns", instance, 20, 1, seed)[1] / optimum - 1 for seed in range(10)]
        print(
            f"{name}: {sum(each <= 1e-6 for each in excess)} of 10 optimal, worst {max(excess):.2%} off",
            flush=True,
        )


if __name__ == "__main__":
    parts = (fixed_town, fresh_town, town_gaps, city_gaps, tenfold, budgets, one_second)
    for wanted in sys.argv[1:] or [part.__name__ for part in parts]:
        {part.__name__: part for part in parts}[wanted]()
