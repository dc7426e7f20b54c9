"""Stores and reads the results of `saa` in a result folder: one small file for each assessment."""

import json
from pathlib import Path

from vnbench.analysis.saa import Assessment
from vnbench.errors import InputError
from vnbench.execution.fingerprint import digest_of
from vnbench.results.folder import ASSESSMENTS, FORMAT
from vnbench.whole_file import replacing


def save_assessment(folder: Path, assessment: Assessment) -> None:
    """Store an assessment, replacing an earlier one of the same scenario, α, selection and points."""
    selection = assessment.sizes[0].selected if assessment.given else None
    points = sorted({size.total_points for size in assessment.sizes})
    name = digest_of(assessment.scenario, assessment.alpha, selection, points)
    path = folder / ASSESSMENTS / f"{name}.json"
    try:
        path.parent.mkdir(exist_ok=True)
        with replacing(path) as file:
            file.write(json.dumps({"format": FORMAT, **assessment.to_dict()}).encode() + b"\n")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. The runs are safe: make room, and resume.") from None


def read_assessments(folder: Path) -> list[Assessment]:
    """Read a result folder's assessments, by scenario and α."""
    found = [_read(path) for path in sorted((folder / ASSESSMENTS).glob("*.json"))]
    return sorted(found, key=lambda assessment: (assessment.scenario, assessment.alpha))


def _read(path: Path) -> Assessment:
    try:
        record = json.loads(path.read_bytes())
        del record["format"]
        return Assessment.from_dict(record)
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged. Delete it, and repeat the `vnbench saa` command.") from None
