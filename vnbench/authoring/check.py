"""The checks of `plugin check`. Each returns what it saw, or raises `Failed` or `Inconclusive`."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from vnbench.authoring.catalogue import declared_in_words
from vnbench.authoring.specimens import as_link_table, specimen, with_interference, with_required
from vnbench.authoring.trials import SHORT_SECONDS, Failed, Inconclusive, Trial, Trials
from vnbench.errors import InputError
from vnbench.execution.supervisor import Supervisor
from vnbench.hooks import Plugins
from vnbench.model import Goal, Instance
from vnbench.strategy.specs import StrategySpec, parse_strategies
from vnbench.text import counted

SMALL = specimen(1)
WEIGHTED = specimen(2, weights=(1.0, 2.5))
# Too large to solve by luck, so that two different searches end at different answers.
LARGE = specimen(3, 40)
# Leasing everything serves less here than the best few stations do.
INTERFERING = with_interference(specimen(9))
# No good selection would have this station if it were not required.
REQUIRING = with_required(specimen(9), [1])

_FEW_EVALUATIONS = 5
_TOLERATED_OVERRUN = 0.5


class Verdict(NamedTuple):
    """The result of one check: a line of the command's output."""

    check: str
    result: Literal["pass", "FAIL", "skip"]
    detail: str
    traceback: str | None = None


def to_check(target: str, files: Sequence[Path]) -> list[StrategySpec]:
    """Return the strategies that `target` names, or all those of the file that it names."""
    if not target.endswith(".py"):
        return parse_strategies(target, Plugins(files))
    plugins = Plugins([*files, target])
    found = [
        StrategySpec(name, offered, {})
        for name, offered in plugins.strategies.items()
        if offered.file and offered.file.source == plugins.files[-1].source
    ]
    if not found:
        raise InputError(f"plugin {target}: it offers no strategy to check. Mend any fault reported above.")
    return found


def check(spec: StrategySpec, supervisor: Supervisor, seconds: float = 10.0) -> Iterator[Verdict]:
    """Yield the verdict of each check in turn. `seconds` limits each run."""
    trials = Trials(spec, supervisor, seconds)
    for name, run_check in _CHECKS.items():
        try:
            yield Verdict(name, "pass", run_check(trials))
        except Failed as failure:
            yield Verdict(name, "FAIL", str(failure), failure.traceback)
        except Inconclusive as reason:
            yield Verdict(name, "skip", str(reason))


def _easy_goals(trials: Trials, instance: Instance) -> list[Goal]:
    """Return an easy question of each kind that the strategy takes."""
    total = float(instance.stations.cost.sum())
    goals = Goal("alpha", round(1.5 * total)), Goal("target", 0.5), Goal("budget", round(total / 3, 1))
    if not trials.declared.goals:
        raise Failed("its goals are empty. Name some, or remove the attribute.")
    return [goal for goal in goals if goal.kind in trials.declared.goals]


def _count_answers(trials: Trials, instance: Instance, goals: list[Goal]) -> int:
    """Return how many of the goals the strategy answers. It may decline some, but not all."""
    answered, declined = [], None
    for goal in goals:
        try:
            answered.append(trials.run(instance, goal).answer)
        except Inconclusive as reason:
            declined = reason
    if declined and not answered:
        raise declined
    return len(answered)


def _check_valid_answers(trials: Trials) -> str:
    try:
        count = _count_answers(trials, SMALL, _easy_goals(trials, SMALL))
    except Inconclusive as reason:
        raise Failed(f"even on a plain instance, {reason}") from None
    return f"under {counted(count, 'goal')}"


def _agree(trials: Trials, first: Trial, second: Trial) -> bool:
    """Return whether two runs have the same answer and, unless they are a solver's, the same count."""
    same = (first.answer == second.answer).all()
    if first.out_of_time or second.out_of_time:
        raise Inconclusive("time ended its runs, and such runs need not repeat")
    return bool(same) and (trials.declared.exact or first.outcome.evaluations == second.outcome.evaluations)


def _sensitive_problem(trials: Trials) -> tuple[Instance, Goal]:
    """Return a problem on which runs that differ show it. A solver needs one that it can finish."""
    instance = SMALL if trials.declared.exact else LARGE
    return instance, _easy_goals(trials, instance)[0]


def _check_repeats(trials: Trials) -> str:
    first, _, again = (trials.run(*_sensitive_problem(trials), seed=seed) for seed in (0, 1, 0))
    if not _agree(trials, first, again):
        raise Failed("two runs with seed 0 differ. Draw only from search.rng, and keep nothing between runs.")
    return "the same answer for the same seed"


def _check_evaluation_budget(trials: Trials) -> str:
    if trials.declared.exact:
        raise Inconclusive("time alone limits an exact strategy")
    trial = trials.run(*_sensitive_problem(trials), evaluations=_FEW_EVALUATIONS)
    leased = trial.answer.sum()
    if trial.out_of_time:
        raise Failed(
            f"{_FEW_EVALUATIONS} evaluations did not end it. Let vnbench.BudgetSpent pass, "
            "and count a surrogate's calls with search.spend."
        )
    return f"{leased} leased after {trial.outcome.evaluations} of {_FEW_EVALUATIONS} evaluations"


def _check_time_limit(trials: Trials) -> str:
    for _ in range(2):  # a busy machine can delay one run
        trial = trials.run(LARGE, _easy_goals(trials, LARGE)[0], evaluations=None, seconds=SHORT_SECONDS)
        leased, seconds = trial.answer.sum(), trial.outcome.seconds
        if seconds <= SHORT_SECONDS + _TOLERATED_OVERRUN and not trial.outcome.notes.get("late"):
            return f"{leased} leased after {seconds:.2f} of {SHORT_SECONDS} s"
    raise Failed(f"it took {seconds:.2f} s of {SHORT_SECONDS} s. Watch search.seconds_left, and offer early.")


def _check_edge_case(instance: Instance, trials: Trials) -> str:
    _count_answers(trials, instance, _easy_goals(trials, instance))
    dropped = trials.made[-1].outcome.notes.get("bounds_dropped")
    return f"its bounds are dropped: {dropped}" if dropped else ""


def _check_alpha_zero(trials: Trials) -> str:
    if "alpha" not in trials.declared.goals:
        raise Inconclusive("it does not take the goal alpha")
    _count_answers(trials, SMALL, [Goal("alpha", 0)])
    return ""


def _check_declarations(trials: Trials) -> str:
    declared = trials.declared
    instance, goal = _sensitive_problem(trials)
    plain = [(SMALL, each) for each in _easy_goals(trials, SMALL)]
    for trial in trials.made:
        if (trial.problem.instance, trial.problem.goal) in plain:
            _require_goal_met(trial)
            if declared.exact:
                _require_optimum(trial)
    if declared.deterministic:
        first, *others = (trials.run(instance, goal, seed) for seed in range(3))
        if not all(_agree(trials, first, other) for other in others):
            raise Failed("it declares deterministic, but the seed changes its run.")
    if not declared.uses_alpha and goal.alpha is not None:
        first, *others = (trials.run(instance, Goal("alpha", goal.value * times)) for times in (1, 0.01, 100))
        if not all(_agree(trials, first, other) for other in others):
            raise Failed("it declares uses_alpha = False, but α changes its run.")
    return declared_in_words(declared)


def _require_goal_met(trial: Trial) -> None:
    goal = trial.problem.goal
    if trial.ending.status == "unsupported":
        raise Failed(f"it declares the goal {goal.kind}, but declines it: {trial.ending.message}")
    if not goal.feasible(*trial.figures):
        raise Failed(f"it declares the goal {goal.kind}, but its answer misses an easy {goal}.")


def _require_optimum(trial: Trial) -> None:
    reached = trial.problem.objective(*trial.figures)
    optimum = trial.best_known
    if trial.problem.goal.refutes(optimum, reached):
        raise Failed(
            f"it declares exact, but {trial} it reached {reached:.6g}. The optimum is {optimum:.6g}."
        )
    if trial.out_of_time and trial.outcome.bound is None:
        raise Failed(f"it declares exact, but {trial} it neither finished nor proved a bound.")


def _check_bounds(trials: Trials) -> str:
    claims = [(trial, trial.outcome.bound) for trial in trials.made if trial.outcome.bound is not None]
    if not claims:
        raise Inconclusive("it claims none")
    for trial, bound in claims:
        goal, reached = trial.problem.goal, trial.best_known
        if goal.refutes(reached, bound):
            raise Failed(f"{trial}, it claims that nothing is below {bound:.6g}, but {reached:.6g} is.")
    return f"all {len(claims)} hold"


# The last two judge the runs that the others made.
_CHECKS: dict[str, Callable[[Trials], str]] = {
    "valid answers": _check_valid_answers,
    "repeats": _check_repeats,
    "evaluation budget": _check_evaluation_budget,
    "time limit": _check_time_limit,
    "one station": partial(_check_edge_case, specimen(4, 1)),
    "nothing in range": partial(_check_edge_case, specimen(5, reach=1e-6)),
    "a free station": partial(_check_edge_case, specimen(6, free=True)),
    "alpha = 0": _check_alpha_zero,
    "several providers": partial(_check_edge_case, WEIGHTED),
    "graded links": partial(_check_edge_case, specimen(7, 7, graded=True)),
    "a link table": partial(_check_edge_case, as_link_table(SMALL)),
    "interference": partial(_check_edge_case, INTERFERING),
    "a required station": partial(_check_edge_case, REQUIRING),
    "declarations": _check_declarations,
    "bounds": _check_bounds,
}
