"""The committed reports against their own records."""

import shutil
from pathlib import Path

import pytest

import vnbench
from vnbench.report.draft import ReportFiles

REPORTS = Path(__file__).parents[1] / "reports"


def opening(report):
    return report.read_text(encoding="utf-8").partition("\n## ")[0]


@pytest.mark.parametrize("name", ["demand-laws", "future-work", "leaderboard", "thesis"])
def test_the_findings_come_out_again_without_a_run(name, tmp_path, monkeypatch):
    monkeypatch.setattr(ReportFiles, "figure", lambda *_: "")
    copy = shutil.copytree(REPORTS / name, tmp_path / name)
    assert opening(vnbench.write_report(copy)) == opening(REPORTS / name / "report.md")


def test_they_stay_within_ten_megabytes():
    assert sum(path.stat().st_size for path in REPORTS.rglob("*")) < 10e6
