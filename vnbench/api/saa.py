"""`saa`: how far a selection is from the true optimum, and how many samples are enough."""

import shlex
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from vnbench.analysis.assessments import save_assessment
from vnbench.analysis.saa import Assessment
from vnbench.api.evaluate import evaluate
from vnbench.api.replications import Replications
from vnbench.errors import InputError
from vnbench.hooks import Plugins
from vnbench.model import Goal
from vnbench.report.progress import progress
from vnbench.scenario import Recipe, read_recipe
from vnbench.strategy.protocol import Declarations
from vnbench.strategy.specs import StrategySpec, parse_strategies
from vnbench.study.arguments import parse_count
from vnbench.study.comparison import Comparison
from vnbench.study.design import Entry, Study
from vnbench.study.privacy import scrubbed, shown_path
from vnbench.study.runner import run_study
from vnbench.units import NUMBER, parse_seconds, parse_share

_MOST_REPLICATIONS = 1000


@dataclass(frozen=True, kw_only=True)
class SaaRequest:
    """The flags of `vnbench saa` that decide its answer, as they were typed."""

    scenario: str = "demo"
    alpha: str | None = None
    select: str | None = None
    samples: str | None = None
    points: str | None = None
    replications: str = "20"
    gap: str = "1%"
    strategy: str = "benders"
    time_limit: str | None = None
    plugin: tuple[Path, ...] = ()

    @property
    def command(self) -> str:
        words = ["vnbench", "saa", "--scenario", shown_path(self.scenario)]
        for flag in fields(self)[1:-1]:
            if (value := getattr(self, flag.name)) is not None:
                words += ["--" + flag.name.replace("_", "-"), scrubbed(value)]
        return shlex.join(words + [word for file in self.plugin for word in ("--plugin", shown_path(file))])


def saa(
    question: SaaRequest, out: Path | None, *, jobs: int | None = None, scheduler: Any = None
) -> tuple[Assessment, Comparison]:
    """Solves the replications that `out` lacks, and stores the assessment beside them."""
    plugins = Plugins(list(question.plugin))
    recipe = read_recipe(question.scenario, plugins)
    wanted = parse_share(question.gap, "gap")
    if wanted == 0:
        raise InputError("gap is 0, which no sample can show. Give a share above 0, such as 1%.")
    plan, solver = _plan(question, recipe, plugins), _solver(question.strategy, recipe, plugins)
    limit = None if question.time_limit is None else parse_seconds(question.time_limit, "time limit")
    with progress() as watcher:
        solved = run_study(
            Study(plan.cases(limit), [Entry(solver)]),
            plugins,
            out,
            jobs=None if jobs is None else parse_count(jobs, "jobs"),
            scheduler=scheduler,
            command=question.command,
            watcher=watcher,
        )
    assessment = Assessment(
        scenario=recipe.name,
        alpha=plan.goal.value,
        strategy=solved[0].label,
        time_limit=solved[0].time_limit,
        wanted=wanted,
        given=plan.selected is not None,
        own_samples=recipe.train_shape[0],
        own_points=recipe.train_shape[1],
        evaluation_samples=plan.evaluation_samples,
        sizes=plan.measure(solved),
    )
    save_assessment(solved.folder, assessment)
    return assessment, solved


def _plan(question: SaaRequest, recipe: Recipe, plugins: Plugins) -> Replications:
    if not recipe.can_redraw:
        raise InputError(
            f"scenario {recipe.name} reads its train samples from a file, so they cannot be drawn again. "
            "Give each provider a field and train = { samples = ..., points = ... }."
        )
    alpha = recipe.alpha if question.alpha is None else NUMBER.parse(question.alpha, "alpha")
    if alpha is None:
        raise InputError(f"scenario {recipe.name} has no alpha. Add one to it, or give --alpha.")
    own = recipe.train_shape[0]
    return Replications(
        source=question.scenario,
        recipe=recipe,
        plugins=plugins,
        goal=Goal("alpha", alpha),
        samples=_counts(question.samples, "samples") or sorted({max(1, own // 2), own, 2 * own}),
        points=_counts(question.points, "points") or [None],
        count=parse_count(question.replications, "replications", least=2, most=_MOST_REPLICATIONS),
        selected=None if question.select is None else evaluate(recipe.build(), question.select).selected,
    )


def _counts(text: str | None, where: str) -> list[Any]:
    return [] if text is None else sorted({parse_count(word, where) for word in text.split(",")})


def _solver(text: str, recipe: Recipe, plugins: Plugins) -> StrategySpec:
    solver, *others = parse_strategies(text, plugins)
    if others:
        raise InputError(f"strategy is '{text}', which names {1 + len(others)}. Give one.")
    if not Declarations.of(solver.build(solver.options_for(recipe.name, recipe.strategy_options))).exact:
        raise InputError(
            f"strategy {solver.label} is no exact solver, and the estimate needs proven bounds. "
            "Use benders or sdep. To assess a heuristic's answer, give it with --select."
        )
    return solver
