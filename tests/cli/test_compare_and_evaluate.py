import json
from pathlib import Path

import numpy as np
import pytest
from rich.console import Console
from typer.testing import CliRunner

import vnbench
from reference import lp_satisfaction, random_instance
from vnbench.cli.app import app
from vnbench.model import Scenario
from vnbench.report.terminal.results import print_standings


def invoke(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False, env={"COLUMNS": "80"})


def table(runs):
    console = Console(width=80)
    with console.capture() as capture:
        print_standings(runs, console)
    return capture.get()


def test_json_is_all_that_standard_output_holds_and_a_failure_gives_status_1(lab):
    process = lab.start("--strategies", "faulty[how=chatter|throw]", "--json", "--jobs", "999")
    output, errors = process.communicate()
    printed = json.loads(output)
    assert (process.returncode, printed["format"]) == (1, 1)
    assert [run["status"] for run in printed["runs"]] == ["finished", "error"]
    assert [printed["runs"][1][key] for key in ("selected", "cost", "train", "test")] == [None] * 4
    for expected in ("from Python", "from C", "in throw", "distorts the times"):
        assert expected in errors


def test_compare_ends_with_a_table_and_a_report_in_a_new_folder(lab):
    result = invoke(
        *("compare", "--scenario", "tiny.toml", "--plugin", "probes.py", "--in-process"),
        *("--strategies", "first,exhaustive"),
    )
    assert result.exit_code == 0
    assert result.stdout.index("exhaustive") < result.stdout.index("first")
    assert "optimal" in result.stdout
    (report,) = Path("runs").glob("*/report.md")
    assert "exhaustive" in report.read_text()


def test_the_table_fits_80_columns_without_cutting_anything(lab):
    scenario = Scenario(
        "[red]two", random_instance(5, weights=(2.0, 1.0)), random_instance(5, weights=(2, 1)).samples
    )
    runs = lab.compare(
        "guess[tries=2,pause=0.001],exhaustive,faulty[how=decline]", scenario=scenario, alpha=900
    )
    text = table(runs)
    assert max(map(len, text.splitlines())) <= 80
    assert "…" not in text
    for expected in ("[red]two", "tries=2]", "±", "2 finished", "unsupported", "not today", "p1 "):
        assert expected in text
    best = runs[2]
    assert f"{best.test.loss:.1f}" in text or f"{best.test.loss:.2f}" in text


def test_a_dry_run_lists_the_seeds_that_are_left(lab):
    lab.compare("guess", seeds=[0, 3])
    arguments = ("--scenario", "tiny.toml", "--plugin", "probes.py", "--out", "out", "--jobs", "2")
    text = invoke("compare", *arguments, "--strategies", "guess", "--dry-run").stdout
    for expected in ("2/10 ", "1-2, 4-9", "at most 128s"):
        assert expected in text
    assert len(lab.records()) == 2


def test_evaluate_gives_the_plain_lps_score(lab):
    scenario = vnbench.load_scenario("tiny.toml")
    ids = scenario.stations.id[[4, 1]].tolist()
    arguments = ("evaluate", "--scenario", "tiny.toml", "--select", ", ".join(ids), "--alpha", "3")
    found = json.loads(invoke(*arguments, "--json").stdout)
    served = lp_satisfaction(scenario.held_out, np.isin(scenario.stations.id, ids))
    assert (found["selected"], found["cost"]) == (ids[::-1], 2)
    assert found["test"]["objective"] == pytest.approx(2 - 3 * served)
    assert f"{served:.2%}" in invoke(*arguments).stdout
    assert vnbench.evaluate(scenario, "").train.loss == 10


@pytest.mark.parametrize(
    ("select", "complaint"), [("s1,x9", "unknown station 'x9'"), ("s1,s1", "2 times"), ([True], "each of 8")]
)
def test_evaluate_refuses_a_selection_that_is_not_one(select, complaint):
    with pytest.raises(vnbench.InputError, match=complaint):
        vnbench.evaluate(Scenario("plain", random_instance(0)), select)
