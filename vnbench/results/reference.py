"""A suite's reference: its pinned instances, and the stored runs of the bundled strategies.

It is a packed result folder with a `suite.json`. vnbench ships one for each suite, and copies it into the
user's folder, so that a report made later ranks against the same runs.
"""

import json
import logging
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from vnbench.errors import InputError
from vnbench.model import Goal, Scenario
from vnbench.results.bounds import BoundChecker
from vnbench.results.folder import REFERENCE, read_manifest
from vnbench.results.reader import Results, Trace, open_results
from vnbench.results.record import Run

SUITE_FILE = "suite.json"
_STORED = " (stored)"  # ends a stored label that a new run has too

log = logging.getLogger("vnbench")


@dataclass(frozen=True)
class Draw:
    """One instance of a suite. The field names are stored.

    Attributes:
        family: The scenario that it is drawn from.
        seed: That scenario's seed.
        goal: What is optimised on it.
        time_limit: Seconds a run, on the reference machine.
        digest: Of its instance.
        selected: The ids of the best known selection.
        objective: The train objective of that selection.
        test_loss: Its loss on the test samples, or None under a target or a budget.
        bound: A proven lower bound on the train objective.
    """

    family: str
    seed: int
    goal: Goal
    time_limit: float
    digest: str
    selected: list[str]
    objective: float
    test_loss: float | None
    bound: float

    @property
    def label(self) -> str:
        """The scenario's label in a record."""
        return f"{self.family}[seed={self.seed}]"


@dataclass(frozen=True)
class Suite:
    """The content of `suite.json`. The field names are stored.

    Attributes:
        name: As in `--suite`.
        version: Rises with any change to the draws, goals or limits.
        seeds: The seeds of each strategy's runs.
        speed: The calibration's evaluations a second on the reference machine.
        calibration_error: The largest share by which a calibration was seen to be off.
        draws: The instances that strategies are ranked on.
        tuning: Other draws of the same families, on which options may be chosen.
    """

    name: str
    version: int
    seeds: list[int]
    speed: float
    calibration_error: float
    draws: list[Draw]
    tuning: list[Draw]

    def __str__(self) -> str:
        return f"{self.name}, version {self.version}"

    @classmethod
    def read(cls, folder: Path) -> "Suite":
        """Read a reference folder's `suite.json`, or raise `InputError`."""
        path = folder / SUITE_FILE
        try:
            stored = json.loads(path.read_bytes())
            for key in ("draws", "tuning"):
                stored[key] = [Draw(**{**draw, "goal": Goal(**draw["goal"])}) for draw in stored[key]]
            return cls(**stored)
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(f"{path} is missing or damaged. Restore it from a copy.") from None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SuiteResults(Results):
    """A folder's new runs together with its suite's stored ones, all on the reference machine's clock.

    Attributes:
        suite: Its draws and its calibration.
        stored: For each stored label here, the label that the reference has.
        scales: The factors by which the new runs' time limits were multiplied.
    """

    suite: Suite
    stored: dict[str, str]
    scales: list[float]
    _new: Results
    _reference: Results
    _scale_of: dict[str, float] = field(default_factory=dict)  # by execution

    def trace(self, run: Run) -> Trace:
        if run.label in self.stored:
            return self._reference.trace(run)
        trace = self._new.trace(run)
        trace.answers[:, 0] /= self._scale_of[run.execution]
        trace.bounds[:, 0] /= self._scale_of[run.execution]
        return trace

    def scenario(self, digest: str) -> Scenario:
        return (self._new if digest in self._new._sources else self._reference).scenario(digest)


def open_with_reference(folder: str | Path) -> Results:
    """Read a result folder. That of a suite comes as `SuiteResults`."""
    return with_reference(open_results(folder))


def with_reference(new: Results) -> Results:
    """Add the stored runs to the results of a suite's folder. Any other results are returned as they are."""
    place = new.folder / REFERENCE
    if not (read_manifest(new.folder).suite and place.exists()):
        return new
    suite, reference = Suite.read(place), open_results(place)
    limits = {draw.label: draw.time_limit for draw in suite.draws}
    complete = _complete_runs(checked_against(suite, new.runs), set(limits))
    scale_of = {run.execution: run.time_limit / limits[run.scenario] for run in complete}
    runs = [_rescaled(run, limits[run.scenario]) for run in complete]
    taken = {run.label for run in runs}
    names = {run.label: run.label + _STORED if run.label in taken else run.label for run in reference.runs}
    runs += [replace(run, label=names[run.label]) for run in reference.runs]
    kept = {member.name: getattr(new, member.name) for member in fields(Results)}
    kept |= {
        "runs": runs,
        "variants": reference.variants,
        "environments": reference.environments | new.environments,
    }
    return SuiteResults(
        **kept,
        suite=suite,
        stored={shown: label for label, shown in names.items()},
        scales=sorted({round(scale, 6) for scale in scale_of.values()}),
        _new=new,
        _reference=reference,
        _scale_of=scale_of,
    )


def checked_against(suite: Suite, runs: list[Run]) -> list[Run]:
    """Return the runs without the bounds that a best known selection refutes, and warn of those."""
    checker = BoundChecker(runs)
    for draw in suite.draws:
        checker.add_objective(draw.digest, draw.goal, draw.objective)
    checked = [run if run.bound is None else checker.checked(run) for run in runs]
    checker.warn()
    return checked


def _complete_runs(runs: list[Run], scenarios: set[str]) -> list[Run]:
    """Keep the strategies that ran on every instance, since ranks on fewer would not compare."""
    missing = {run.label: set(scenarios) for run in runs}
    for run in runs:
        missing[run.label].discard(run.scenario)
    for label, left in missing.items():
        if left:
            log.warning(
                "%s is not ranked: %d instances lack its runs. Resume to finish it.", label, len(left)
            )
    return [run for run in runs if not missing[run.label]]


def _rescaled(run: Run, time_limit: float) -> Run:
    """Return the run with the times that it would have had on the reference machine."""
    scale = run.time_limit / time_limit
    return replace(
        run, time_limit=time_limit, seconds=run.seconds / scale, cpu_seconds=run.cpu_seconds / scale
    )
