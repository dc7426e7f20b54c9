import pytest

from made_up import run, write_folder
from vnbench.errors import InputError
from vnbench.report.data import ReportData
from vnbench.report.document import report_on
from vnbench.report.draft import ReportFiles
from vnbench.results.reader import open_results

LABELS = ["ga[a=1,b=2]", "ga[a=2,b=2]", "lns", "mine"]


@pytest.fixture
def results(tmp_path):
    return open_results(write_folder(tmp_path, [run(label, cost=3 + i) for i, label in enumerate(LABELS)]))


@pytest.mark.parametrize(
    ("without", "kept"),
    [(["ga"], LABELS[2:]), (["ga[a=1,b=2]", "mine"], LABELS[1:3]), (["lns, ga[a=2,b=2]"], LABELS[::3])],
)
def test_a_name_leaves_out_all_its_labels_and_a_label_itself(results, without, kept):
    assert ReportData(results, without).contests[0].labels == kept


def test_a_report_says_what_it_leaves_out(results, monkeypatch):
    monkeypatch.setattr(ReportFiles, "figure", lambda *_: "")
    lines = report_on(ReportData(results, ["mine"])).read_text().splitlines()
    assert [line for line in lines if "mine" in line] == ["- Left out on request: mine."]


@pytest.mark.parametrize(("name", "message"), [("lsn", "Did you mean 'lns'"), ("ga,lns,mine", "no strategy")])
def test_a_wrong_name_or_every_name_is_refused(results, name, message):
    with pytest.raises(InputError, match=message):
        ReportData(results, [name])
