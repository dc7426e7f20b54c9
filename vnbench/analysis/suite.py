"""Ranks a suite's new and stored strategies together, by train gap, counting each instance once."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from vnbench.analysis.convergence import Curve, anytime_score, distance_to_best
from vnbench.analysis.grouping import grouped
from vnbench.analysis.overall import OverallRanking, kendall_tau, overall_ranking
from vnbench.analysis.runs import capped_gap
from vnbench.analysis.standings import Contest, Standing, contests
from vnbench.errors import InputError
from vnbench.model.goal import OPTIMAL_GAP
from vnbench.results.comparison import SuiteStanding
from vnbench.results.record import Run
from vnbench.results.reference import SuiteResults


class Figures(NamedTuple):
    """One strategy's means over seeds, and then over some instances. A run that was not scored counts as 1.

    Attributes:
        gap: The train gap to the proven bound.
        behind: The distance from the best known selection on train, as a share of the larger of the two.
        test_loss: Likewise for test loss, where the goal is an α. It is negative for a lower loss.
        anytime: The anytime score.
        solved: The share of runs that equal or beat the best known selection.
        as_greedy: The share of runs whose selection is the stored `greedy`'s.
    """

    gap: float
    behind: float
    test_loss: float | None
    anytime: float
    solved: float
    as_greedy: float


class Agreement(NamedTuple):
    """Kendall's τ between the orders that two sets of seeds give, among some strategies."""

    tau: float
    strategies: int
    seeds: tuple[list[int], list[int]]


class SuiteRanking:
    """The standings of a suite.

    Attributes:
        results: The new and the stored runs.
        draws: The suite's instances, by their scenarios' labels.
        contests: One for each instance, with the suite's own bound and best known objective.
        overall: Mean ranks and tests, on the train gaps.
    """

    def __init__(self, results: SuiteResults) -> None:
        self.results = results
        self.draws = {draw.label: draw for draw in results.suite.draws}
        self.contests = self._contests(results.runs)
        overall = _ranked(self.contests)
        if overall is None:
            raise InputError("--without leaves too few strategies to rank. Name fewer.")
        self.overall = overall
        self._greedy = {
            run.scenario: run.selected for run in results.runs if results.stored.get(run.label) == "greedy"
        }
        self._figures = {
            (standing.label, contest.scenario): self._measure(contest, standing)
            for contest in self.contests
            for standing in contest.standings
        }

    @property
    def families(self) -> list[str]:
        return list(dict.fromkeys(draw.family for draw in self.draws.values()))

    @property
    def new_runs(self) -> list[Run]:
        return [run for run in self.results.runs if run.label not in self.results.stored]

    def figures(self, label: str, family: str | None = None) -> Figures:
        """Return a strategy's figures on one family, or on all."""
        own = [
            self._figures[label, name] for name, draw in self.draws.items() if family in (None, draw.family)
        ]
        return _mean_figures(own)

    def standings(self) -> list[SuiteStanding]:
        """Return the standings, best first."""
        found = []
        for index, label in enumerate(self.overall.labels):
            figures = self.figures(label)
            best_place, worst_place = self.overall.places(index)
            standing = SuiteStanding(
                label=self.results.stored.get(label, label),
                stored=label in self.results.stored,
                rank=float(self.overall.mean_ranks[index]),
                best_place=best_place,
                worst_place=worst_place,
                gap=figures.gap,
                behind=figures.behind,
                test_loss=figures.test_loss,
                anytime=figures.anytime,
            )
            found.append(standing)
        return found

    def records(self) -> list[Run]:
        """Return the new runs that beat a best known selection."""
        return [
            run
            for run in self.new_runs
            if run.train
            and run.train.feasible
            and run.goal.gap(self.draws[run.scenario].objective, run.train.objective) > OPTIMAL_GAP
        ]

    def curves(self) -> dict[str, list[Curve]]:
        """Return the convergence of every run, by strategy."""
        found: dict[str, list[Curve]] = {label: [] for label in self.overall.labels}
        for contest in self.contests:
            for standing in contest.standings:
                traces = [self.results.trace(run) for run in standing.runs]
                found[standing.label] += [Curve.of(trace.answers, contest) for trace in traces]
        return found

    def agreement(self) -> Agreement | None:
        """Rank twice, on alternate seeds of the suite, and compare the two orders.

        Deterministic strategies are left out: their one run would be in both, and make them agree.
        """
        seeds = self.results.suite.seeds
        halves = seeds[::2], seeds[1::2]
        by_label = grouped(self.results.runs, lambda run: run.label).values()
        runs = [run for own in by_label if {run.seed for run in own} >= set(seeds) for run in own]
        first, second = (
            _ranked(self._contests([run for run in runs if run.seed in half])) for half in halves
        )
        tau = kendall_tau(first, second)
        return None if first is None or tau is None else Agreement(tau, len(first.labels), halves)

    def _contests(self, runs: Sequence[Run]) -> list[Contest]:
        known = {(draw.digest, draw.goal): (draw.bound, draw.objective) for draw in self.draws.values()}
        return contests(runs, known)

    def _measure(self, contest: Contest, standing: Standing) -> Figures:
        return _mean_figures([self._measure_run(contest, run) for run in standing.runs])

    def _measure_run(self, contest: Contest, run: Run) -> Figures:
        draw = self.draws[run.scenario]
        if run.train is None or run.cost is None:
            return Figures(1.0, 1.0, None if draw.test_loss is None else 1.0, 1.0, 0.0, 0.0)
        behind, test_loss = distance_to_best(contest, run.cost, run.train.satisfaction), None
        if draw.test_loss is not None and run.test and run.test.loss is not None:
            test_loss = (run.test.loss - draw.test_loss) / max(run.test.loss, draw.test_loss)
        return Figures(
            gap=capped_gap(run, draw.bound),
            behind=behind,
            test_loss=test_loss,
            anytime=anytime_score(self.results.trace(run).answers, contest),
            solved=behind <= OPTIMAL_GAP,
            as_greedy=run.selected == self._greedy.get(run.scenario),
        )


def _ranked(chosen: Sequence[Contest]) -> OverallRanking | None:
    return overall_ranking(chosen, lambda contest: contest.instance, _train_gaps)


def _train_gaps(contest: Contest, entered: Sequence[Standing]) -> list[float]:
    """Return each strategy's mean gap. As with shortfalls, runs that were not scored put it beyond 1."""
    assert contest.bound is not None
    return [
        1 + standing.not_scored / len(standing.runs)
        if standing.not_scored
        else fmean(capped_gap(run, contest.bound) for run in standing.runs)
        for standing in entered
    ]


def _mean_figures(figures: Sequence[Figures]) -> Figures:
    losses = [each.test_loss for each in figures if each.test_loss is not None]
    return Figures(
        gap=fmean(each.gap for each in figures),
        behind=fmean(each.behind for each in figures),
        test_loss=fmean(losses) if losses else None,
        anytime=fmean(each.anytime for each in figures),
        solved=fmean(each.solved for each in figures),
        as_greedy=fmean(each.as_greedy for each in figures),
    )
