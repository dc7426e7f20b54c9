"""`saa`: estimates how far a selection is from the true optimum, and how many samples are enough."""

import contextlib
import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path

from vnbench.analysis.assessments import save_assessment
from vnbench.api.replications import Replications
from vnbench.api.saa_result import SaaResult
from vnbench.api.selection import parse_selection
from vnbench.api.types import DaskClient, PluginFiles, SelectionLike, StrategyLike
from vnbench.errors import InputError
from vnbench.hooks import Plugins
from vnbench.model import Goal
from vnbench.report.terminal.progress import progress
from vnbench.results.comparison import Comparison
from vnbench.results.privacy import shown_path
from vnbench.scenario import Recipe, read_recipe
from vnbench.strategy.option_text import plain_value
from vnbench.strategy.protocol import Declarations
from vnbench.strategy.specs import StrategySpec, parse_strategies
from vnbench.streams import silenced
from vnbench.study.arguments import as_list, parse_count, parse_jobs, split_list
from vnbench.study.design import Entry, Study
from vnbench.study.labels import label_of
from vnbench.study.runner import run_study
from vnbench.units import NUMBER, parse_seconds, parse_share

_MOST_REPLICATIONS = 1000
_DEFAULT_REPLICATIONS = 20
_DEFAULT_GAP = "1%"


def saa(
    scenario: str | Path = "demo",
    *,
    alpha: float | str | None = None,
    select: SelectionLike | None = None,
    samples: int | str | Iterable[int] | None = None,
    points: int | str | Iterable[int] | None = None,
    replications: int | str = _DEFAULT_REPLICATIONS,
    gap: float | str = _DEFAULT_GAP,
    strategy: StrategyLike = "benders",
    time_limit: float | str | None = None,
    jobs: int | None = None,
    scheduler: str | DaskClient | None = None,
    plugins: PluginFiles | None = None,
    out: str | Path | None = None,
    report: bool = True,
    quiet: bool = False,
) -> SaaResult:
    """Estimate how far a selection is from the true optimum, and how many samples are enough.

    This is the sample average approximation (SAA) estimate of Mak, Morton and Wood. It draws the train
    samples again and again, and solves each draw exactly.

    Args:
        scenario: A bundled name or a TOML file, whose train samples are drawn and not read. A loaded
            scenario cannot be drawn again.
        alpha: The price of full satisfaction. By default the scenario's.
        select: The selection to assess, as for `evaluate`. By default the solver's own, at each size.
        samples: The numbers of samples to try. By default half, once and twice the scenario's.
        points: The numbers of points to try, for each sample and provider. By default the scenario's.
        replications: The independent draws of each size, from 2 to 1,000.
        gap: The wanted gap, as a share of loss: `0.01` or `"1%"`.
        strategy: An exact solver, as text, a class or a configured object.
        time_limit: For each replication. By default the scenario's, or else 60 s.
        jobs: How many runs are made at a time. By default the number of cores.
        scheduler: The address of a Dask scheduler, or a `Client`, to make the runs on.
        plugins: Python files that define strategies or models.
        out: The result folder. One that exists is resumed or extended. By default a new one in `runs/`.
        report: Whether to write `report.md` in the folder.
        quiet: Whether to show warnings only, with no progress and none of the plugins' prints.

    Returns:
        An estimate for each size, and the smallest size that is enough.

    Raises:
        InputError: An argument, a file, the folder or the cluster cannot be used, or the solver gave no
            selection to assess.

    Examples:
        >>> result = vnbench.saa("demo", samples=[5, 10, 20], replications=10)
        >>> [(size.samples, size.relative_limit) for size in result.sizes]
    """
    if not isinstance(scenario, str | Path):
        raise InputError("saa draws a scenario's samples again, so it needs its name or file. Give that.")
    files = as_list(plugins or [])
    with silenced(quiet):
        loaded = Plugins(files)
        recipe = read_recipe(scenario, loaded)
        wanted = _wanted_gap(gap)
        _check_drawn(recipe)
        design = Replications(
            source=scenario,
            recipe=recipe,
            plugins=loaded,
            goal=_goal(alpha, recipe),
            samples=_default_samples(recipe) if samples is None else _counts(samples, "samples"),
            points=[None] if points is None else _counts(points, "points"),
            count=parse_count(replications, "replications", least=2, most=_MOST_REPLICATIONS),
            selected=None if select is None else _station_ids(select, recipe),
        )
        solver = _exact_solver(strategy, recipe, loaded)
        seconds = None if time_limit is None else parse_seconds(time_limit, "time limit")
        flags = {
            "alpha": alpha,
            "select": design.selected,
            "samples": None if samples is None else design.samples,
            "points": None if points is None else design.points,
            "replications": replications,
            "gap": gap,
            "strategy": label_of(solver).text,
            "time-limit": time_limit,
        }
        with contextlib.nullcontext() if quiet else progress() as watcher:
            solved = run_study(
                Study(design.cases(seconds), [Entry(solver)]),
                loaded,
                None if out is None else Path(out).expanduser(),
                jobs=parse_jobs(jobs),
                scheduler=scheduler,
                command=_command(scenario, flags, files),
                watcher=watcher,
            )
        assessment = design.assess(solved, wanted)
        save_assessment(solved.folder, assessment)
        return SaaResult(assessment, solved, _write_report(solved) if report else None)


def _wanted_gap(gap: float | str) -> float:
    wanted = parse_share(plain_value(gap), "gap")
    if wanted == 0:
        raise InputError("gap is 0, which no sample can show. Give a share above 0, such as 1%.")
    return wanted


def _check_drawn(recipe: Recipe) -> None:
    if not recipe.can_redraw:
        raise InputError(
            f"scenario {recipe.name} reads its train samples from a file, so they cannot be drawn again. "
            "Give each provider a field and train = { samples = ..., points = ... }."
        )


def _goal(alpha: float | str | None, recipe: Recipe) -> Goal:
    if alpha is not None:
        return Goal("alpha", NUMBER.parse(plain_value(alpha), "alpha"))
    if recipe.alpha is None:
        raise InputError(f"scenario {recipe.name} has no alpha. Add one to it, or give --alpha.")
    return Goal("alpha", recipe.alpha)


def _default_samples(recipe: Recipe) -> list[int]:
    own = recipe.train_shape[0]
    return sorted({max(1, own // 2), own, 2 * own})


def _counts(given: object, where: str) -> list[int]:
    counts = sorted({parse_count(value, where) for value in split_list(given)})
    if not counts:
        raise InputError(f"{where} is empty. Give at least one value.")
    return counts


def _station_ids(select: SelectionLike, recipe: Recipe) -> list[str]:
    scenario = recipe.build()
    return scenario.stations.id[parse_selection(select, scenario)].tolist()


def _exact_solver(strategy: StrategyLike, recipe: Recipe, plugins: Plugins) -> StrategySpec:
    solver, *others = parse_strategies(strategy, plugins)
    if others:
        raise InputError(f"strategy is '{strategy}', which names {1 + len(others)}. Give one.")
    built = solver.build(solver.options_for(recipe.name, recipe.strategy_options))
    if not Declarations.of(built).exact:
        raise InputError(
            f"strategy {solver.label} is no exact solver, and the estimate needs proven bounds. "
            "Use benders or sdep. To assess a heuristic's answer, give it with --select."
        )
    return solver


def _command(scenario: str | Path, flags: Mapping[str, object], plugins: Iterable[str | Path]) -> str:
    """Return the command line that repeats the call, with no absolute path."""
    words = ["vnbench", "saa", "--scenario", shown_path(scenario)]
    for flag, value in flags.items():
        if value is not None:
            words += [f"--{flag}", ",".join(map(str, as_list(value)))]
    for file in plugins:
        words += ["--plugin", shown_path(file)]
    return shlex.join(words)


def _write_report(solved: Comparison) -> Path:
    from vnbench.report.document import report_on

    return report_on(solved.results)
