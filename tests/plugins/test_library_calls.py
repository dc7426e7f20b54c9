"""A long call into a library does not keep a run from ending when the time is gone."""

import threading
import time

import mip
import pytest
from deap import tools
from pymoo.algorithms.soo.nonconvex import pso

from reference import random_instance, run
from vnbench.model import Goal
from vnbench_deap import DeapES, DeapGA
from vnbench_pymoo import PymooPSO
from vnbench_sdep import Sdep, solvers


@pytest.mark.parametrize(
    ("strategy", "module", "operator", "calls_made"),
    [
        (DeapGA(), tools, "mutFlipBit", 2),  # one mutation calls it for the leased stations and for the rest
        (DeapES(), tools, "mutFlipBit", 2),
        (PymooPSO(), pso, "pso_equation", 1),
    ],
)
def test_breeding_stops_at_the_limit(strategy, module, operator, calls_made, monkeypatch):
    calls, original = [], getattr(module, operator)

    def use_up_the_time(*arguments, **options):
        result = original(*arguments, **options)
        calls.append(operator)
        return result

    monkeypatch.setattr(module, operator, use_up_the_time)
    monkeypatch.setattr(time, "perf_counter", lambda: 100.0 * len(calls))
    outcome, _ = run(strategy, random_instance(1, stations=300), Goal("alpha", 12))
    assert (outcome.ending.status, len(calls)) == ("budget", calls_made)
    assert outcome.answer is not None


def test_sdep_does_not_wait_for_a_model_that_is_slow_to_hand_over(monkeypatch):
    entered, released, returned = threading.Event(), threading.Event(), threading.Event()

    def hand_over(objective):
        entered.set()
        released.wait(20)
        returned.set()
        raise RuntimeError("the test is over")

    monkeypatch.setattr(mip, "minimize", hand_over)
    # The clock stands still, so the only wait is the half second that this leaves.
    monkeypatch.setattr(time, "perf_counter", lambda: 0.0)
    monkeypatch.setattr(solvers, "_SECONDS_TO_RETURN", 59.5)
    outcome, _ = run(Sdep(), random_instance(1, stations=20), Goal("alpha", 12), seconds=60)
    assert entered.wait(20)
    assert not returned.is_set()
    released.set()
    assert outcome.ending.status == "budget"
    assert outcome.answer is not None
