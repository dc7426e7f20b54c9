"""Scoring answers, off the clock and in the caller, which alone holds the test samples."""

import functools
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vnbench.model import Goal, Scenario, Selection
from vnbench.model.sampling_error import standard_error
from vnbench.results.bounds import BoundChecker
from vnbench.results.privacy import anonymous
from vnbench.results.record import FrontPoint, Run, Score
from vnbench.results.versions import scoring_version
from vnbench.slicing.evaluator import evaluator_for
from vnbench.slicing.protocols import Evaluator
from vnbench.strategy.events import Candidate
from vnbench.strategy.outcome import Outcome

_ANSWERS_CACHED = 1000


class _Figures(NamedTuple):
    """What a selection achieves on some samples, whatever the goal."""

    satisfaction: float
    providers: dict[str, float]
    standard_error: float | None


class Scorer:
    """Scores selections on one scenario. It takes no figure from a strategy's process on trust.

    Attributes:
        train: The evaluator of the train samples.
        test: That of the test samples, if there are any.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.train = evaluator_for(scenario.instance)
        held_out = scenario.held_out
        self.test = evaluator_for(held_out) if held_out else None
        self._stations = scenario.stations
        self._total_cost = math.fsum(self._stations.cost)
        self._index = {name: index for index, name in enumerate(self._stations.id.tolist())}
        # Many runs end at the same answer. The cache does not refer to `self`, so a scorer is freed at once.
        self._figures = functools.lru_cache(_ANSWERS_CACHED)(
            functools.partial(_train_and_test_figures, self.train, self.test)
        )

    def score(self, selection: Selection, goal: Goal) -> tuple[float, Score, Score | None]:
        """Return a selection's cost, and its scores on the train and the test samples."""
        selection = selection | self._stations.required
        cost = self._stations.cost_of(selection)
        train, test = self._figures(Candidate.of(selection))
        test_score = self._score(test, cost, goal) if test else None
        return cost, self._score(train, cost, goal), test_score

    def record(self, outcome: Outcome, goal: Goal, **identity: Any) -> Run:
        """Return the record of a run. `identity` has the fields that do not depend on how the run went."""
        ending = outcome.ending
        assert ending is not None
        run = Run(
            **identity,
            goal=goal,
            alpha=None,
            status=ending.status,
            ended=ending.status,
            message=anonymous(ending.message),
            selected=self._ids(self._selection(outcome.answer)) if outcome.answer else None,
            seconds=outcome.seconds,
            cpu_seconds=ending.cpu_seconds,
            evaluations=outcome.evaluations,
            notes=anonymous(outcome.notes),
            front=sorted(map(self._front_point, outcome.front), key=lambda point: point["cost"]),
            claimed_bound=outcome.bound,
            best_seen=self._best_seen(outcome, goal),
        )
        return self._scored(run)

    def rescored(self, run: Run, goal: Goal, key: str) -> Run:
        """Return the same answer's record under another goal, of which the run's bound says nothing."""
        return self._scored(replace(run, goal=goal, key=key, claimed_bound=None, best_seen=None))

    def trace(self, outcome: Outcome) -> dict[str, list[list[float]]]:
        """Return the run's convergence. Each answer is scored here, whatever its event claims."""
        answers = []
        self.train.restart()  # only once: each answer is near the last, which saves most of an LP's work
        for event in outcome.answers:
            selection = self._selection(event.content)
            if event.content is outcome.answer:  # so that the trace ends at the record's very figure
                satisfaction = self._figures(Candidate.of(selection))[0].satisfaction
            else:
                satisfaction = min(1.0, float(self.train.satisfaction(selection)))
            cost = self._stations.cost_of(selection)
            answers.append([round(event.seconds, 6), event.evaluations, cost, satisfaction])
        bounds = [[round(event.seconds, 6), event.content] for event in outcome.bounds]
        return {"answers": answers, "bounds": bounds}

    def _best_seen(self, outcome: Outcome, goal: Goal) -> float | None:
        """Return the true objective of the selection that the run claims as its best."""
        if outcome.best is None:
            return None
        selection = self._selection(outcome.best)
        if outcome.answer and outcome.answer.bits == outcome.best.bits:
            return self.score(selection, goal)[1].objective
        cost = self._stations.cost_of(selection)
        return goal.objective(cost, _satisfaction(self.train, selection), self._total_cost)

    def _scored(self, run: Run) -> Run:
        """Fill in all that depends on the run's goal."""
        goal = run.goal
        reached = [goal.objective(point["cost"], point["train"], self._total_cost) for point in run.front]
        if run.best_seen is not None:
            reached.append(run.best_seen)
        best_seen = min(reached, default=None)
        run = replace(run, alpha=goal.alpha, best_seen=best_seen, scored_by=scoring_version())
        if run.selected is not None:
            selection = np.zeros(len(self._stations), dtype=bool)
            selection[[self._index[name] for name in run.selected]] = True
            cost, train, test = self.score(selection, goal)
            run = replace(run, cost=cost, train=train, test=test)
        return BoundChecker([run]).checked(run)

    def _score(self, figures: _Figures, cost: float, goal: Goal) -> Score:
        satisfaction = figures.satisfaction
        return Score(
            satisfaction=satisfaction,
            objective=goal.objective(cost, satisfaction, self._total_cost),
            providers=dict(figures.providers),
            loss=None if goal.alpha is None else goal.measure_of(cost, satisfaction),
            feasible=goal.feasible(cost, satisfaction),
            standard_error=figures.standard_error,
        )

    def _front_point(self, candidate: Candidate) -> FrontPoint:
        selection = self._selection(candidate)
        return {
            "selected": self._ids(selection),
            "cost": self._stations.cost_of(selection),
            "train": _satisfaction(self.train, selection),
            "test": _satisfaction(self.test, selection) if self.test else None,
        }

    def _selection(self, candidate: Candidate) -> Selection:
        return candidate.selection(len(self._stations)) | self._stations.required

    def _ids(self, selection: Selection) -> list[str]:
        return self._stations.id[selection].tolist()


def _satisfaction(evaluator: Evaluator, selection: Selection) -> float:
    evaluator.restart()
    return min(1.0, float(evaluator.satisfaction(selection)))


def _train_and_test_figures(
    train: Evaluator, test: Evaluator | None, candidate: Candidate
) -> tuple[_Figures, _Figures | None]:
    selection = candidate.selection(len(train.instance.stations))
    return _figures(train, selection), _figures(test, selection) if test else None


def _figures(evaluator: Evaluator, selection: Selection) -> _Figures:
    evaluator.restart()
    served = evaluator.served(selection)
    satisfaction = min(1.0, math.fsum(served))
    names = [provider.name for provider in evaluator.instance.providers]
    shares = evaluator.shares(selection).tolist() if len(names) > 1 else [satisfaction]
    error = standard_error(served, evaluator.offered) if len(served) > 1 else None
    return _Figures(satisfaction, dict(zip(names, shares, strict=True)), error)
