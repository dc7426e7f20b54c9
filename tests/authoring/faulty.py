"""A sound strategy, with a switch for each way to break it."""

import contextlib
import os
import time
from dataclasses import dataclass

import numpy as np

import vnbench


@dataclass(frozen=True)
class Faulty:
    name = "faulty"
    fault: str = ""

    @property
    def deterministic(self):
        return self.fault == "seeded"

    @property
    def uses_alpha(self):
        return self.fault != "reads alpha"

    @property
    def exact(self):
        return self.fault == "inexact"

    @property
    def goals(self):
        if self.fault.startswith("declares"):
            return ("alpha", "budget")
        return ("alpha", "target") if self.fault == "ignores goal" else ("alpha",)

    @property
    def proves_with_interference(self):
        return self.fault == "declares interference"

    @property
    def proves_with_required(self):
        return self.fault == "declares required"

    def select(self, problem, search):
        stations = len(problem.stations)
        raises = {
            "one station": stations == 1,
            "nothing in range": not any(sample.links.nnz for sample in problem.samples),
            "a free station": not problem.stations.cost.all(),
            "alpha = 0": problem.alpha == 0,
            "several providers": len(problem.providers) > 1,
            "graded links": problem.graded and problem.monotone,
            "a link table": not problem.geometric,
            "interference": not problem.monotone,
            "a required station": problem.stations.required.any(),
        }
        if raises.get(self.fault):
            raise ZeroDivisionError("the author's mistake")
        if self.fault == "crashes" and stations == 1:
            os._exit(3)
        if self.fault == "hangs" and search.seconds_left <= 0.5:
            time.sleep(600)
        if self.fault == "declines":
            raise vnbench.Unsupported("never")
        if self.fault == "false bound":
            search.prove(-0.01)
        if self.fault.startswith("declares"):
            # Both hold only while leasing everything serves the most, and leasing nothing costs nothing.
            most = search.satisfaction(np.ones(stations, bool))
            search.prove(problem.objective(0, most))
            search.prove(problem.objective(0, most) + 99 * problem.stations.cost_of(np.zeros(stations, bool)))
            return np.zeros(stations, bool)
        if self.fault in ("wrong shape", "ignores goal", "inexact"):
            return np.zeros(stations + (self.fault == "wrong shape"), bool)
        while self.fault == "swallows the budget" and search.evaluations_left < 9 and search.seconds_left:
            with contextlib.suppress(vnbench.BudgetSpent):
                search.evaluate(np.zeros(stations, bool))
        rng = np.random.default_rng() if self.fault == "unseeded" else search.rng
        return min(rng.random((20, stations)) < 0.3, key=search.evaluate)


@vnbench.hookimpl
def vnbench_strategies():
    return [Faulty]
