"""A user's script, which has to pass `mypy --strict`. `assert_type` fails on a result that is `Any`."""

from pathlib import Path
from typing import assert_type

import numpy as np

import vnbench
from strategy import Cheapest


def best_run(runs: vnbench.Comparison) -> vnbench.Run:
    return min(runs, key=lambda run: run.cost or 0.0)


def main(out: Path) -> None:
    scenario = assert_type(vnbench.load_scenario("demo"), vnbench.Scenario)
    stations = assert_type(scenario.stations, vnbench.Stations)

    runs = vnbench.compare(
        [Cheapest, Cheapest(tries=2), "greedy"],
        scenario,
        alpha=[10, 20.5],
        seeds=range(2),
        max_evals=50,
        out=out / "runs",
        report=False,
        rerun="cheapest",
        quiet=True,
    )
    assert_type(runs[0], vnbench.Run)
    assert_type(runs[:2][0].label, str)
    assert_type(runs.folder, Path)
    best = best_run(runs)
    assert_type(best.goal, vnbench.Goal)
    assert_type(best.test, vnbench.Score | None)
    assert_type(best.gap, float | None)

    by_ids = assert_type(vnbench.evaluate(scenario, best.selected or []), vnbench.Evaluation)
    by_mask = vnbench.evaluate("demo", np.isin(stations.id, by_ids.selected), alpha=5)
    assert assert_type(by_mask.train.satisfaction, float) == by_ids.train.satisfaction

    plan = assert_type(vnbench.solve(scenario, strategy=Cheapest(), time_limit="5s", quiet=True), vnbench.Run)
    result = vnbench.saa(select=plan.selected, samples=[2], replications=2, out=out / "saa", report=False)
    assert_type(result.recommended, vnbench.GapEstimate | None)
    print(vnbench.__version__, best.label, assert_type(result.sizes[0].gap_limit, float))


def mistakes() -> None:
    """Each of these has to be an error, since `--strict` reports an ignore that is not needed."""
    vnbench.compar("greedy")  # type: ignore[attr-defined]
    vnbench.compare(5)  # type: ignore[arg-type]
    vnbench.solve(seed="one")  # type: ignore[arg-type]


if __name__ == "__main__":
    main(Path("runs"))
