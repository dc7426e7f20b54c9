"""Measures how fast runs are here, against the machine that made a suite's stored runs."""

import logging
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from vnbench.errors import InputError
from vnbench.execution.machine import cores
from vnbench.hooks import Plugins
from vnbench.results.folder import Manifest
from vnbench.results.reference import Suite
from vnbench.results.store import stored_manifest
from vnbench.scenario import shipped
from vnbench.strategy.specs import parse_strategies
from vnbench.study.design import Case, Entry, Study
from vnbench.study.grids import check_same_suite
from vnbench.study.runner import run_study
from vnbench.suites.probe import Probe

_SECONDS = 0.5
_LEAST_RUNS = 16

log = logging.getLogger("vnbench")


def measure_speed(jobs: int | None = None, **backend: Any) -> float:
    """Return the probe's evaluations a second. `backend` has the other keywords of `run_study`.

    Its runs are made as the suite's will be, and timed by the wall clock, so any load on the machine counts.
    """
    plugins = Plugins([])
    case = Case(shipped()["suite/town"], seeds=range(max(_LEAST_RUNS, jobs or cores())), time_limit=_SECONDS)
    study = Study([case], [Entry(spec) for spec in parse_strategies(Probe, plugins)])
    with tempfile.TemporaryDirectory(prefix="vnbench-") as folder:
        runs = run_study(study, plugins, Path(folder), jobs=jobs, **backend).runs
    evaluations = sum(run.evaluations for run in runs)
    if not evaluations or any(run.failed for run in runs):
        raise InputError("the calibration could not be run. Try again when the machine is less busy.")
    return evaluations / sum(run.seconds for run in runs)


def calibrated(study: Study, suite: Suite, out: Path | None, jobs: int | None, **backend: Any) -> Study:
    """Scale a suite's time limits so that a run here does as much as a stored one.

    A folder keeps its first factor, since its runs could not be resumed under another.
    """
    scale = stored_scale(study, out)
    if scale is None:
        log.info("Calibrating the time limits.")
        scale = float(f"{suite.speed / measure_speed(jobs, **backend):.3g}")
    return scaled(study, scale)


def stored_scale(study: Study, out: Path | None) -> float | None:
    """Return the factor on the time limits of a suite's folder, if it has one yet."""
    manifest = stored_manifest(out) if out else Manifest()
    check_same_suite(study, manifest)
    return manifest.time_scale


def scaled(study: Study, scale: float) -> Study:
    """Return the study with each time limit multiplied."""
    cases = [replace(case, time_limit=round((case.time_limit or 0) * scale, 6)) for case in study.cases]
    return replace(study, cases=cases, time_scale=scale)
