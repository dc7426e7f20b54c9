"""The supervisor contains whatever a strategy does wrong."""

import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil
import pytest

from reference import random_instance
from vnbench.execution import monitor
from vnbench.execution.supervisor import Job, Supervisor
from vnbench.hooks import Plugins
from vnbench.model import Goal
from vnbench.strategy.budget import Limits
from vnbench.strategy.specs import parse_strategies

INSTANCE = random_instance(0)


@pytest.fixture(scope="module")
def supervisor():
    with Supervisor() as supervisor:
        yield supervisor


def job(text, seconds=30, **terms):
    (spec,) = parse_strategies(text, Plugins([Path(__file__).parents[1] / "study/probes.py"]))
    strategy = spec.build(spec.options)
    return Job(strategy, Goal("alpha", 10), 0, Limits(seconds), file=spec.offered.file, **terms)


@pytest.mark.parametrize(
    ("how", "status", "message"),
    [
        ("throw", "error", "RuntimeError: no"),
        ("exit", "error", "SystemExit"),
        ("shape", "error", "shape (1,)"),
        ("decline", "unsupported", "not today"),
        ("vanish", "error", "exited with status 7"),
        ("abort", "error", "SIGABRT"),
    ],
)
def test_a_fault_costs_its_own_run_only(supervisor, how, status, message):
    outcome = supervisor.run(job(f"faulty[how={how}]"), INSTANCE)
    assert (outcome.ending.status, outcome.answer) == (status, None)
    assert message in outcome.ending.message
    assert supervisor.run(job("first"), INSTANCE).ending.status == "finished"


def test_the_traceback_has_the_authors_lines_and_none_of_the_frameworks(supervisor):
    traceback = supervisor.run(job("faulty"), INSTANCE).ending.traceback
    assert "in throw\n    raise RuntimeError(" in traceback
    assert "attempt.py" not in traceback


def test_a_run_cannot_change_the_instance_of_the_next(supervisor):
    before = supervisor.run(job("faulty[how=census]"), INSTANCE).notes
    vandal = supervisor.run(job("faulty[how=vandalise]"), INSTANCE)
    assert "WRITEABLE" in vandal.ending.message
    after = supervisor.run(job("faulty[how=census]"), INSTANCE).notes
    assert len({before.pop("pid"), after.pop("pid"), os.getpid()}) == 3
    assert after == before


def test_a_hang_is_killed_with_all_it_started_and_keeps_its_offer(supervisor, lab):
    outcome = supervisor.run(job("faulty[how=hang]", seconds=0.5), INSTANCE)
    assert outcome.ending.status == "killed"
    assert outcome.seconds >= 2.5
    assert outcome.answer.selection(8).tolist() == [True] * 3 + [False] * 5
    lab.wait_until_gone([outcome.notes["pid"], outcome.notes["helper"]])


@pytest.mark.parametrize("how", ["thread", "spawn"])
def test_what_a_run_leaves_running_is_ended(supervisor, lab, how):
    outcome = supervisor.run(job(f"faulty[how={how}]"), INSTANCE)
    assert outcome.ending.status == "finished"
    lab.wait_until_gone(list(outcome.notes.values()))


def test_the_memory_limit_counts_the_processes_that_a_strategy_starts(supervisor):
    assert supervisor.run(job("guess[pause=0.3]", memory=600e6), INSTANCE).ending.status == "finished"
    ending = supervisor.run(job("faulty[how=hog]", memory=600e6), INSTANCE).ending
    assert (ending.status, ending.message) == ("killed", "it went over the memory limit of 600 MB")


def test_a_run_is_made_again_when_its_guard_is_stopped_from_outside(supervisor):
    stopped = []

    def stop_the_guard_once(event):
        if event.kind == "start" and not stopped:
            stopped.append(supervisor.start().pid)
            os.kill(stopped[0], signal.SIGTERM)

    assert supervisor.run(job("guess[pause=0.5]"), INSTANCE, stop_the_guard_once).ending.status == "finished"
    assert not psutil.pid_exists(stopped[0])


def test_an_interrupt_ends_the_worker_and_passes_on(supervisor, lab):
    notes = {}

    def interrupt(event):
        notes.update(event.content if event.kind == "note" else {})
        if "helper" in notes:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        supervisor.run(job("faulty[how=hang]"), INSTANCE, interrupt)
    lab.wait_until_gone(list(notes.values()))


def test_warm_up_is_off_the_clock_but_cannot_hang_for_ever(supervisor, monkeypatch):
    @dataclass
    class Slow:
        name = "slow"
        seconds: float

        def warm_up(self):
            time.sleep(self.seconds)

        def select(self, problem, search):
            return search.start

    start = np.arange(8) == 4
    outcome = supervisor.run(Job(Slow(1), Goal("alpha", 1), 0, Limits(0.5), start), INSTANCE)
    assert (outcome.ending.status, outcome.answer.selection(8).tolist()) == ("finished", start.tolist())
    monkeypatch.setattr(monitor, "WARM_UP_SECONDS", 0.3)
    ending = supervisor.run(Job(Slow(60), Goal("alpha", 1), 0, Limits(0.1)), INSTANCE).ending
    assert (ending.status, ending.message) == ("killed", "it took over 0.3 s to load and warm up")
