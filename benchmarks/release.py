"""The 0/1 evaluator and a move, beside those of an earlier commit. Give the folder of its checkout.

The two take turns, each in a process of its own, and the fastest turn of each counts.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from cases import source

_TURNS = 4
# Only public names, so that any release can run it.
_PROGRAM = """
import sys, time, json
import numpy as np
import vnbench

class Timer:
    name = "timer"

    def select(self, problem, search):
        stations, rng = problem.stations, np.random.default_rng(0)
        needed = 1.2 * problem.samples[0].demand.sum() / stations.capacity.sum()
        selections = rng.random((40, len(stations))) < needed
        z, walk = selections[0], search.walk(selections[0])
        moves = list(zip(*(rng.choice(np.flatnonzero(side), 300).tolist() for side in (~z, z))))
        works = {
            "an evaluation": (search.evaluate, selections),
            "a move with a threshold": (lambda move: (walk.move(*move, walk.objective), walk.undo()), moves),
            "a move in full": (lambda move: (walk.move(*move), walk.undo()), moves),
        }
        for what, (work, inputs) in works.items():
            passes = []
            for _ in range(3 if len(stations) > 500 else 30):
                started = time.perf_counter()
                for each in inputs:
                    work(each)
                passes.append((time.perf_counter() - started) / len(inputs))
            search.note(**{what: min(passes)})
        return z

runs = vnbench.compare(strategies=[Timer()], scenario=sys.argv[1:], seeds=1, jobs=1, out="runs", report=False)
seconds = {f"{run.scenario}, {what}": each for run in runs for what, each in run.notes.items()}
json.dump(seconds, open("seconds.json", "w"))
"""


def _seconds(checkout: Path) -> dict[str, float]:
    scenarios = [source(name) for name in ("fixed-prelim", "fixed-case2", "fixed-city")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(checkout), str(checkout / "plugins")])}
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", _PROGRAM, *scenarios]
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
        return json.loads(Path(folder, "seconds.json").read_text())


if __name__ == "__main__":
    checkouts = Path(sys.argv[1]).resolve(), Path(__file__).resolve().parents[1]
    turns = [[_seconds(checkout) for checkout in checkouts] for _ in range(_TURNS)]
    for what in turns[0][0]:
        earlier, now = (min(turn[side][what] for turn in turns) for side in (0, 1))
        print(f"{what}: {earlier * 1e6:.1f} → {now * 1e6:.1f} µs, {now / earlier:.2f} ×")
