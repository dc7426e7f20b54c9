import time
from dataclasses import dataclass

import numpy as np
import pytest

import vnbench
from reference import random_instance
from vnbench.execution import chain
from vnbench.execution.chain import StrategyChain
from vnbench.execution.side_by_side import Workers
from vnbench.execution.supervisor import Job
from vnbench.model import Goal, Problem
from vnbench.slicing.evaluator import evaluator_for
from vnbench.strategy.budget import Limits
from vnbench.strategy.events import Candidate, Event
from vnbench.strategy.outcome import Ending

INSTANCE, GOAL = random_instance(5, stations=8), Goal("alpha", 1e6)
PROBLEM, EVALUATOR = Problem(INSTANCE, GOAL), evaluator_for(INSTANCE)
NONE, ONE, ALL = (np.arange(8) < count for count in (0, 1, 8))


def objective(selection):
    return PROBLEM.objective(INSTANCE.stations.cost_of(selection), EVALUATOR.satisfaction(selection))


def run_chain(workers, *stages):
    stages = [[Job(strategy, GOAL, 0, Limits(60)) for strategy in stage] for stage in stages]
    return StrategyChain(PROBLEM, EVALUATOR, lambda position: None).run(workers, stages, 60)


@pytest.fixture(scope="module")
def workers():
    with Workers(2) as workers:
        yield workers


@dataclass
class Player:
    """Offers one selection, and another once it hears of `awaited`. It then idles, or fails."""

    name = "player"
    first: list
    awaited: list
    reply: list
    bound: float = -1e9
    fails: bool = False

    def select(self, problem, search):
        search.evaluate(self.first)
        while search.best.tolist() != self.awaited:
            time.sleep(0.005)
        search.offer(self.reply)
        search.prove(self.bound)
        if self.fails:
            raise RuntimeError("snapped")
        time.sleep(search.seconds_left)


def players(fails=False):
    none, one, every = NONE.tolist(), ONE.tolist(), ALL.tolist()
    return Player(none, one, every, fails=fails), Player(one, every, one, objective(ALL))


def test_runs_hear_of_each_others_answers_and_stop_when_the_gap_closes(workers):
    assert objective(ALL) < objective(ONE) < objective(NONE)
    for _ in range(2):  # the workers outlive the runs that were stopped
        outcome = run_chain(workers, players())
        assert outcome.answer.selection(8).all() and outcome.bound == objective(ALL)
        assert (outcome.ending.status, outcome.evaluations) == ("finished", 2)
        assert outcome.seconds < 30


def test_a_run_that_fails_is_an_error_and_leaves_its_answer_to_the_others(workers):
    outcome = run_chain(workers, players(fails=True))
    assert outcome.answer.selection(8).all() and outcome.ending.status == "error"


class Replay:
    """Stands in for the workers, and sends the given events in each stage."""

    def __init__(self, *events):
        self.events, self.stages = events, 0

    def run(self, jobs, instance, listener, is_settled):
        self.stages += 1
        for kind, content in (*self.events, ("end", Ending("finished"))):
            listener(0, Event(kind, 0.0, 1, content))
        return [Ending("finished")]


def claim(selection, satisfaction):
    return "best", (Candidate.of(selection, satisfaction), -np.inf)


def test_the_answer_is_chosen_by_its_score_and_not_by_a_claim():
    outcome = run_chain(Replay(claim(ONE, None), claim(NONE, 1.0), claim(ALL, None)), [None])
    assert outcome.answer.selection(8).all() and outcome.best_seen == objective(ALL)


def test_the_last_best_is_scored_even_with_no_time_for_scoring(monkeypatch):
    monkeypatch.setattr(chain, "_SCORING_SECONDS", 0.0)
    events = claim(ONE, None), claim(ALL, None), ("offer", Candidate.of(NONE))
    assert run_chain(Replay(*events), [None]).answer.selection(8).all()


@pytest.mark.parametrize(("bound", "stages"), [(objective(ALL), 1), (-1e9, 2), (objective(NONE), 2)])
def test_only_a_bound_that_meets_the_answer_ends_the_chain(bound, stages):
    replay = Replay(claim(ALL, None), ("bound", bound))
    run_chain(replay, [None], [None])
    assert replay.stages == stages


def test_more_jobs_are_more_seeds_of_a_named_strategy():
    class BySeed:
        name = "by-seed"

        def select(self, problem, search):
            is_second_seed = search.rng.random() == np.random.default_rng(8).random()
            return np.arange(8) < (8 if is_second_seed else 1)

    scenario = vnbench.Scenario("small", INSTANCE)
    assert len(vnbench.solve(scenario, alpha=1e6, strategy=BySeed, seed=7, jobs=2).selected) == 8
