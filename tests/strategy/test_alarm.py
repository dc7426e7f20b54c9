"""An evaluation that outlasts the time limit gives up, and its result is never used."""

import time

import numpy as np
import pytest

from reference import lp_satisfaction, random_instance
from vnbench.errors import BudgetSpent
from vnbench.model import Goal, Problem
from vnbench.slicing.evaluator import evaluator_for
from vnbench.slicing.protocols import new_alarm
from vnbench.strategy import watchdog
from vnbench.strategy.attempt import attempt
from vnbench.strategy.budget import BudgetTracker, Limits
from vnbench.strategy.outcome import Outcome
from vnbench.strategy.search import Search

GOAL = Goal("alpha", 100)
HALF = np.arange(12) % 2 == 0


def crowded(graded):
    return random_instance(3, stations=12, points=60, graded=graded)


@pytest.mark.parametrize("graded", [False, True])
def test_the_kernels_give_up_until_the_next_restart(graded):
    instance, alarm = crowded(graded), new_alarm()
    evaluator, more = evaluator_for(instance), HALF | (np.arange(12) == 1)
    evaluator.restart(alarm)
    kept = evaluator.kept(more)
    alarm[0] = True
    right = lp_satisfaction(instance, HALF)
    assert evaluator.satisfaction(HALF) != pytest.approx(right)
    kept.move([], [1], 0.0, False)
    assert kept.satisfaction != pytest.approx(right)
    evaluator.restart()
    assert evaluator.satisfaction(HALF) == pytest.approx(right)


@pytest.mark.parametrize("graded", [False, True])
@pytest.mark.parametrize(
    "call",
    [
        lambda search, walk: search.evaluate(~HALF),
        lambda search, walk: search.cuts(HALF / 2),
        lambda search, walk: search.walk(~HALF),
        lambda search, walk: walk.move(add=1),
        lambda search, walk: walk.move(drop=0, min_satisfaction=1.0),
    ],
)
def test_no_result_is_used_once_the_alarm_is_set(call, graded):
    instance, events = crowded(graded), []
    tracker, evaluator = (
        BudgetTracker(Problem(instance, GOAL), Limits(600), events.append),
        evaluator_for(instance),
    )
    evaluator.restart(tracker.alarm)
    search = Search(tracker, evaluator, 0, None)
    walk = search.walk(HALF)
    tracker.set_alarm_if_late()
    assert not tracker.alarm[0]
    tracker.alarm[0] = True
    with pytest.raises(BudgetSpent):
        call(search, walk)
    assert [event.kind for event in events if event.kind != "tick"] == ["best"]
    assert (walk.selection == HALF).all()


def test_a_run_ends_within_a_long_evaluation_and_keeps_its_earlier_answer(monkeypatch):
    instance, outcome, now = crowded(False), Outcome(5), [0.0]
    evaluator = evaluator_for(instance)
    monkeypatch.setattr(watchdog, "_POLL_SECONDS", 0.01)
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])

    def slice_until_the_alarm(z):
        now[0] = 6.0
        for _ in range(2000):
            if evaluator._network.alarm[0]:
                return 1.0
            time.sleep(0.01)
        raise AssertionError("the alarm was never set")

    class Slow:
        def select(self, problem, search):
            search.evaluate(HALF)
            with monkeypatch.context() as patch:
                patch.setattr(evaluator, "satisfaction", slice_until_the_alarm)
                search.evaluate(np.zeros(12, bool))
            raise AssertionError("a result that was given up was returned")

    attempt(Slow(), Problem(instance, GOAL), evaluator, 0, Limits(5), outcome.handle_event, catch=False)
    assert outcome.ending.status == "budget"
    assert (outcome.best.selection(12) == HALF).all()
    assert evaluator.satisfaction(HALF) == pytest.approx(lp_satisfaction(instance, HALF))
