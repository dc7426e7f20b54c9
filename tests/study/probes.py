"""A one-file plugin of strategies that behave well or badly on demand."""

import ctypes
import gc
import os
import random
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import vnbench


@dataclass(frozen=True)
class Guess:
    """Draws from every generator there is. With `log`, each call leaves a line with its process ids."""

    name = "guess"
    goals = ("alpha", "target", "budget")
    tries: int = 20
    pause: float = 0.0
    log: str = ""

    def select(self, problem, search):
        if self.log:
            with Path(self.log).open("a") as file:
                file.write(f"{os.getpid()} {os.getppid()}\n")
        time.sleep(self.pause)
        search.note(
            drawn=[random.random(), np.random.random(), next(iter(set(problem.stations.id.tolist())))]
        )
        return min(search.rng.random((self.tries, len(problem.stations))) < 0.4, key=search.evaluate)


@dataclass(frozen=True)
class First:
    """Leases the first `count` stations, and can claim any bound."""

    name = "first"
    count: int = 2
    bound: float | None = None
    deterministic = True
    uses_alpha = False

    def select(self, problem, search):
        if self.bound is not None:
            search.prove(self.bound)
        return np.arange(len(problem.stations)) < self.count


@dataclass(frozen=True)
class Exhaustive:
    name = "exhaustive"
    deterministic = True
    exact = True

    def select(self, problem, search):
        size = len(problem.stations)
        selections = (np.arange(2**size)[:, None] >> np.arange(size)) & 1
        objectives = search.evaluate(selections)
        search.prove(objectives.min())
        search.offer_front(selections[[3, 0, 1]])
        return selections[objectives.argmin()]


@dataclass(frozen=True)
class Faulty:
    name = "faulty"
    how: str = "throw"
    log: str = ""
    deterministic = True

    def select(self, problem, search):
        misbehave = getattr(self, self.how)
        search.offer(np.arange(len(problem.stations)) < 3)
        search.note(pid=os.getpid())
        answer = misbehave(problem, search)
        return np.zeros(len(problem.stations), bool) if answer is None else answer

    def throw(self, problem, search):
        raise RuntimeError(f"no [bold]luck[/] in {Path(__file__).resolve()}")

    def exit(self, problem, search):
        sys.exit(0)

    def vanish(self, problem, search):
        os._exit(7)

    def abort(self, problem, search):
        os.abort()

    def shape(self, problem, search):
        return [True]

    def decline(self, problem, search):
        raise vnbench.Unsupported("not today")

    def chatter(self, problem, search):
        print("from Python")
        ctypes.CDLL(None).puts(b"from C")

    def thread(self, problem, search):
        threading.Thread(target=time.sleep, args=[60], daemon=True).start()

    def spawn(self, problem, search):
        helper = subprocess.Popen(["sleep", "60"], start_new_session=sys.platform == "linux")
        search.note(helper=helper.pid)
        if self.log:
            Path(self.log).write_text(f"{os.getpid()} {os.getppid()} {helper.pid}\n")

    def hang(self, problem, search):
        self.spawn(problem, search)
        time.sleep(60)

    def hog(self, problem, search):
        subprocess.run([sys.executable, "-c", "import time; x = b'x' * 700_000_000; time.sleep(60)"])

    def vandalise(self, problem, search):
        problem.samples[0].links.data = problem.samples[0].links.data * 0
        problem.stations.cost.flags.writeable = True

    def census(self, problem, search):
        gc.unfreeze()  # or what this process inherited at its fork is not listed
        samples = [each for each in gc.get_objects() if type(each) is type(problem.samples[0])]
        links = sum(sample.links.sum() for sample in problem.samples)
        search.note(points=sorted({len(sample.demand) for sample in samples}), links=links)

    def once(self, problem, search):
        if not Path(self.log).exists():
            Path(self.log).touch()
            raise RuntimeError("the first time")


@vnbench.hookimpl
def vnbench_strategies():
    return [Guess, First, Exhaustive, Faulty]
