"""What a user stored or wrote with version 0.1 keeps working."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import vnbench

HERE = Path(__file__).parent
FLAGS = json.loads((HERE / "release_0_1" / "flags.json").read_text())
SAA = "saa --scenario village.toml --plugin third_party.py --strategy enumerate"


@pytest.fixture(autouse=True)
def users_folder(tmp_path, monkeypatch):
    shutil.copytree(HERE / "release_0_1", tmp_path / "user")
    monkeypatch.chdir(tmp_path / "user")


def python(arguments):
    done = subprocess.run([sys.executable, *shlex.split(arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def records(folder="results"):
    return [json.loads(line) for line in Path(folder, "runs.jsonl").read_text().splitlines()]


def includes(new, old):
    """Whether `new` has all that `old` has. A later version may add fields."""
    if isinstance(old, dict):
        return all(key in new and includes(new[key], value) for key, value in old.items())
    return new == old


def test_the_report_keeps_its_text():
    python("-m vnbench report results")
    assert Path("results/report.md").read_text() == (HERE / "report.md").read_text()


def test_a_merged_folder_gives_the_same_report():
    python("-m vnbench merge results results --out merged")
    assert Path("merged/report.md").read_text() == (HERE / "report.md").read_text()


def test_a_folder_with_a_failed_run_opens():
    python("-m vnbench report with_failure")
    report = Path("with_failure/report.md").read_text()
    assert all(status in report for status in ("1 optimal", "2 finished", "1 error"))


def test_a_resume_keeps_the_runs_of_a_plugin_file():
    stored = records()
    runs = vnbench.compare(study="study.toml", out="results", report=False, in_process=True)

    assert records()[: len(stored)] == stored
    # An edit to a bundled strategy outdates its runs, and no others.
    assert {record["strategy"] for record in records()[len(stored) :]} <= {"greedy"}
    by_key = {record["key"]: record for record in stored}
    theirs = [json.loads(json.dumps(run.to_dict())) for run in runs if run.strategy != "greedy"]
    assert len(theirs) == 22
    assert all(includes(record, by_key[record["key"]]) for record in theirs)


def test_a_resume_makes_the_runs_of_an_edited_plugin_again():
    stored = records()
    with Path("third_party.py").open("a") as file:
        file.write("EDITED = True\n")
    vnbench.compare(study="study.toml", out="results", seeds=1, report=False, in_process=True)
    assert "shed" in {record["strategy"] for record in records()[len(stored) :]}


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the stored digest is of Python 3.11's bytecode")
def test_a_resume_keeps_the_runs_of_a_scripts_class():
    stored = records()
    python("notebook.py")
    assert records() == stored


def test_saa_reuses_its_stored_solves():
    stored = records()
    (path,) = Path("results/saa").iterdir()
    costs = [size["cost"] for size in json.loads(path.read_text())["sizes"]]
    printed = json.loads(
        python(f"-m vnbench {SAA} --samples 2,4 --replications 3 --out results --no-report --json")
    )
    assert records() == stored
    assert [size["cost"] for size in printed["sizes"]] == costs


def test_stored_selections_keep_their_scores():
    scenario = vnbench.load_scenario("harbour.toml")
    stored = [record for record in records() if record["scenario"] == "harbour"]
    assert len(stored) == 15
    for record in stored:
        scored = vnbench.evaluate(scenario, record["selected"])
        assert scored.cost == record["cost"]
        assert scored.train.satisfaction == pytest.approx(record["train"]["satisfaction"], abs=1e-9)
        assert scored.test.satisfaction == pytest.approx(record["test"]["satisfaction"], abs=1e-9)


def test_a_program_against_the_public_api_runs():
    assert "refused it" in python("script.py")


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    plain = re.sub(r"\x1b\[[\d;]*m", "", python(f"-m vnbench {command} --help"))
    assert set(FLAGS[command].split()) <= set(re.findall(r"--[\w-]+", plain))
