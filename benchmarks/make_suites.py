"""Makes the suites' data in vnbench/suites/data. Each part resumes, and keeps its runs under --runs.

    records     finds a best selection and a bound for each draw, and writes suite.json
    design      runs every strategy on the tuning draws, and counts those that solve each family
    tuning      gives each bundled heuristic the same number of trials
    reference   makes the stored runs, and packs them

A change to the tables below, or to a family's file, needs a new VERSION.
"""

import argparse
import json
import statistics
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import vnbench
from packing import pack
from vnbench.analysis.grouping import grouped
from vnbench.analysis.runs import capped_gap
from vnbench.cli.output import show_log
from vnbench.hooks import Plugins
from vnbench.model import Goal
from vnbench.model.goal import OPTIMAL_GAP
from vnbench.report.terminal.progress import progress
from vnbench.results.instances import instance_digest
from vnbench.results.reader import open_results
from vnbench.results.record import Run
from vnbench.results.reference import SUITE_FILE, Draw, Suite
from vnbench.scenario import read_recipe
from vnbench.strategy.specs import parse_strategies
from vnbench.study.design import Entry, Study
from vnbench.study.runner import run_study
from vnbench.suites.calibration import measure_speed
from vnbench.suites.catalogue import DATA, cases_of

VERSION = 1
SEEDS = [0, 1]
# The k-th family has the scenario seeds 1000k + 1, 1000k + 2 ..., and for tuning 1000k + 101 ...
GOALS = {
    "town": Goal("alpha", 200),
    "city": Goal("alpha", 400),
    "radio": Goal("alpha", 100),
    "interference": Goal("alpha", 100),
    "providers": Goal("alpha", 60),
    "covering": Goal("alpha", 600),
    "target": Goal("target", 0.97),
    "budget": Goal("budget", 18),
}
TIME_LIMITS = {
    "quick": dict.fromkeys(["town", "radio", "providers", "covering", "target"], 1.0),
    "standard": dict.fromkeys(GOALS, 3.0) | {"city": 6.0},
}
DRAWS = {"quick": 4, "standard": 5}
TUNING_DRAWS = 2
SOLVE_SECONDS = 10

STRATEGIES = (
    "aco,anneal,benders,deap-es,deap-ga,ga,ga[fitness=slicing],greedy,hill-climb,lns,"
    "pymoo-ga,pymoo-nsga2,pymoo-pso,random,sdep"
)
# The one setting that tuning showed to be clearly better. The defaults of ga are the thesis's, so it is a row
# of its own.
TUNED = "ga[elite=6,fitness=slicing,flips=0.932,initial_density=0.185,population=23]"
TRIALS = 12
# Four options each, where a strategy has as many. greedy, lns and random have none.
SPACES = [
    "aco[ants=3..50,evaporation=0.03..0.6,greed=0..6,strays=0.3..5]",
    "anneal[start=greedy|random,neighbours=4..48,hot=0.03..0.5,cold=0.002..0.03]",
    "hill-climb[start=greedy|random,neighbours=4..48]",
    "deap-es[parents=1..20,children=2..60,crossover_probability=0..0.8,flips=1..5]",
    "deap-ga[population=8..100,tournament=2..8,mutation_probability=0.2..1,flips=1..5]",
    "pymoo-ga[population=8..100,crossover_probability=0.1..1,flips=0.3..4]",
    "pymoo-nsga2[population=8..100,crossover_probability=0.1..1,flips=0.3..4]",
    "pymoo-pso[particles=5..60,inertia=0.1..0.9,pull=0.5..3,max_velocity=0.1..1]",
    "ga[beta=0.5..1.5,population=8..100,initial_density=0.03..0.5,flips=0.3..4]",
    "ga[fitness=slicing,population=8..100,initial_density=0.03..0.5,flips=0.3..4,elite=1..6]",
]


def records(runs: Path) -> None:
    for name in TIME_LIMITS:
        own, tuning = list(_solved(name, DRAWS[name], 0, runs)), list(_solved(name, TUNING_DRAWS, 100, runs))
        if (DATA / name / SUITE_FILE).exists():
            save(replace(Suite.read(DATA / name), version=VERSION, seeds=SEEDS, draws=own, tuning=tuning))
        else:
            save(Suite(name, VERSION, SEEDS, measure_speed(), 0.0, own, tuning))


def design(runs: Path) -> None:
    """The longer limits solve the most, so the standard suite's are checked."""
    made = _run(STRATEGIES, Suite.read(DATA / "standard").tuning, SEEDS[:1], runs / "design")
    _keep_better(made)
    draws = {draw.label: draw for draw in Suite.read(DATA / "standard").tuning}
    strategies = len({run.label for run in made})
    for family, own in grouped(made, lambda run: draws[run.scenario].family).items():
        solved = [
            [run.label for run in on_draw if _solves(run, draws[label])]
            for label, on_draw in grouped(own, lambda run: run.scenario).items()
        ]
        print(f"{family}: at most {max(map(len, solved))} of {strategies} reach the best known: {solved}")


def tuning(runs: Path) -> None:
    for number, space in enumerate(SPACES):
        found = vnbench.tune(space, suite="quick", trials=TRIALS, out=runs / f"tuning-{number}", quiet=True)
        print(found, flush=True)
        print(f"Two seeds of the defaults differ by {_seed_noise(found):.2%} on the median draw.\n")


def _seed_noise(found: vnbench.Tuning) -> float:
    """The first trial has the defaults, and the check runs them again. This sets the margin."""
    draws = {draw.label: draw for draw in Suite.read(DATA / "quick").tuning}
    runs = [run for run in open_results(found.folder).runs if run.label == found.untuned and run.train]
    pairs = [own for own in grouped(runs, lambda run: run.scenario).values() if len(own) == 2]
    gaps = [[capped_gap(run, draws[run.scenario].bound) for run in pair] for pair in pairs]
    return statistics.median(abs(first - second) for first, second in gaps)


def reference(runs: Path) -> None:
    for name in TIME_LIMITS:
        # The machine's speed drifts, so it is measured after each instance.
        speeds_file, draws = runs / f"{name}-speeds.json", Suite.read(DATA / name).draws
        speeds = json.loads(speeds_file.read_text()) if speeds_file.exists() else {}
        for draw in draws:
            _keep_better(_run(f"{STRATEGIES},{TUNED}", [draw], SEEDS, runs / name))
            speeds[draw.label] = speeds.get(draw.label) or measure_speed()
            speeds_file.write_text(json.dumps(speeds))
        print(f"{name}: speeds from {min(speeds.values()):.0f} to {max(speeds.values()):.0f}")
        save(replace(Suite.read(DATA / name), speed=round(statistics.fmean(speeds.values()), 1)))
        pack(runs / name, DATA / name)


def save(suite: Suite) -> None:
    """Write suite.json with a line for each draw, so that a change is easy to review."""
    entries = []
    for key, value in suite.to_dict().items():
        text = json.dumps(value)
        if key in ("draws", "tuning"):
            text = "[\n" + ",\n".join(f"  {json.dumps(draw)}" for draw in value) + "\n ]"
        entries.append(f' "{key}": {text}')
    (DATA / suite.name).mkdir(parents=True, exist_ok=True)
    (DATA / suite.name / SUITE_FILE).write_text("{\n" + ",\n".join(entries) + "\n}\n")


def _solved(name: str, count: int, offset: int, runs: Path) -> Iterator[Draw]:
    for family, seconds in TIME_LIMITS[name].items():
        first = 1000 * (1 + list(GOALS).index(family)) + offset + 1
        for seed in range(first, first + count):
            yield _draw(_solve(family, seed, runs), seed, seconds)


def _solve(family: str, seed: int, runs: Path) -> Run:
    scenario = read_recipe(f"suite/{family}", Plugins([]), {"seed": seed}).build()
    goal, file = GOALS[family], runs / "records" / f"{instance_digest(scenario)}.json"
    if not file.exists():
        run = vnbench.solve(scenario, **{goal.kind: goal.value}, time_limit=SOLVE_SECONDS, quiet=True)
        print(f"{family} {seed}: proven gap {run.gap:.2%}", flush=True)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(run.to_dict()))
    return Run.from_dict(json.loads(file.read_text()))


def _draw(run: Run, seed: int, seconds: float) -> Draw:
    assert run.train.feasible and run.bound is not None, run
    known = run.selected, run.train.objective, run.test.loss, run.bound
    return Draw(run.scenario, seed, run.goal, seconds, run.instance, *known)


def _run(strategies: str, draws: list[Draw], seeds: list[int], out: Path) -> list[Run]:
    plugins = Plugins([])
    study = Study(cases_of(draws, seeds), [Entry(spec) for spec in parse_strategies(strategies, plugins)])
    with progress() as watcher:
        return run_study(study, plugins, out, watcher=watcher).runs


def _keep_better(made: list[Run]) -> None:
    """Take over any selection or bound that beats a draw's own, in every suite that has the draw."""
    by_instance = grouped(made, lambda run: run.instance)

    def improved(draw: Draw) -> Draw:
        for run in by_instance.get(draw.digest, []):
            if run.train and run.train.objective < draw.objective:
                assert not draw.goal.refutes(run.train.objective, draw.bound), run
                draw = replace(
                    draw, selected=run.selected, objective=run.train.objective, test_loss=run.test.loss
                )
            if run.bound is not None:
                assert not draw.goal.refutes(draw.objective, run.bound), run
                draw = replace(draw, bound=max(draw.bound, run.bound))
        return replace(draw, bound=min(draw.bound, draw.objective))

    for name in TIME_LIMITS:
        suite = Suite.read(DATA / name)
        save(replace(suite, draws=list(map(improved, suite.draws)), tuning=list(map(improved, suite.tuning))))


def _solves(run: Run, draw: Draw) -> bool:
    met = run.train is not None and run.train.feasible
    return met and draw.goal.gap(run.train.objective, draw.objective) <= OPTIMAL_GAP


if __name__ == "__main__":
    parts = {part.__name__: part for part in (records, design, tuning, reference)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--runs", type=Path, default=Path("runs/suites"))
    arguments = parser.parse_args()
    show_log()
    for part in arguments.parts:
        parts[part](arguments.runs)
