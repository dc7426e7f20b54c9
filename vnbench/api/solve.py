"""`solve`: the best plan within a time limit, with its proven gap."""

import logging
import math
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numpy as np

from vnbench.api.evaluate import load_scenario
from vnbench.errors import InputError
from vnbench.execution.chain import StrategyChain
from vnbench.execution.supervisor import Job
from vnbench.hooks import Plugins
from vnbench.model import Goal, Problem, Scenario
from vnbench.model.goal import GoalKind
from vnbench.report.progress import closing_gap
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.meter import Candidate, Event, Limits
from vnbench.strategy.outcome import Ending, Outcome
from vnbench.strategy.protocol import Declarations
from vnbench.strategy.specs import StrategySpec, parse_strategies
from vnbench.streams import is_quiet, silenced
from vnbench.study.arguments import as_list, parse_count, parse_goals
from vnbench.study.design import DEFAULT_SECONDS
from vnbench.study.labels import label_of, stored_options
from vnbench.study.record import Run
from vnbench.study.scoring import score_outcome
from vnbench.units import parse_seconds

log = logging.getLogger("vnbench")

_DEFAULT = "lns,benders"
_MOST_FOR_THE_HEURISTIC = 0.6


def solve(
    scenario: str | Path | Scenario = "demo",
    *,
    alpha: float | str | None = None,
    target: float | str | None = None,
    budget: float | str | None = None,
    strategy: Any = None,
    time_limit: float | str | None = None,
    seed: int = 0,
    plugins: Any = None,
    out: str | Path | None = None,
    quiet: bool = False,
) -> Run:
    """Runs `lns`, then `benders` from its answer, or else `strategy`. Ctrl-C gives the best so far.

    For a target that cannot be met, the answer is all stations, and `train.feasible` is false.
    """
    with silenced(quiet):
        goal = _given_goal({"alpha": alpha, "target": target, "budget": budget})
        seconds = None if time_limit is None else parse_seconds(time_limit, "time limit")
        seed = parse_count(seed, "seed", least=0)
        team = parse_strategies(_DEFAULT if strategy is None else strategy, Plugins(as_list(plugins or [])))
        if strategy is not None and len(team) > 1:
            raise InputError(f"solve takes one strategy, not {len(team)}. Use compare for several.")
        if not isinstance(scenario, Scenario):
            scenario = load_scenario(scenario, plugins=plugins)
        if goal is None and scenario.alpha is None:
            raise InputError(f"scenario {scenario.name} has no alpha. Give an alpha, a target or a budget.")
        goal = goal or Goal("alpha", scenario.alpha or 0)
        limits = Limits(seconds or scenario.time_limit or DEFAULT_SECONDS)
        jobs = [_job(spec, scenario, goal, seed, limits) for spec in team]
        if strategy is None:
            jobs[0] = replace(
                jobs[0], limits=Limits(_heuristic_seconds(len(scenario.stations), limits.seconds))
            )
        if out is not None:
            _check_writable(Path(out))

        outcome = _outcome(Problem(scenario.instance, goal), jobs, limits.seconds)
        run = score_outcome(scenario, team[-1], jobs[-1], outcome)
        options = stored_options(team[-1].options_for(scenario.name, scenario.strategy_options))
        run = replace(run, label=label_of(team[-1]).text, options=options)
        if strategy is None:
            name = "+".join(spec.name for spec in team)
            run = replace(run, strategy=name, label=name, deterministic=False)
        _warn(run, outcome)
        if out is not None and run.selected is not None:
            from vnbench.report.plan import write_plan

            write_plan(Path(out), scenario, run)
        return run


def _given_goal(given: dict[GoalKind, Any]) -> Goal | None:
    goals = [
        goal for kind, value in given.items() if value is not None for goal in parse_goals(kind, value, kind)
    ]
    if len(goals) > 1:
        raise InputError(
            f"solve takes one goal, not {' and '.join(map(str, goals))}. Use compare for several."
        )
    return goals[0] if goals else None


def _job(spec: StrategySpec, scenario: Scenario, goal: Goal, seed: int, limits: Limits) -> Job:
    strategy = spec.build(spec.options_for(scenario.name, scenario.strategy_options))
    if goal.kind not in Declarations.of(strategy).goals:
        raise InputError(f"strategy {spec.label} takes no {goal.kind}. Name another strategy, or none.")
    return Job(strategy, goal, seed, limits, file=spec.offered.file)


def _heuristic_seconds(stations: int, time_limit: float) -> float:
    """A small region is soon proved; a large one needs the time more for its answer than its bound."""
    return min(_MOST_FOR_THE_HEURISTIC * time_limit, max(0.3, (stations / 60) ** 2))


def _check_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}. Name a folder that can be written."
        ) from None


def _outcome(problem: Problem, jobs: list[Job], time_limit: float) -> Outcome:
    evaluator, everything = evaluator_for(problem.instance), np.ones(len(problem.stations), bool)
    most = evaluator.satisfaction(everything)
    if problem.goal.kind == "target" and not problem.goal.feasible(problem.total_cost, most):
        message = (
            f"the {problem.goal} cannot be met: all {len(everything):,} stations together serve "
            f"{math.floor(1e6 * most) / 1e4:.10g}% of the train demand. Lower it, or offer more stations."
        )
        outcome = Outcome(time_limit)
        outcome.hear(Event("end", 0.0, 1, Ending("finished", Candidate.of(everything), message)))
        return outcome
    if is_quiet():
        return StrategyChain(problem, evaluator, lambda position: None).run(jobs, time_limit)
    with closing_gap(problem.goal, time_limit) as watcher:
        return StrategyChain(problem, evaluator, watcher).run(jobs, time_limit)


def _warn(run: Run, outcome: Outcome) -> None:
    if outcome.ending and outcome.ending.traceback:
        log.warning("%s", outcome.ending.traceback.rstrip())
    elif run.message:
        log.warning("%s", run.message)
    elif run.train is None:
        log.warning("no answer was found in time. Give a longer time limit.")
    elif not run.train.feasible:
        log.warning("no plan that meets the %s was found in time. Give a longer time limit.", run.goal)
    if run.train and run.train.feasible and run.test and not run.test.feasible:
        log.warning(
            "the plan meets its %s on the train samples, but serves %.2f%% of the test demand. "
            "Use more train samples, or a higher target.",
            run.goal,
            math.floor(1e4 * run.test.satisfaction) / 100,
        )
