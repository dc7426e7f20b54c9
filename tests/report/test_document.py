import csv
import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import matplotlib
import pandas
import pytest
from markdown_it import MarkdownIt

from made_up import run, write_folder
from vnbench import write_report
from vnbench.errors import InputError
from vnbench.model import Goal
from vnbench.report.draft import ReportFiles


def files(folder):
    found = [folder / "report.md", *folder.glob("figures/*"), *folder.glob("tables/*")]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def table(folder, name):
    with (folder / "tables" / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def entries(label, cost, seeds=6, **others):
    return [run(label, seed=seed, cost=cost + seed / 10, **others) for seed in range(seeds)]


@pytest.fixture
def report(tmp_path, monkeypatch):
    """The text of a report on some runs, without the time that figures take."""
    monkeypatch.setattr(ReportFiles, "figure", lambda *_: "")
    return lambda runs, variants=None: write_report(write_folder(tmp_path, runs, variants)).read_text()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    runs = [
        record
        for goal in (Goal("alpha", 10), Goal("alpha", 20))
        for record in entries("good", 5, goal=goal) + entries("poor", 8, goal=goal)
    ]
    return write_report(write_folder(tmp_path_factory.mktemp("report"), runs)).parent


def test_the_finding_comes_first_with_the_figures_of_the_data(folder):
    finding = (folder / "report.md").read_text().splitlines()[2]
    assert "**good** leads with a test loss of 6.25, 32.4% below poor (9.25)" in finding
    assert "significantly better than poor (p ≤ 0.0022)" in finding  # 2 of the 924 arrangements


def test_every_link_has_its_file_and_every_file_its_link(folder):
    links = set(re.findall(r"\]\((.*?)\)", (folder / "report.md").read_text()))
    assert links == set(files(folder)) - {"report.md"}
    kinds = {re.sub(r"-\d+$", "", path.stem) for path in folder.glob("figures/*")}
    assert kinds == {"loss", "convergence", "profile", "frontier", "sweep", "map"}


def test_a_moved_folder_gives_the_same_bytes_whatever_the_users_matplotlib_settings(folder, tmp_path):
    moved = shutil.copytree(
        folder, tmp_path / "moved", ignore=shutil.ignore_patterns("*.png", "*.md", "tables")
    )
    (tmp_path / "matplotlibrc").write_text("font.size: 30\ntext.usetex: True\nbackend: TkAgg\n")
    subprocess.run([sys.executable, "-m", "vnbench", "report", "moved"], cwd=tmp_path, check=True)
    assert files(moved) == files(folder)


def test_the_documented_line_loads_the_records(folder, monkeypatch):
    monkeypatch.chdir(folder)
    [line] = re.findall(r"`(pandas\..*?)`", (folder / "report.md").read_text())
    frame = eval(line, {"pandas": pandas, "json": json})
    assert frame.groupby("label")["test.loss"].mean().to_dict() == pytest.approx({"good": 6.75, "poor": 9.75})


def test_stale_files_go_and_the_users_own_stay(report, tmp_path):
    report([run("a", status="error")])
    (tmp_path / "tables" / "mine.csv").write_text("kept")
    assert (tmp_path / "tables" / "failures.csv").exists()
    report([run("a", attempt=2)])
    assert not (tmp_path / "tables" / "failures.csv").exists()
    assert (tmp_path / "tables" / "mine.csv").read_text() == "kept"


def test_a_failure_to_write_leaves_the_earlier_report_whole(report, tmp_path, monkeypatch):
    report(entries("a", 5))
    before = files(tmp_path)

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(ReportFiles, "figure", full)
    with pytest.raises(InputError, match="No space left"):
        report(entries("b", 1))
    assert files(tmp_path) == before


def test_one_seed_claims_nothing_and_says_how_many_would_do(report):
    text = report([run("a", cost=5), run("b", cost=9)])
    assert "too few for any difference to be significant: it would take 4" in text
    assert "significantly better" not in text


def test_a_leader_that_trails_on_train_is_said_to(report):
    text = report([run("lucky", train=0.8, test=0.91), run("fit", train=0.95, test=0.9)])
    assert "On train it has rank 2, and the lead goes to fit." in text


def test_variants_give_the_saving_from_sharing(report):
    def planned(providers, cost):
        record = run("exact", scenario=providers, goal=Goal("target", 0.9), cost=cost, status="finished")
        return replace(
            record, train=replace(record.train, providers=dict.fromkeys(providers, 0.9)), test=None
        )

    variants = {name: ("town", {"only_providers": list(name)}) for name in ("a", "b", "ab")}
    text = report([planned("a", 4), planned("b", 6), planned("ab", 8)], variants)
    assert "Sharing stations saves 20.0% of the cost" in text
    assert "Not every cost is a proven optimum." in text


def test_when_every_run_failed_the_report_says_so_and_draws_nothing(tmp_path):
    runs = entries("a", 5, status="error", message="boom") + entries("b", 5, 1, status="unsupported")
    text = write_report(write_folder(tmp_path, runs)).read_text()
    assert "No run gave an answer." in text
    assert "7 of 7 runs did not end normally (6 error, 1 unsupported)" in text
    assert "| a | town | error | 6 | boom |" in text
    assert "![" not in text


def test_a_false_bound_is_reported_and_no_gap_rests_on_it(report):
    text = report([run("liar", cost=9, claimed_bound=-9), run("honest", cost=5)])
    assert "1 bound from liar proved false" in text
    assert "gap to best known" in text


def test_halting_rules_count_runs_and_not_the_alphas_they_were_scored_at(report, tmp_path):
    report(
        [
            run("ga", seed=seed, goal=Goal("alpha", alpha), execution=str(seed), notes={"halt": halt})
            for seed, halt in enumerate(["fitness", "genome", "fitness"])
            for alpha in (10, 20)
        ]
    )
    assert [row["halted_by"] for row in table(tmp_path, "halting")] == ["2 fitness, 1 genome"]


def test_a_large_study_stays_short_and_its_files_drop_nothing(report, tmp_path):
    variants = {f"t[seed={draw}]": ("t", {"seed": draw}) for draw in range(8)}
    runs = [
        run(f"s{place}", scenario=label, goal=Goal("alpha", alpha), cost=5 + place)
        for label in variants
        for alpha in range(10, 25)
        for place in range(3)
    ]
    text = report(runs, variants)
    assert "Across 8 independent instances, **s0** has the best mean rank, 1.00 of 3" in text
    assert len(text.splitlines()) < 130
    assert len(table(tmp_path, "all-contests")) == len(runs)
    assert (tmp_path / "tables" / "appendix.md").read_text().count("\n### ") == 8 * 15


def test_names_stay_text_in_every_format_and_never_become_paths(tmp_path):
    names = ["=cmd|' /C calc'!A0", "<img src=x>[a](figures/x.png)", r"_$\frac{$ \input{x}", "../../街"]
    runs = [
        record for place, name in enumerate(names) for record in entries(name, place, 2, scenario=names[1])
    ]
    runs.append(run("e", scenario=names[1], status="error", message="a|b\n# <b>"))
    text = write_report(write_folder(tmp_path, runs)).read_text()
    page = MarkdownIt("commonmark").enable("table").render(text)
    assert "<img src=x" not in page and "<b>" not in page and 'href="figures/x' not in page
    assert "=cmd|' /C calc'!A0</td>" in page
    assert [row["strategy"] for row in table(tmp_path, "standings")] == ["'" + names[0], *names[1:], "e"]
    assert r"\input" not in (tmp_path / "tables" / "standings.tex").read_text()
    assert all(re.fullmatch(r"(\w+/)?[a-z-]+\.\w+", name) for name in files(tmp_path))
    assert not matplotlib.rcParams["axes.grid"], "the report's style leaked"


def test_a_folder_that_holds_no_results_is_refused(tmp_path):
    with pytest.raises(InputError, match="no result folder"):
        write_report(tmp_path)


def test_answers_with_capacity_to_spare_do_not_dilute_the_distance_at_equal_cost(report):
    def best(cost, served):
        return run("exact", goal=Goal("budget", cost), cost=cost, train=served, test=served, claimed_bound=-1)

    short = run("ga", cost=2, train=0.25, test=0.2)
    ample = [run("ga", seed=seed, cost=cost, train=1, test=1) for seed, cost in ((1, 8), (2, 12))]
    text = report([short, *ample, best(2, 0.3), best(6, 1)])
    assert "5.00 points of satisfaction behind the best selection of equal cost on train, and 10.00" in text
    assert "Another 2 answers of ga on 1 instance cost 10, where 6 buys" in text


def test_a_run_that_was_short_of_processor_time_is_flagged(report, tmp_path):
    runs = [run("a", seed=seed, seconds=4, cpu_seconds=cpu) for seed, cpu in enumerate([3.9, 2.1, 3.1])]
    text = report([*runs, run("brief", seconds=0.1, cpu_seconds=0.01)])
    assert "- 1 run of a had the processor for under 75% of the time." in text
    assert [row["seed"] for row in table(tmp_path, "slowed")] == ["1"]


def test_each_pair_has_its_wins_and_its_finding(report, tmp_path):
    runs = []
    for draw in range(9):
        costs = {"a": 10 + draw, "twin": 10 + draw + (-1) ** draw / 100, "poor": 14 + draw}
        runs += [run(label, scenario=f"town{draw}", cost=cost) for label, cost in costs.items()]
    report(runs)
    keys = ("strategy", "against", "wins", "losses", "finding")
    assert [[row[key] for key in keys] for row in table(tmp_path, "pairs")] == [
        ["a", "twin", "5", "4", "equivalent"],
        ["twin", "poor", "9", "0", "better"],
        ["a", "poor", "9", "0", "better"],
    ]
    places = [(row["best_place"], row["worst_place"]) for row in table(tmp_path, "across")]
    assert places == [("1", "2"), ("1", "2"), ("3", "3")]


def test_the_contests_of_one_instance_count_once(report):
    runs = []
    for scenario, alphas, winner in (("big", range(10, 20), "a"), ("t1", [10], "b"), ("t2", [10], "b")):
        for alpha in alphas:
            goal = Goal("alpha", alpha)
            runs += [run(label, scenario=scenario, goal=goal, cost=6 - (label == winner)) for label in "ab"]
    assert "**b** ranks first most often on 2 of 3 independent instances" in report(runs)


def test_contests_that_the_best_on_train_loses_on_test_are_listed(report, tmp_path):
    runs = []
    for alpha in range(10, 15):
        goal = Goal("alpha", alpha)
        runs.append(run("exact", goal=goal, cost=5, train=1, test=0.9 if alpha > 12 else 1))
        runs.append(run("ga[beta=1]", goal=goal, cost=6, train=1, test=1))
    text = report(runs)
    assert "In 2 contests on 1 instance, the best answer to the train samples loses" in text
    assert "2 to ga. The largest such lead is 6.25%, on town, α = 14." in text  # 6 against 5 + 1.4
    assert [row["first_on_train"] for row in table(tmp_path, "upsets")] == ["exact"] * 2


def test_a_solver_that_returned_its_start_is_said_to(report):
    text = report([run("sdep", scenario="a", notes={"kept_start": True}), run("sdep", scenario="b")])
    assert "sdep returned its greedy start, with nothing gained on it, in 1 of 2 runs." in text


def test_a_leader_across_instances_that_trails_on_train_is_said_to(report, tmp_path):
    runs = []
    for draw in range(3):
        runs.append(run("lucky", scenario=f"town{draw}", train=0.8, test=0.9))
        runs.append(run("exact", scenario=f"town{draw}", train=0.9, test=0.89))
    assert "On train it is number 2 and exact is first" in report(runs)
    assert [(row["mean_rank"], row["train_rank"]) for row in table(tmp_path, "across")] == [
        ("1", "2"),
        ("2", "1"),
    ]
