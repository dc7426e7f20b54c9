"""Runs copies of bundled strategies on the quick suite, as a stranger's plugin, with and without load.

It prints how each copy ranks against its stored original, and how many evaluations it got against that one's.
On the reference machine, --save stores the calibration error: the largest such difference, or the largest
change that a calibration made to the limits without load.
"""

import contextlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import vnbench
from make_suites import save
from vnbench.analysis.runs import short_of_cpu
from vnbench.analysis.suite import SuiteRanking
from vnbench.report.wording import pair_finding
from vnbench.results.reference import Suite, open_with_reference
from vnbench.suites.catalogue import DATA, NAMES

ORIGINALS = ("lns", "anneal", "deap-ga")
PLUGIN = f"""
import vnbench
from vnbench_deap import vnbench_strategies as deap
from vnbench_lns import vnbench_strategies as lns
from vnbench_local import vnbench_strategies as local

for original in (*deap(), *lns(), *local()):
    if original.name in {ORIGINALS}:
        globals()["Copy" + original.__name__] = type(
            "Copy" + original.__name__, (original,), {{"name": "copy-" + original.name}}
        )
del deap, lns, local

@vnbench.hookimpl
def vnbench_strategies():
    return [cls for name, cls in globals().items() if name.startswith("Copy")]
"""
# Busy processes, and whether the calibration sees them.
CONDITIONS = [(0, True), (1, True), (2, True), (2, False)]


@contextlib.contextmanager
def load(processes: int) -> Iterator[None]:
    busy = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(processes)]
    try:
        yield
    finally:
        for process in busy:
            process.kill()
            process.wait()


def check(folder: Path, processes: int, seen: bool) -> list[float]:
    """Print a line for each copy, and return the ratios that a perfect calibration would make 1."""
    plugin, out = folder / "copies.py", folder / f"{processes}-{seen}"
    plugin.write_text(PLUGIN)
    shared = {"suite": "quick", "plugins": plugin, "out": out, "report": False, "quiet": True}
    if not seen:
        vnbench.compare("greedy", **shared)  # the folder keeps this calibration
    with load(processes):
        # Other seeds than the stored ones, so that a copy cannot agree by retracing the same search.
        made = vnbench.compare([f"copy-{name}" for name in ORIGINALS], seeds=[2, 3], **shared)
    ranking = SuiteRanking(open_with_reference(out))
    labels, ranks = ranking.overall.labels, ranking.overall.mean_ranks
    when = "before" if seen else "after"
    print(f"{processes} busy, from {when} the calibration: limits × {ranking.results.scales[0]}, ", end="")
    print(f"{len(short_of_cpu(made))} of {len(made)} runs flagged")
    ratios = []
    for name in ORIGINALS:
        copy, original = labels.index(f"copy-{name}"), labels.index(name)
        work = [
            geometric_mean(
                max(1, run.evaluations) for run in ranking.results.runs if run.label == labels[index]
            )
            for index in (copy, original)
        ]
        ratios.append(work[0] / work[1])
        print(
            f"  {name}: mean rank {ranks[copy]:.1f} against {ranks[original]:.1f}, place {copy + 1} against "
            f"{original + 1}, {pair_finding(ranking.overall, copy, original)}, "
            f"{ratios[-1]:.2f} × the evaluations",
            flush=True,
        )
    calibrated_idle = not (processes and seen)
    return (ratios if seen else []) + (ranking.results.scales if calibrated_idle else [])


if __name__ == "__main__":
    errors = []
    with tempfile.TemporaryDirectory() as scratch:
        for processes, seen in CONDITIONS:
            ratios = check(Path(scratch), processes, seen)
            errors += [abs(ratio - 1) for ratio in ratios]
    print(f"calibration error: up to {max(errors):.0%}")
    if "--save" in sys.argv:
        for name in NAMES:
            save(replace(Suite.read(DATA / name), calibration_error=round(max(errors), 2)))
