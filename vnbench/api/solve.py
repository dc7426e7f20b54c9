"""`solve`: finds the best plan within a time limit, with its proven gap."""

import logging
import math
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from vnbench.api.evaluate import load_scenario
from vnbench.api.types import PluginFiles, ScenarioLike, StrategyLike
from vnbench.errors import InputError
from vnbench.execution.chain import StrategyChain
from vnbench.execution.supervisor import Job
from vnbench.hooks import Plugins
from vnbench.model import Goal, Problem, Scenario
from vnbench.model.goal import GoalKind
from vnbench.report.terminal.progress import closing_gap
from vnbench.results.bounds import check_bounds
from vnbench.results.instances import instance_digest
from vnbench.results.record import Run
from vnbench.results.scoring import Scorer
from vnbench.slicing.ceiling import satisfaction_ceiling
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.budget import Limits
from vnbench.strategy.events import Candidate, Event
from vnbench.strategy.outcome import Ending, Outcome
from vnbench.strategy.protocol import Declarations
from vnbench.strategy.specs import StrategySpec, parse_strategies
from vnbench.streams import is_quiet, silenced
from vnbench.study.arguments import as_list, parse_count, parse_goals
from vnbench.study.design import DEFAULT_SECONDS
from vnbench.study.labels import label_of, stored_options
from vnbench.units import parse_seconds

log = logging.getLogger("vnbench")

_HEURISTIC_THEN_EXACT = "lns,benders"
_LARGEST_HEURISTIC_SHARE = 0.6  # of the time limit


def solve(
    scenario: ScenarioLike = "demo",
    *,
    alpha: float | str | None = None,
    target: float | str | None = None,
    budget: float | str | None = None,
    strategy: StrategyLike | None = None,
    time_limit: float | str | None = None,
    seed: int = 0,
    plugins: PluginFiles | None = None,
    out: str | Path | None = None,
    quiet: bool = False,
) -> Run:
    """Find the best plan within a time limit, with its proven gap.

    Give at most one of `alpha`, `target` and `budget`. With none, the goal is the scenario's α. Ctrl-C ends
    the search with the best plan so far.

    Args:
        scenario: A bundled name, a TOML file or a loaded scenario.
        alpha: Minimise cost − α · satisfaction.
        target: Find the cheapest plan that serves this share of the demand: `0.99` or `"99%"`.
        budget: Find the plan that serves the most for this cost.
        strategy: Text such as `"anneal"`, a class or a configured object. By default `lns`, and then
            `benders` from its answer.
        time_limit: Seconds, or text such as `"5m"`. By default the scenario's, or else 60 s.
        seed: The seed of the search's random numbers.
        plugins: Python files that define strategies or models.
        out: A folder to write the plan to, as CSV, GeoJSON and a page.
        quiet: Whether to show warnings only, with no progress and none of the plugins' prints.

    Returns:
        The plan, with its scores and its bound. For a target that cannot be met, it leases every station,
        and `train.feasible` is false.

    Raises:
        InputError: An argument, a file or the folder cannot be used.

    Examples:
        >>> plan = vnbench.solve("demo", target="95%", time_limit=10)
        >>> plan.selected, plan.cost, plan.gap
    """
    goal = _given_goal({"alpha": alpha, "target": target, "budget": budget})
    seconds = None if time_limit is None else parse_seconds(time_limit, "time limit")
    seed = parse_count(seed, "seed", least=0)
    with silenced(quiet):
        specs = _strategies(strategy, Plugins(as_list(plugins or [])))
        if not isinstance(scenario, Scenario):
            scenario = load_scenario(scenario, plugins=plugins)
        goal = goal or _own_goal(scenario)
        limits = Limits(seconds or scenario.time_limit or DEFAULT_SECONDS)
        jobs = [_job(spec, scenario, goal, seed, limits) for spec in specs]
        if strategy is None:
            heuristic_limits = Limits(_heuristic_seconds(len(scenario.stations), limits.seconds))
            jobs[0] = replace(jobs[0], limits=heuristic_limits)
        if out is not None:
            _check_writable(Path(out))

        outcome = _outcome(Problem(scenario.instance, goal), jobs, limits.seconds)
        run = _record(outcome, jobs[-1], specs, scenario)
        _warn(run, outcome)
        if out is not None and run.selected is not None:
            from vnbench.report.plan import write_plan

            write_plan(Path(out), scenario, run)
    return run


def _given_goal(given: dict[GoalKind, float | str | None]) -> Goal | None:
    goals = []
    for kind, value in given.items():
        if value is not None:
            goals += parse_goals(kind, value, kind)
    if len(goals) > 1:
        raise InputError(
            f"solve takes one goal, not {' and '.join(map(str, goals))}. Use compare for several."
        )
    return goals[0] if goals else None


def _own_goal(scenario: Scenario) -> Goal:
    if scenario.alpha is None:
        raise InputError(f"scenario {scenario.name} has no alpha. Give an alpha, a target or a budget.")
    return Goal("alpha", scenario.alpha)


def _strategies(strategy: StrategyLike | None, plugins: Plugins) -> list[StrategySpec]:
    """Return the strategies to run in turn: the user's one, or else the default pair."""
    if strategy is None:
        return parse_strategies(_HEURISTIC_THEN_EXACT, plugins)
    specs = parse_strategies(strategy, plugins)
    if len(specs) > 1:
        raise InputError(f"solve takes one strategy, not {len(specs)}. Use compare for several.")
    return specs


def _record(outcome: Outcome, job: Job, specs: list[StrategySpec], scenario: Scenario) -> Run:
    """Score the outcome, under the label that `compare` would store or the names of the default pair."""
    name = "+".join(spec.name for spec in specs)
    alone = len(specs) == 1
    run = Scorer(scenario).record(
        outcome,
        job.goal,
        scenario=scenario.name,
        strategy=name,
        label=label_of(specs[0]).text if alone else name,
        options=stored_options(specs[-1].options_for(scenario.name, scenario.strategy_options)),
        seed=job.seed,
        deterministic=alone and Declarations.of(job.strategy).deterministic,
        time_limit=job.limits.seconds,
        max_evals=job.limits.evaluations,
        instance=instance_digest(scenario),
        # These have a meaning only in a result folder.
        key="",
        execution="",
        code="",
        environment="",
    )
    return check_bounds([run])[0]


def _job(spec: StrategySpec, scenario: Scenario, goal: Goal, seed: int, limits: Limits) -> Job:
    strategy = spec.build(spec.options_for(scenario.name, scenario.strategy_options))
    if goal.kind not in Declarations.of(strategy).goals:
        raise InputError(f"strategy {spec.label} takes no {goal.kind}. Name another strategy, or none.")
    return Job(strategy, goal, seed, limits, file=spec.offered.file)


def _heuristic_seconds(stations: int, time_limit: float) -> float:
    """Return the heuristic's time. A small region is soon proved; a large one needs a good answer more."""
    return min(_LARGEST_HEURISTIC_SHARE * time_limit, max(0.3, (stations / 60) ** 2))


def _check_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}. Name a folder that can be written."
        ) from None


def _outcome(problem: Problem, jobs: list[Job], time_limit: float) -> Outcome:
    """Run the jobs in turn, unless the goal is a target that no selection meets."""
    evaluator = evaluator_for(problem.instance)
    most = satisfaction_ceiling(evaluator)
    # Leasing nothing is within any budget, so only the ceiling can rule a goal out.
    if not problem.goal.feasible(cost=0.0, satisfaction=most):
        everything = np.ones(len(problem.stations), bool)
        message = (
            f"the {problem.goal} cannot be met: all {len(everything):,} stations together serve "
            f"{math.floor(1e6 * most) / 1e4:.10g}% of the train demand. Lower it, or offer more stations."
        )
        outcome = Outcome(time_limit)
        outcome.handle_event(Event("end", 0.0, 1, Ending("finished", Candidate.of(everything), message)))
        return outcome
    if is_quiet():
        return StrategyChain(problem, evaluator, lambda position: None).run(jobs, time_limit)
    with closing_gap(problem.goal, time_limit) as watcher:
        return StrategyChain(problem, evaluator, watcher).run(jobs, time_limit)


def _warn(run: Run, outcome: Outcome) -> None:
    """Warn of whatever makes the plan less than was asked for."""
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
