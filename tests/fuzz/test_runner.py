"""The runner reports each kind of failure with its seed, and goes on."""

import os
import signal
import time
from collections import Counter

from fuzz.runner import Result, fuzz, seeds_for


def misbehave(seed):
    if seed == 11:
        os.kill(os.getpid(), signal.SIGKILL)
    if seed == 13:
        return Result(faults=["a wrong figure"])
    return Result(counts=Counter(checks=2))


def test_a_crash_and_a_fault_are_reported_and_the_next_seed_follows(capsys):
    counts = fuzz(misbehave, range(10, 15))
    assert counts == Counter(cases=5, failures=2, crashes=1, checks=6)
    printed = capsys.readouterr().out
    assert "SEED=11 MINUTES=0\n  crashed" in printed
    assert "SEED=13 MINUTES=0\n  a wrong figure" in printed


def test_a_hang_is_reported_and_the_next_seed_follows(capsys):
    assert fuzz(time.sleep, [600, 601], hang_seconds=0.2) == Counter(cases=2, failures=2, hangs=2)
    assert "SEED=601 MINUTES=0\n  hung" in capsys.readouterr().out


def test_no_time_checks_one_seed():
    assert list(seeds_for(0, first=7)) == [7]
