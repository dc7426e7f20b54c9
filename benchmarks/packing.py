"""Packs a result folder for committing: python packing.py FOLDER TARGET.

The copy has the current records and thinned traces, compressed, and no instances, since those of bundled
scenarios are built again from their seeds. `vnbench report` reads it as it is.
"""

import gzip
import json
import shutil
import sys
from dataclasses import asdict
from pathlib import Path

from vnbench.results.folder import ASSESSMENTS, MANIFEST, RUNS, TRACES, Traces, packed_path, read_manifest
from vnbench.results.reader import open_results

_STEP = 1.1  # a trace keeps the last of its rows within each such factor of time


def pack(folder: Path, target: Path) -> None:
    manifest, traces = read_manifest(folder), Traces(folder)
    runs = list({run.key: run for run in open_results(folder).runs}.values())
    assert all(entry.get("source") for entry in manifest.scenarios.values()), "a scenario is not bundled"
    target.mkdir(parents=True, exist_ok=True)
    (target / MANIFEST).write_text(json.dumps(asdict(manifest)) + "\n")
    _write_lines(target / RUNS, [run.to_dict() for run in runs])
    thin = []
    for execution in dict.fromkeys(run.execution for run in runs):
        thin.append(
            {"execution": execution, **{key: thinned(rows) for key, rows in traces.of(execution).items()}}
        )
    _write_lines(target / TRACES, thin)
    shutil.rmtree(target / ASSESSMENTS, ignore_errors=True)
    if (folder / ASSESSMENTS).exists():
        shutil.copytree(folder / ASSESSMENTS, target / ASSESSMENTS)


def thinned(rows: list[list[float]]) -> list[list[float]]:
    """Keep the first and the last row, and enough others that none is shown more than a tenth late."""
    kept: list[list[float]] = []
    window_end = -1.0
    for row in rows:
        if row[0] <= window_end and len(kept) > 1:
            kept[-1] = row
        else:
            kept.append(row)
            window_end = row[0] * _STEP
    return kept


def _write_lines(path: Path, entries: list[dict]) -> None:
    text = "".join(json.dumps(entry) + "\n" for entry in entries)
    packed_path(path).write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    pack(*map(Path, sys.argv[1:]))
