"""`solve`: finds the best plan within a time limit, with its proven gap."""

import contextlib
import logging
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile

from vnbench.api.evaluate import load_scenario
from vnbench.api.types import PluginFiles, ScenarioLike, StrategyLike
from vnbench.errors import InputError
from vnbench.execution.chain import Position
from vnbench.execution.machine import cores
from vnbench.execution.side_by_side import Workers
from vnbench.execution.supervisor import Job
from vnbench.hooks import Plugins
from vnbench.model import Goal, Scenario
from vnbench.model.constraints import check_budget, constrained
from vnbench.model.goal import GoalKind
from vnbench.planning.answers import Answer, Question, answer
from vnbench.planning.solver import Solver
from vnbench.report.terminal.progress import closing_gap
from vnbench.results.bounds import check_bounds
from vnbench.results.instances import instance_digest
from vnbench.results.record import Run
from vnbench.results.scoring import Scorer
from vnbench.strategy.budget import Limits
from vnbench.strategy.outcome import Outcome
from vnbench.strategy.protocol import Declarations
from vnbench.strategy.specs import StrategySpec, parse_strategies
from vnbench.streams import is_quiet, silenced
from vnbench.study.arguments import as_list, parse_count, parse_goals, parse_ids, parse_jobs
from vnbench.study.design import DEFAULT_SECONDS
from vnbench.study.labels import label_of, stored_options
from vnbench.text import floored_percent
from vnbench.units import parse_seconds, parse_share

log = logging.getLogger("vnbench")

_NUMBER_WITH_COMMAS = re.compile(r"\d+(,\d+)+(\.\d+)? ?%?")
_HEURISTIC = "lns"
_HEURISTIC_THEN_EXACT = "lns,benders"


def solve(
    scenario: ScenarioLike = "demo",
    *,
    alpha: float | str | None = None,
    target: float | str | None = None,
    budget: float | str | None = None,
    confidence: float | str | None = None,
    curve: bool = False,
    require: str | Iterable[str] | None = None,
    forbid: str | Iterable[str] | None = None,
    strategy: StrategyLike | None = None,
    time_limit: float | str | None = None,
    seed: int = 0,
    jobs: int | None = None,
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
        confidence: Make the target hold on unseen demand, in this share of all uses: `0.95` or `"95%"`.
        curve: Whether also to find the best plan at each cost, within the same time limit.
        require: Stations that must be leased: a list of ids, or `"s1,s7"`, quoted as in CSV.
        forbid: Stations that may not be leased, likewise.
        strategy: Text such as `"anneal"`, a class or a configured object. By default `lns` searches
            and `benders` proves. With a `confidence`, `lns` alone makes the plan.
        time_limit: Seconds, or text such as `"5m"`. By default the scenario's, or else 60 s.
        seed: The seed of the search's random numbers.
        jobs: How many runs work side by side and share their answers. By default the number of cores, or 1
            with a `strategy`. With 1, `benders` follows `lns`. Past 2, or with a `strategy`, more jobs are
            more seeds.
        plugins: Python files that define strategies or models.
        out: A folder to write the plan to, as CSV, GeoJSON and a page.
        quiet: Whether to show warnings only, with no progress and none of the plugins' prints.

    Returns:
        The plan, with its scores and its bound. For a target that cannot be met, it leases every station,
        and `train.feasible` is false. With a `confidence` it has a `validation` and no bound; if no plan
        passed, `selected` is None and `message` says why.

    Raises:
        InputError: An argument, a file or the folder cannot be used.

    Examples:
        >>> plan = vnbench.solve("demo", target="95%", time_limit=10)
        >>> plan.selected, plan.cost, plan.gap
    """
    goal = _given_goal({"alpha": alpha, "target": target, "budget": budget})
    level = None if confidence is None else _parse_confidence(confidence, goal)
    seconds = None if time_limit is None else parse_seconds(time_limit, "time limit")
    seed = parse_count(seed, "seed", least=0)
    jobs = parse_jobs(jobs) or (cores() if strategy is None else 1)
    with silenced(quiet):
        specs = _strategies(strategy, Plugins(as_list(plugins or [])), proves=curve or level is None)
        if not isinstance(scenario, Scenario):
            scenario = load_scenario(scenario, plugins=plugins)
        known = set(scenario.stations.id.tolist())
        required = [] if require is None else parse_ids(require, "require", known)
        forbidden = [] if forbid is None else parse_ids(forbid, "forbid", known)
        scenario = constrained(scenario, required, forbidden)
        goal = goal or _own_goal(scenario, optional=curve)
        if goal is not None:
            check_budget(scenario, goal)
        question = Question(goal, level, curve, seconds or scenario.time_limit or DEFAULT_SECONDS, seed)
        patterns = [_job(spec, scenario, question) for spec in specs]
        if strategy is not None and Declarations.of(patterns[0].strategy).deterministic:
            jobs = 1  # other seeds would repeat the run
        if out is not None:
            _check_writable(Path(out))

        with Workers(jobs) as workers:
            scorer = Scorer(scenario)
            scorer.train.warm_up()  # before the clock starts
            solver = Solver(workers, patterns, are_default=strategy is None)
            found = answer(question, solver, scorer, _display)
        run = _record(found, patterns[-1], specs, scorer)
        _warn(run, found.outcome)
        if out is not None:
            _write(Path(out), scenario, run)
    return run


def _given_goal(given: dict[GoalKind, float | str | None]) -> Goal | None:
    goals = []
    for kind, value in given.items():
        if isinstance(value, str) and _NUMBER_WITH_COMMAS.fullmatch(value):
            raise InputError(
                f"{kind} is {value!r}, and solve takes one goal. Write its number without commas, as in "
                "90000 or 99.5%. Use compare for several."
            )
        if value is not None:
            goals += parse_goals(kind, value, kind)
    if len(goals) > 1:
        raise InputError(
            f"solve takes one goal, not {' and '.join(map(str, goals))}. Use compare for several."
        )
    return goals[0] if goals else None


def _parse_confidence(confidence: float | str, goal: Goal | None) -> float:
    level = parse_share(confidence, "confidence")
    if not 0 < level < 1:
        raise InputError(f"confidence is {confidence!r}. Give a share above 0 and below 1, such as 95%.")
    if goal is None or goal.kind != "target":
        raise InputError("a confidence is for a target. Give one too, as in --target 99% --confidence 95%.")
    if not 0 < goal.value < 1:
        raise InputError(
            f"samples cannot test a {goal}. With a confidence, give one between 0 and 100%, such as 99.9%."
        )
    return level


def _own_goal(scenario: Scenario, optional: bool) -> Goal | None:
    if scenario.alpha is not None:
        return Goal("alpha", scenario.alpha)
    if not optional:
        raise InputError(
            f"scenario {scenario.name} has no alpha. Give an alpha, a target or a budget, as in --target 95%."
        )
    return None


def _strategies(strategy: StrategyLike | None, plugins: Plugins, proves: bool) -> list[StrategySpec]:
    """Return the strategies to run: the user's one, or else the default ones."""
    if strategy is None:
        return parse_strategies(_HEURISTIC_THEN_EXACT if proves else _HEURISTIC, plugins)
    specs = parse_strategies(strategy, plugins)
    if len(specs) > 1:
        raise InputError(f"solve takes one strategy, not {len(specs)}. Use compare for several.")
    return specs


def _record(found: Answer, job: Job, specs: list[StrategySpec], scorer: Scorer) -> Run:
    """Score the outcome, under the label that `compare` would store or the names of the default pair."""
    scenario = scorer.scenario
    name = "+".join(spec.name for spec in specs)
    alone = len(specs) == 1
    run = scorer.record(
        found.outcome,
        found.goal,
        scenario=scenario.name,
        strategy=name,
        label=label_of(specs[0]).text if alone else name,
        options=stored_options(specs[-1].options_for(scenario.name, scenario.strategy_options)),
        seed=job.seed,
        deterministic=alone and found.validation is None and Declarations.of(job.strategy).deterministic,
        time_limit=job.limits.seconds,
        max_evals=job.limits.evaluations,
        instance=instance_digest(scenario),
        # These have a meaning only in a result folder.
        key="",
        execution="",
        code="",
        environment="",
    )
    return replace(check_bounds([run])[0], validation=found.validation, curve=found.curve)


def _job(spec: StrategySpec, scenario: Scenario, question: Question) -> Job:
    """Return the job that all of this strategy's runs are made from."""
    strategy = spec.build(spec.options_for(scenario.name, scenario.strategy_options))
    goal, kinds = question.goal or Goal("budget", 0), Declarations.of(strategy).goals
    if question.curve and "budget" not in kinds:
        raise InputError(
            f"strategy {spec.label} takes no budget, and a curve needs that. Name another strategy, or none."
        )
    if goal.kind not in kinds:
        raise InputError(f"strategy {spec.label} takes no {goal.kind}. Name another strategy, or none.")
    return Job(strategy, goal, question.seed, Limits(question.seconds), file=spec.offered.file)


def _check_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}. Name a folder that can be written."
        ) from None


def _display(goal: Goal, seconds: float) -> contextlib.AbstractContextManager[Callable[[Position], None]]:
    if is_quiet():
        return contextlib.nullcontext(lambda position: None)
    return closing_gap(goal, seconds)


def _write(folder: Path, scenario: Scenario, run: Run) -> None:
    """Write the plan with its curve, or the curve alone if there is no plan."""
    from vnbench.report.cost_curve import write_curve  # these are slow to import
    from vnbench.report.plan import write_plan

    if run.selected is not None:
        write_plan(folder, scenario, run)
        return
    if run.curve:
        write_curve(folder, run, scenario._background.currency)
    if (folder / "plan.md").exists():
        log.warning("%s is an earlier plan's page: this run found no plan to replace it.", folder / "plan.md")


def _warn(run: Run, outcome: Outcome) -> None:
    """Warn of whatever makes the plan less than was asked for."""
    if outcome.ending and outcome.ending.traceback:
        log.warning("%s", outcome.ending.traceback.rstrip())
    elif run.message:
        log.warning("%s", run.message)
    elif run.train is None:
        log.warning("no answer was found in time. Give a longer time limit.")
    elif not run.train.feasible and not run.validation:
        log.warning("no plan that meets the %s was found in time. Give a longer time limit.", run.goal)
    if run.train and run.train.feasible and run.test and not run.test.feasible and not run.validation:
        log.warning(
            "the plan meets its %s on the train samples, but serves %s of the test demand. "
            "For a target that holds on unseen demand, add --confidence 95%%.",
            run.goal,
            floored_percent(run.test.satisfaction),
        )
