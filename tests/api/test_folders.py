import csv

import pytest

import vnbench
from made_up import run, write_folder
from vnbench.report.draft import ReportFiles

LABELS = ["ga[a=1,b=2]", "ga[a=2,b=2]", "lns", "mine"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(ReportFiles, "figure", lambda *_: "")
    return write_folder(tmp_path, [run(label, cost=3 + i) for i, label in enumerate(LABELS)])


@pytest.mark.parametrize(
    ("without", "kept"),
    [("ga", LABELS[2:]), (["ga[a=1,b=2]", "mine"], LABELS[1:3]), (["lns, ga[a=2,b=2]"], LABELS[::3])],
)
def test_a_name_leaves_out_all_its_labels_and_a_label_itself(folder, without, kept):
    vnbench.write_report(folder, without=without)
    with (folder / "tables" / "standings.csv").open(newline="") as file:
        assert [row["strategy"] for row in csv.DictReader(file)] == kept


def test_a_report_says_what_it_leaves_out(folder):
    lines = vnbench.write_report(folder, without="mine").read_text().splitlines()
    assert [line for line in lines if "mine" in line] == ["- Left out on request: mine."]


@pytest.mark.parametrize(("name", "message"), [("lsn", "Did you mean 'lns'"), ("ga,lns,mine", "no strategy")])
def test_a_wrong_name_or_every_name_is_refused(folder, name, message):
    with pytest.raises(vnbench.InputError, match=message):
        vnbench.write_report(folder, without=name)
