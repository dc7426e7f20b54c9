"""A library that breeds a whole generation at once is stopped part way when the time is gone."""

import time

import pytest
from deap import tools
from pymoo.algorithms.soo.nonconvex import pso

from reference import random_instance, run
from vnbench.model import Goal
from vnbench_deap import DeapES, DeapGA
from vnbench_pymoo import PymooPSO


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
