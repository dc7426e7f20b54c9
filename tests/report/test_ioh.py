import json

import pytest

from made_up import run, write_folder
from vnbench.errors import InputError
from vnbench.model import Goal
from vnbench.report.data import ReportData
from vnbench.report.ioh import write_ioh
from vnbench.results.reader import open_results


@pytest.fixture
def data(tmp_path):
    runs = [run("../a b", seed=seed, cost=3 + seed) for seed in range(2)]
    runs += [run("other", status="error"), run("declines", status="unsupported")]
    runs += [run("other", goal=Goal("budget", 5), cost=4, train=0.625)]
    return ReportData(open_results(write_folder(tmp_path / "results", runs)))


def test_each_run_starts_at_the_first_evaluation_and_ends_at_its_answer(data, tmp_path):
    write_ioh(data, tmp_path / "ioh")
    found = {}
    for path in (tmp_path / "ioh").glob("*/*.json"):
        description = json.loads(path.read_text())
        [scenario] = description["scenarios"]
        blocks = (path.parent / scenario["path"]).read_text().split("evaluations raw_y seconds\n")[1:]
        rows = [[line.split() for line in block.splitlines()] for block in blocks]
        assert all([row[0] for row in own].count("1") == 1 and own[0][0] == "1" for own in rows)
        ends = [float(own[-1][1]) for own in rows]
        assert ends == [each["best"]["y"] for each in scenario["runs"]]
        found[description["algorithm"]["name"], description["maximization"]] = pytest.approx(ends)
    # With no answer, the loss is that of 12 stations of cost 1 that serve nothing.
    assert found == {("../a b", False): [5, 6], ("other", False): [32], ("other", True): [0.625]}


def test_iohanalyzers_reader_opens_it(data, tmp_path):
    manager = pytest.importorskip("iohinspector", reason="it is large, and no dependency").DataManager()
    write_ioh(data, tmp_path / "ioh")
    manager.add_folder(str(tmp_path / "ioh"))
    rows = manager.load(monotonic=False, include_meta_data=True).filter(evaluations=1000)
    assert sorted(rows["raw_y"]) == pytest.approx([0.625, 5, 6, 32])
    assert sorted(rows["algorithm_name"]) == ["../a b", "../a b", "other", "other"]


def test_a_folder_that_holds_files_is_refused(data):
    with pytest.raises(InputError, match="is not empty"):
        write_ioh(data, data.results.folder)
