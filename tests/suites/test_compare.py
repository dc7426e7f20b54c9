"""`compare --suite`, on the quick suite as it is shipped. The strategies answer at once."""

import gzip
import json
import shutil
import subprocess
import sys
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import vnbench
from vnbench.api import request
from vnbench.results.reference import open_with_reference
from vnbench.suites import calibration
from vnbench.suites.catalogue import DATA, find_suite

QUICK = find_suite("quick")
DRAWS = {draw.label: draw for draw in QUICK.draws}
PLUGIN = """
import numpy as np
import vnbench

BEST = {best}

class Knows:
    name = "knows"
    goals = ("alpha", "target", "budget")
    deterministic = True

    def select(self, problem, search):
        return np.isin(problem.stations.id, BEST[float(problem.stations.x[0])])

class Declines:
    name = "declines"
    deterministic = True

    def select(self, problem, search):
        raise vnbench.Unsupported("not <b>today</b>")

class Boasts:
    name = "boasts"
    deterministic = True

    def select(self, problem, search):
        z = np.ones(len(problem.stations), bool)
        search.prove(search.evaluate(z))
        return z

@vnbench.hookimpl
def vnbench_strategies():
    return [Knows, Declines, Boasts]
"""


class Everything:
    name = "everything"
    deterministic = True

    def select(self, problem, search):
        return np.ones(len(problem.stations), bool)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("suite")


@pytest.fixture(scope="module")
def printed(folder):
    """The JSON of one call, with a real calibration."""
    stored = vnbench.compare(suite="quick", out=folder / "stored", report=False)
    results = open_with_reference(stored.folder)
    best = {float(results.scenario(d.digest).stations.x[0]): d.selected for d in QUICK.draws}
    (folder / "mine.py").write_text(PLUGIN.format(best=best))
    arguments = "compare --suite quick --plugin mine.py --strategies knows,declines,greedy --out new --json"
    return json.loads(
        subprocess.check_output([sys.executable, "-m", "vnbench", *arguments.split()], cwd=folder)
    )


@pytest.fixture
def half_speed(monkeypatch):
    monkeypatch.setattr(calibration, "measure_speed", lambda *_, **__: QUICK.speed / 2)


def quickly(strategies, out, **others):
    return vnbench.compare(strategies, suite="quick", out=out, report=False, in_process=True, **others)


def stored_lines(name):
    return [json.loads(line) for line in gzip.open(DATA / "quick" / name)]


def plain_gap(run):
    draw, train = DRAWS[run["scenario"]], run["train"]
    if not (train and train["feasible"]):
        return None
    size = train["loss"] if run["alpha"] else run["cost"]
    return (train["objective"] - draw.bound) / size


def test_only_the_new_strategies_run_and_each_run_names_its_family(printed):
    assert len(printed["runs"]) == 3 * len(DRAWS)
    assert all(run["family"] == DRAWS[run["scenario"]].family for run in printed["runs"])
    [scale] = printed["suite"]["time_scales"]
    assert all(
        run["time_limit"] == pytest.approx(scale * DRAWS[run["scenario"]].time_limit)
        for run in printed["runs"]
    )


def test_ranks_and_gaps_equal_those_worked_out_from_the_records(printed):
    gaps = defaultdict(lambda: defaultdict(list))
    for stored, runs in ((False, printed["runs"]), (True, stored_lines("runs.jsonl.gz"))):
        for run in runs:
            gaps[run["label"], stored][run["scenario"]].append(plain_gap(run))
    order = [(row["label"], row["stored"]) for row in printed["standings"]]
    assert sorted(order) == sorted(gaps)
    cells = [[gaps[who][label] for label in DRAWS] for who in order]
    means = [np.mean([[1 if gap is None else gap for gap in own] for own in row]) for row in cells]
    merits = [
        [1 + own.count(None) / len(own) if None in own else np.mean(own) for own in row] for row in cells
    ]
    ranks = stats.rankdata(np.round(merits, 9), axis=0).mean(axis=1)
    assert [row["gap"] for row in printed["standings"]] == pytest.approx(means)
    assert [row["rank"] for row in printed["standings"]] == pytest.approx(ranks)
    assert list(ranks) == sorted(ranks)


def test_the_best_known_ranks_first_and_declining_last(printed):
    first, *_, last = printed["standings"]
    assert (first["label"], first["stored"], first["best_place"]) == ("knows", False, 1)
    assert (first["behind"], first["test_loss"]) == pytest.approx((0, 0), abs=1e-9)
    assert (last["label"], last["gap"], last["anytime"]) == ("declines", 1, 1)


def test_the_report_marks_stored_rows_states_the_calibration_and_keeps_text_as_text(printed, folder):
    text = (folder / "new" / "report.md").read_text(encoding="utf-8")
    assert "| knows | new |" in text and "| lns | stored |" in text and "| greedy (stored) | stored |" in text
    assert f"may be off by up to {QUICK.calibration_error:.0%}" in text
    assert "today" in text and "<b>" not in text


def test_a_report_can_leave_out_a_stored_strategy(printed, folder, tmp_path):
    shutil.copytree(folder / "new", tmp_path / "copy")
    text = vnbench.write_report(tmp_path / "copy", without="lns").read_text(encoding="utf-8")
    assert "| lns |" not in text and "| anneal | stored |" in text and "Left out on request: lns" in text


def test_a_folder_keeps_its_calibration_and_traces_are_on_the_reference_clock(
    half_speed, monkeypatch, tmp_path
):
    first = quickly(Everything, tmp_path)
    assert {run.time_limit / DRAWS[run.scenario].time_limit for run in first} == {2}
    assert "scaled by 2 for this machine" in repr(first)
    monkeypatch.setattr(calibration, "measure_speed", None)
    quickly(None, tmp_path)
    assert quickly(Everything, tmp_path).runs == first.runs
    results = open_with_reference(tmp_path)
    made = next(run for run in first if run.train)
    shown = next(run for run in results.runs if run.key == made.key)
    assert results.trace(shown).answers[:, 0] == pytest.approx(first.results.trace(made).answers[:, 0] / 2)


def test_a_best_known_selection_refutes_a_false_bound(printed, folder, half_speed, tmp_path, caplog):
    made = quickly("boasts", tmp_path, plugins=folder / "mine.py")
    assert any(run.claimed_bound is not None for run in made)
    assert all(run.bound is None and run.status != "optimal" for run in made)


def test_folders_of_two_machines_merge_and_an_unfinished_strategy_is_not_ranked(
    printed, folder, half_speed, tmp_path
):
    quickly(Everything, tmp_path / "other")
    vnbench.merge([folder / "new", tmp_path / "other"], out=tmp_path / "both", report=False)
    new = {row.label for row in quickly(None, tmp_path / "both").standings if not row.stored}
    assert new == {"knows", "declines", "greedy", "everything"}
    records = tmp_path / "both" / "runs.jsonl"
    records.write_text("".join(records.read_text().splitlines(keepends=True)[:-1]))
    assert "everything" not in {row.label for row in quickly(None, tmp_path / "both").standings}


def test_a_suite_and_other_runs_never_share_a_folder(printed, folder, tmp_path):
    vnbench.compare("greedy", "demo", out=tmp_path / "plain", report=False, in_process=True)
    with pytest.raises(vnbench.InputError, match="holds runs of no suite"):
        quickly("greedy", tmp_path / "plain")
    with pytest.raises(vnbench.InputError, match="holds runs of the suite quick, version 1"):
        vnbench.compare("greedy", "demo", out=folder / "new")
    with pytest.raises(vnbench.InputError, match="holds runs of the suite quick, version 1"):
        vnbench.compare(suite="standard", out=folder / "new")
    with pytest.raises(vnbench.InputError, match="do not hold the same suite"):
        vnbench.merge([folder / "new", tmp_path / "plain"], out=tmp_path / "both")


def test_an_instance_that_differs_from_its_digest_is_refused(half_speed, monkeypatch, tmp_path):
    moved = replace(QUICK, draws=[replace(QUICK.draws[0], seed=7)])
    monkeypatch.setattr(request, "find_suite", lambda name: moved)
    with pytest.raises(vnbench.InputError, match=f"and {QUICK.draws[0].digest} in its suite"):
        quickly("greedy", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"suite": "quik"}, "unknown suite 'quik'.*quick"),
        ({"time_limit": 5}, "Drop --time-limit"),
        ({"max_evals": 5}, "Drop --max-evals"),
        ({"scenario": "demo"}, "Drop --scenario"),
        ({"target": "9%"}, "Drop --target"),
    ],
)
def test_what_would_make_runs_incomparable_is_refused(given, message):
    with pytest.raises(vnbench.InputError, match=message):
        vnbench.compare("greedy", **{"suite": "quick", **given})


def test_kendalls_tau_is_that_of_the_ranks_on_each_seed(printed, folder):
    from vnbench.analysis.suite import SuiteRanking

    runs = [run for run in stored_lines("runs.jsonl.gz") if not run["deterministic"]]
    gaps = {(run["seed"], run["label"], run["scenario"]): plain_gap(run) or 2 for run in runs}
    labels = sorted({run["label"] for run in runs})
    tables = [[[gaps[seed, label, draw] for draw in DRAWS] for label in labels] for seed in QUICK.seeds]
    orders = stats.rankdata(np.round(tables, 9), axis=1).mean(axis=2)
    agreement = SuiteRanking(open_with_reference(folder / "stored")).agreement()
    assert (agreement.tau, agreement.strategies) == (pytest.approx(stats.kendalltau(*orders)[0]), len(labels))
