"""Groups runs into contests, and ranks the strategies in each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from vnbench.analysis.grouping import grouped
from vnbench.analysis.runs import status_counts
from vnbench.analysis.statistics import SampleStats
from vnbench.model import Goal
from vnbench.model.goal import ROUNDING
from vnbench.results.record import Run, Score

# The sets of samples that a run is scored on.
Split = Literal["train", "test"]
SPLITS: tuple[Split, ...] = ("train", "test")


@dataclass(frozen=True)
class Standing:
    """One strategy's results in one contest, over its seeds.

    `value` is what it is ranked by, in the contest's `measure`. It and `train_value` and `gap` are over the
    answers that meet the goal; cost and satisfaction are over all answers, and the effort over all runs.
    """

    label: str
    runs: tuple[Run, ...]
    statuses: dict[str, int]
    unanswered: int
    infeasible: int
    cost: SampleStats | None
    train: SampleStats | None
    test: SampleStats | None
    value: SampleStats | None
    train_value: SampleStats | None
    gap: SampleStats | None
    seconds: SampleStats | None
    evaluations: SampleStats | None
    rank: int = 0
    train_rank: int = 0

    @property
    def not_scored(self) -> int:
        """The number of runs that gave no answer or missed the goal."""
        return self.unanswered + self.infeasible

    def provider_share(self, provider: str, split: Split) -> SampleStats | None:
        """Summarise the share of one provider's demand that the answers serve."""
        scores = [score_on(run, split) for run in self.runs]
        return SampleStats.of(score.providers[provider] for score in scores if score)

    @property
    def deterministic(self) -> bool:
        return all(run.deterministic for run in self.runs)


@dataclass(frozen=True)
class Contest:
    """The runs that faced the same instance, goal and limits, best strategy first.

    `bound` and `best_known` are train objectives, from all runs on the instance and goal under any limits.
    """

    scenario: str
    instance: str
    goal: Goal
    time_limit: float
    max_evals: int | None
    standings: tuple[Standing, ...]
    bound: float | None
    best_known: float | None

    @property
    def measure(self) -> str:
        return self.goal.measure

    @property
    def held_out(self) -> bool:
        """Whether there are test samples."""
        return any(standing.test for standing in self.standings)

    @property
    def depends_on_samples(self) -> bool:
        """Whether the measure differs between sets of samples."""
        return self.measure != "cost"

    @property
    def ranked_on_test(self) -> bool:
        return self.held_out and self.depends_on_samples

    @property
    def ranked_by(self) -> str:
        """The name of the figure that decides the ranks, such as "test loss"."""
        if not self.depends_on_samples:
            return self.measure
        return f"{'test' if self.held_out else 'train'} {self.measure}"

    @property
    def higher_is_better(self) -> bool:
        return self.goal.sort_key(1) < self.goal.sort_key(0)

    @property
    def labels(self) -> list[str]:
        return [standing.label for standing in self.standings]

    @property
    def providers(self) -> list[str]:
        """The providers' names, as the answers give them. Empty if no run answered."""
        for standing in self.standings:
            for run in standing.runs:
                if run.train:
                    return list(run.train.providers)
        return []

    @property
    def leaders(self) -> list[Standing]:
        """The strategies that share the first rank, if they met the goal at all."""
        return [standing for standing in self.standings if standing.rank == 1 and standing.value]

    @property
    def runner_up(self) -> Standing | None:
        """The best strategy below the first rank that met the goal."""
        return next((standing for standing in self.standings if standing.rank > 1 and standing.value), None)

    @property
    def lead(self) -> float | None:
        """How much better the leader's mean is, as a share of the runner-up's."""
        first, rival = self.standings[0].value, self.runner_up
        if first is None or rival is None or rival.value is None or rival.value.mean == 0:
            return None
        excess = first.mean / rival.value.mean - 1
        return -self.goal.sort_key(excess)

    @property
    def reference(self) -> float | None:
        """The objective that gaps are taken to."""
        return self.best_known if self.bound is None else self.bound

    @property
    def gap_to(self) -> str:
        return "best known" if self.bound is None else "bound"


class _Merit(NamedTuple):
    """What orders strategies, lowest first. Failures come first, so that failing never improves a mean."""

    share_not_scored: float
    share_unanswered: float
    signed_mean: float

    def ties_with(self, other: "_Merit") -> bool:
        return (
            self.share_not_scored == other.share_not_scored
            and self.share_unanswered == other.share_unanswered
            and math.isclose(self.signed_mean, other.signed_mean, rel_tol=ROUNDING)
        )


def contests(
    runs: Sequence[Run], known: Mapping[tuple[str, Goal], tuple[float, float]] = {}
) -> list[Contest]:
    """Group runs into contests. Scenarios keep the order of their first runs, and each one's goals rise.

    `known` has a bound and a best objective to use in place of the runs' own, by instance and goal.
    """
    by_problem = grouped(runs, lambda run: (run.instance, run.goal))
    references = {problem: known.get(problem) or _references(own) for problem, own in by_problem.items()}
    found = []
    for own in grouped(runs, lambda run: (run.scenario, run.instance)).values():
        for entered in grouped(sorted(own, key=_terms), _terms).values():
            first = entered[0]
            bound, best_known = references[first.instance, first.goal]
            contest = Contest(
                scenario=first.scenario,
                instance=first.instance,
                goal=first.goal,
                time_limit=first.time_limit,
                max_evals=first.max_evals,
                standings=(),
                bound=bound,
                best_known=best_known,
            )
            found.append(replace(contest, standings=_standings(entered, contest.reference)))
    return found


def score_on(run: Run, split: Split) -> Score | None:
    """Return a run's score on the train or the test samples."""
    return run.train if split == "train" else run.test


def ranked_value(run: Run, *, train: bool = False) -> float | None:
    """Return a run's loss, cost or satisfaction, on test if there is one. None unless it meets the goal."""
    if run.cost is None or run.train is None or not run.train.feasible:
        return None
    score = run.train if train or run.test is None else run.test
    return run.goal.measure_of(run.cost, score.satisfaction)


def observation(run: Run) -> float:
    """Return what the rank tests compare: lower is better, and a run that was not scored is the worst."""
    value = ranked_value(run)
    if value is None:
        return math.inf
    # Equal answers must tie, whatever the order in which their figures were summed.
    return float(f"{run.goal.sort_key(value):.10g}")


def _terms(run: Run) -> tuple[str, float, float, float]:
    """Return a run's goal and limits, in a form that sorts."""
    return run.goal.kind, run.goal.value, run.time_limit, run.max_evals or math.inf


def _references(runs: list[Run]) -> tuple[float | None, float | None]:
    """Return the best bound and the best feasible objective on train."""
    bounds = [run.bound for run in runs if run.bound is not None]
    reached = [run.train.objective for run in runs if run.train and run.train.feasible]
    return max(bounds, default=None), min(reached, default=None)


def _standings(runs: list[Run], reference: float | None) -> tuple[Standing, ...]:
    """Summarise each strategy's runs, and sort the strategies by rank."""
    standings = [_standing(group, reference) for group in grouped(runs, lambda run: run.label).values()]
    ranks = _ranks([_merit(standing, standing.value) for standing in standings])
    train_ranks = _ranks([_merit(standing, standing.train_value) for standing in standings])
    ranked = [
        replace(standing, rank=rank, train_rank=train_rank)
        for standing, rank, train_rank in zip(standings, ranks, train_ranks, strict=True)
    ]
    return tuple(sorted(ranked, key=lambda standing: (standing.rank, standing.train_rank, standing.label)))


def _standing(runs: list[Run], reference: float | None) -> Standing:
    scores = [run.train for run in runs if run.train]
    met = [score.objective for score in scores if score.feasible]
    made = [run for run in runs if run.status != "unsupported"]
    gaps = [] if reference is None else [runs[0].goal.gap(objective, reference) for objective in met]
    return Standing(
        label=runs[0].label,
        runs=tuple(sorted(runs, key=lambda run: run.seed)),
        statuses=status_counts(runs),
        unanswered=len(runs) - len(scores),
        infeasible=len(scores) - len(met),
        cost=SampleStats.of(run.cost for run in runs),
        train=SampleStats.of(score.satisfaction for score in scores),
        test=SampleStats.of(run.test.satisfaction for run in runs if run.test),
        value=SampleStats.of(ranked_value(run) for run in runs),
        train_value=SampleStats.of(ranked_value(run, train=True) for run in runs),
        gap=SampleStats.of(gaps),
        seconds=SampleStats.of(run.seconds for run in made),
        evaluations=SampleStats.of(run.evaluations for run in made),
    )


def _merit(standing: Standing, values: SampleStats | None) -> _Merit:
    size, goal = len(standing.runs), standing.runs[0].goal
    signed_mean = goal.sort_key(values.mean) if values else 0.0
    return _Merit(standing.not_scored / size, standing.unanswered / size, signed_mean)


def _ranks(merits: list[_Merit]) -> list[int]:
    """Rank from 1. Ties share the best of their places, but those with no answer at all share the last."""
    ranks = [0] * len(merits)
    first_of_tie: _Merit | None = None
    for place, index in enumerate(sorted(range(len(merits)), key=merits.__getitem__), 1):
        merit = merits[index]
        if first_of_tie is None or not merit.ties_with(first_of_tie):
            first_of_tie, rank = merit, place
        ranks[index] = len(merits) if merit.share_unanswered == 1 else rank
    return ranks
