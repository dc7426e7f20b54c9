"""`solve` for 30 s on covering instances, beside the records and beside HiGHS and CP-SAT on the plain model.

Name the solvers to run, and give `--only` a regular expression for the instances. CP-SAT needs `ortools`,
in an environment of its own because it brings its own HiGHS: give that interpreter as `--ortools`.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import vnbench
from covering_files import Record, fresh_draws, records

SECONDS = 30


def value_of(record: Record, selection: np.ndarray) -> float:
    """Score a selection without vnbench: its cost, or the demand covered. NaN if it is infeasible."""
    sample, cost = record.instance.samples[0], record.instance.stations.cost[selection].sum()
    covered = sample.links @ selection > 0
    if record.goal.kind == "target":
        return cost if covered.all() else np.nan
    return sample.demand[covered].sum() if cost <= record.goal.value else np.nan


def by_solve(record: Record) -> tuple[np.ndarray, float, float]:
    found = vnbench.solve(
        vnbench.Scenario(record.name, record.instance),
        **{record.goal.kind: record.goal.value},
        time_limit=SECONDS,
        quiet=True,
    )
    bound = np.nan if found.bound is None else record.goal.magnitude(found.bound)
    unit = record.instance.samples[0].demand.sum() if record.goal.kind == "budget" else 1
    return np.isin(record.instance.stations.id, found.selected), bound * unit, found.seconds


def by_plain_model(record: Record, solver: str, python: str) -> tuple[np.ndarray, float, float]:
    sample, budget = record.instance.samples[0], record.goal.value if record.goal.kind == "budget" else -1
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "given.npz"), Path(folder, "found.npz")
        arrays = {"starts": sample.links.indptr, "stations": sample.links.indices, "demand": sample.demand}
        np.savez(given, **arrays, cost=record.instance.stations.cost, budget=budget)
        arguments = [solver, given, found, str(SECONDS), str(os.cpu_count())]
        subprocess.run([python, Path(__file__).with_name("plain_covering.py"), *arguments], check=True)
        with np.load(found) as result:
            return result["selection"], float(result["bound"]), float(result["seconds"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="+", choices=["solve", "highs", "cp-sat"])
    parser.add_argument("--only", default="")
    parser.add_argument("--ortools", default=sys.executable)
    given = parser.parse_args()
    for record in [*records(given.only), *fresh_draws(given.only)]:
        for solver in given.solvers:
            if solver == "solve":
                selection, bound, seconds = by_solve(record)
            else:
                python = given.ortools if solver == "cp-sat" else sys.executable
                selection, bound, seconds = by_plain_model(record, solver, python)
            value = value_of(record, selection)
            behind = record.goal.sort_key(value - record.best_known) / record.best_known
            print(
                f"{record.name}, {solver}: {value:.0f}, {behind:z.3%} behind {record.best_known:.0f};",
                f"bound {bound:.1f}; {seconds:.0f} s",
                flush=True,
            )
            if behind < 0:
                print("  a new record:", np.flatnonzero(selection).tolist())
