"""Goes through seeds in a child process, so that a crash or a hang in native code costs only its own case."""

import faulthandler
import itertools
import multiprocessing
import time
from collections import Counter
from dataclasses import dataclass, field

_HANG_SECONDS = 180


@dataclass
class Result:
    """What a case was, what it counted, and a message for each fault."""

    words: str = ""
    counts: Counter = field(default_factory=Counter)
    faults: list = field(default_factory=list)


def fuzz(check, seeds, hang_seconds=_HANG_SECONDS):
    """Call `check` on each seed, print each failure as it comes, and print and return the counts."""
    counts = Counter(cases=0, failures=0)
    child = _Child(check)
    try:
        for seed in seeds:
            if not child.is_alive():
                child = _Child(check)
            result = child.check(seed, hang_seconds)
            counts.update(result.counts, cases=1)
            if result.faults:
                counts["failures"] += 1
                print(describe(seed, result), flush=True)
    except KeyboardInterrupt:
        print("Interrupted.")
    finally:
        child.stop()
    print(", ".join(f"{name}: {count}" for name, count in counts.items()))
    return counts


def seeds_for(seconds, first):
    """Yield `first`, and the seeds after it until the time is up."""
    stop_at = time.monotonic() + seconds
    for seed in itertools.count(first):
        yield seed
        if time.monotonic() >= stop_at:
            return


def describe(seed, result):
    """Return a failed case's faults, with the command that replays it."""
    lines = [f"FAILED: make fuzz SEED={seed} MINUTES=0", result.words, *result.faults]
    return "\n  ".join(line for line in lines if line)


class _Child:
    """A process that checks the seeds that it is sent."""

    def __init__(self, check):
        context = multiprocessing.get_context("spawn")
        self._pipe, its_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(its_end, check), daemon=True)
        self._process.start()
        its_end.close()

    def check(self, seed, hang_seconds):
        try:
            self._pipe.send(seed)
            if self._pipe.poll(hang_seconds):
                return self._pipe.recv()
        except (EOFError, ConnectionError):
            self._process.join()
            return Result(counts=Counter(crashes=1), faults=[f"crashed: exit code {self._process.exitcode}"])
        self.stop()
        return Result(counts=Counter(hangs=1), faults=[f"hung: no result after {hang_seconds} s"])

    def is_alive(self):
        return self._process.is_alive()

    def stop(self):
        self._process.kill()
        self._process.join()


def _serve(pipe, check):
    faulthandler.enable()
    while True:
        pipe.send(check(pipe.recv()))
