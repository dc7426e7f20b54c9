"""Exports the runs' convergence in the format of IOHprofiler, which IOHanalyzer reads.

A contest is a *function* there, and a label an *algorithm*. Files are named by numbers, never by users' text.
"""

import json
import tempfile
from importlib.metadata import version
from pathlib import Path

import numpy as np

from vnbench.analysis.standings import Contest, Standing
from vnbench.errors import InputError
from vnbench.report.data import ReportData
from vnbench.results.record import Run

_COLUMNS = ("evaluations", "raw_y", "seconds")
_MOST_DIMENSIONS = 65_535  # the reader keeps them in 16 bits


def write_ioh(data: ReportData, folder: Path) -> None:
    """Write a pair of files for each label and contest. The folder must be new or empty."""
    labels = list(dict.fromkeys(run.label for run in data.runs))
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError(
                f"--ioh: {folder} is not empty, and its files would be read too. Give a new folder."
            )
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".ioh-", dir=folder) as scratch:
            for number, contest in enumerate(data.contests, 1):
                for standing in contest.standings:
                    own = Path(scratch, f"strategy-{labels.index(standing.label) + 1}")
                    _write_standing(data, contest, number, standing, own)
            for own in sorted(Path(scratch).iterdir()):
                own.replace(folder / own.name)
    except OSError as error:
        raise InputError(f"--ioh: cannot write to {folder}: {error.strerror}. Give another folder.") from None


def _write_standing(
    data: ReportData, contest: Contest, number: int, standing: Standing, folder: Path
) -> None:
    runs = [run for run in standing.runs if run.status != "unsupported"]
    if not runs:
        return
    lines, summaries = [], []
    for run in runs:
        steps = _steps(data, contest, run)
        lines.append(" ".join(_COLUMNS))
        lines += [f"{count} {_digits(value)} {_digits(seconds)}" for count, (value, seconds) in steps.items()]
        best = min(steps, key=lambda count: contest.goal.sort_key(steps[count][0]))
        summaries.append(
            {"instance": 1, "evals": max(steps), "best": {"evals": best, "y": steps[best][0], "x": []}}
        )
    dimension = min(data.outlines[contest.instance].stations, _MOST_DIMENSIONS)
    path = f"data_f{number}/IOHprofiler_f{number}_DIM{dimension}.dat"
    description = {
        "version": version("vnbench"),
        "suite": "vnbench",
        "function_id": number,
        "function_name": data.title(contest),
        "maximization": contest.higher_is_better,
        "algorithm": {"name": standing.label, "info": f"train {contest.measure}"},
        "attributes": _COLUMNS,
        "scenarios": [{"dimension": dimension, "path": path, "runs": summaries}],
    }
    (folder / path).parent.mkdir(parents=True)
    (folder / path).write_text("\n".join(lines) + "\n")
    (folder / f"IOHprofiler_f{number}.json").write_text(json.dumps(description, indent=1) + "\n")


def _steps(data: ReportData, contest: Contest, run: Run) -> dict[int, tuple[float, float]]:
    """Return the answer's train measure and the seconds, by evaluations.

    The reader knows the start of a run by evaluation 1. So a run begins there, at the worst measure possible.
    """
    goal = contest.goal
    value = goal.measure_of(data.outlines[contest.instance].total_cost, 0.0)
    steps = {1: (value, 0.0)}
    for seconds, evaluations, cost, satisfaction in data.results.trace(run).answers.tolist():
        if goal.feasible(cost, satisfaction):
            value = goal.measure_of(cost, satisfaction)
            steps[max(1, int(evaluations))] = value, seconds
    if run.evaluations > max(steps):
        steps[run.evaluations] = value, run.seconds
    return steps


def _digits(number: float) -> str:
    return np.format_float_positional(number, trim="0")
