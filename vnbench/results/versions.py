"""Which vnbench scored a run. The version number alone does not say, since a checkout changes under it."""

import functools
import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from vnbench.results.record import Run

# The code that counts evaluations, picks a run's answer and works out its figures.
_SCORING_CODE = ("model/*.py", "slicing/**/*.py", "strategy/*.py", "results/scoring.py")


@functools.cache
def scoring_version() -> str:
    """Return vnbench's version with a digest of its scoring code, such as "0.1.0+3fa2b1c9"."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for pattern in _SCORING_CODE:
        for path in sorted(package.glob(pattern)):
            digest.update(path.read_text(encoding="utf-8").encode())
    return f"{version('vnbench')}+{digest.hexdigest()[:8]}"


def mixed_versions(runs: Iterable[Run], environments: Mapping[str, Mapping[str, Any]]) -> str | None:
    """Return a warning if different versions scored these runs, and else None."""
    counts = Counter(_version_of(run, environments) for run in runs)
    if len(counts) < 2:
        return None
    shares = ", ".join(f"{count:,} by {name}" for name, count in sorted(counts.items()))
    return (
        f"This folder mixes runs scored by different versions of vnbench: {shares}. Their figures may not "
        "be comparable. To make a strategy's runs again, resume with --rerun NAME."
    )


def _version_of(run: Run, environments: Mapping[str, Mapping[str, Any]]) -> str:
    made_under = environments.get(run.environment, {}).get("vnbench")
    if not run.scored_by:
        return f"{made_under or 'an unknown version'} (scoring code not recorded)"
    if made_under and not run.scored_by.startswith(f"{made_under}+"):
        return f"{run.scored_by} (made under {made_under})"
    return run.scored_by
