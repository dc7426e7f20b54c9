"""What a study costs beyond its runs: overhead, the gain from jobs, a soak with faults, and reopening."""

import argparse
import json
import logging
import os
import tempfile
import threading
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

import vnbench
from vnbench.results.reader import open_results


@dataclass(frozen=True)
class Sampler:
    """Scores random selections. Of each `period` seeds, one raises, one aborts and one hangs."""

    name = "sampler"
    tries: int = 1
    period: int = 0

    def select(self, problem, search):
        turn = search.rng.bit_generator.seed_seq.entropy % self.period if self.period else None
        if turn == 1:
            raise RuntimeError("on purpose")
        if turn == 2:
            os.abort()
        if turn == 3:
            time.sleep(3600)
        return min(search.rng.random((self.tries, len(problem.stations))) < 0.2, key=search.evaluate)


def timed(strategy: Sampler | str, scenario: str, out: Path, **terms):
    started = time.perf_counter()
    runs = vnbench.compare(strategy, scenario, out=out, report=False, quiet=True, **terms)
    return time.perf_counter() - started, runs


def overhead(folder: Path, count: int) -> None:
    timed(Sampler(), "thesis-prelim", folder / "warm", seeds=1)
    fixed, _ = timed(Sampler(), "thesis-prelim", folder / "one", seeds=1, jobs=1)
    seconds, runs = timed(Sampler(), "thesis-prelim", folder / "many", seeds=count, jobs=1)
    each = (seconds - sum(run.seconds for run in runs)) / count
    print(f"overhead: {1000 * each:.1f} ms each for {count:,} runs, with scoring and {fixed:.1f} s to start")


def bundled_overhead(folder: Path, count: int) -> None:
    """The difference between a short study and a longer one leaves out the start, with its imports."""
    names = [
        "ga[min_generations=0,max_generations=1]",
        "pymoo-nsga2",
        "deap-ga",
        "anneal",
        "lns",
        "benders",
        "sdep",
    ]
    for name in names:
        spare = []
        for size in (1, 1 + count):
            terms = {"alpha": list(range(1, size + 1)), "seeds": 1}
            if name.startswith("ga"):  # it runs once for all alphas
                terms = {"seeds": size}
            out = folder / f"{name}{size}"
            seconds, runs = timed(name, "demo", out, max_evals=5, time_limit=0.02, jobs=1, **terms)
            assert len({run.execution for run in runs}) == size and not runs.failed
            spare.append(seconds - sum(run.seconds for run in runs))
        print(f"overhead of {name}: {1000 * (spare[1] - spare[0]) / count:.1f} ms each for {count} runs")


def speed_up(folder: Path, count: int) -> None:
    one, two = (
        timed(Sampler(tries=5000), "thesis-prelim", folder / f"jobs{jobs}", seeds=count, jobs=jobs)[0]
        for jobs in (1, 2)
    )
    print(f"jobs: {count} runs take {one:.1f} s on one and {two:.1f} s on two, {one / two:.2f} times as fast")


def own_share(process: psutil.Process) -> int:
    """Its memory, with the pages that forks share divided among them."""
    usage = process.memory_full_info()
    return getattr(usage, "pss", usage.rss)


def soak(folder: Path, count: int) -> None:
    period, records = min(500, count), folder / "soak" / "runs.jsonl"
    samples, over = [], threading.Event()

    def weigh() -> None:
        caller = psutil.Process()
        while not over.wait(0.25):
            try:
                children = sum(map(own_share, caller.children(recursive=True)))
                samples.append((records.stat().st_size, caller.memory_info().rss, children))
            except (psutil.Error, FileNotFoundError):
                continue

    scales = threading.Thread(target=weigh)
    scales.start()
    try:
        seconds, runs = timed(Sampler(period=period), "demo", folder / "soak", seeds=count, time_limit=1)
    finally:
        over.set()
        scales.join()
    expected = [{1: "error", 2: "error", 3: "killed"}.get(seed % period, "finished") for seed in range(count)]
    wrong = sum(run.status != expected[run.seed] for run in runs)
    print(f"soak: {count:,} runs in {seconds:.0f} s, {dict(Counter(run.status for run in runs))}")
    print(
        f"  lost {count - len(runs)}, repeated {len(records.read_bytes().splitlines()) - len(runs)}, ", end=""
    )
    print(f"wrong status {wrong}, processes left {len(psutil.Process().children(recursive=True))}")
    # Once the last run is recorded, the caller reads all of them back to return them.
    during = np.array([sample for sample in samples if 0 < sample[0] < records.stat().st_size])
    for name, column in (("caller", 1), ("workers", 2)):
        peaks = [f"{part[:, column].max() / 1e6:.0f}" for part in np.array_split(during, 4) if len(part)]
        print(f"  peak MB of the {name} in each quarter: {', '.join(peaks)}")


def reopening(folder: Path, count: int) -> None:
    """The records are copies of a real one, under other seeds."""
    _, runs = timed(Sampler(), "demo", folder / "large", seeds=1)
    record = runs[0].to_dict()
    for size in (count // 10, count):
        with (runs.folder / "runs.jsonl").open("w") as file:
            print(json.dumps(record), file=file)
            for seed in range(1, size):
                name = f"{seed:020x}"
                print(json.dumps(record | {"seed": seed, "key": name, "execution": f"{name}.1"}), file=file)
        started = time.perf_counter()
        found = len(open_results(runs.folder).runs)
        opened = time.perf_counter() - started
        resumed, _ = timed(Sampler(), "demo", runs.folder, seeds=1)
        print(f"reopen: {found:,} records in {opened:.2f} s, {1e6 * opened / size:.0f} µs each; ", end="")
        print(f"a resume with nothing to do takes {resumed:.2f} s")


def main() -> None:
    parts = {
        "overhead": (overhead, 1000),
        "bundled": (bundled_overhead, 100),
        "jobs": (speed_up, 200),
        "soak": (soak, 2000),
        "records": (reopening, 100_000),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="a tenth of each size")
    for name, (_, size) in parts.items():
        parser.add_argument(
            f"--{name}", type=int, default=size, metavar="N", help=f"default {size}; 0 skips it"
        )
    arguments = parser.parse_args()
    logging.getLogger("vnbench").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        for name, (measure, _) in parts.items():
            if size := getattr(arguments, name) // (10 if arguments.small else 1):
                measure(Path(folder), size)


if __name__ == "__main__":
    main()
