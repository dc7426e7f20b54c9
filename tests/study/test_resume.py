import random
import signal
import time
from pathlib import Path

import pytest

import vnbench
from vnbench.scenario import Recipe
from vnbench.study import runner


def test_only_what_is_missing_is_made(lab):
    first = lab.compare("guess[log=calls]")
    wider = lab.compare("first,guess[log=calls]", seeds=3, alpha=[20, 10])
    assert len(lab.lines("calls")) == 6
    assert len(wider) == len(lab.records()) == 8
    assert all(run in wider.runs for run in first)
    assert len(lab.compare("first")) == 1


def test_a_default_that_is_spelt_out_is_the_same_run(lab):
    lab.compare("guess")
    runs = lab.compare("guess[tries=20]")
    assert len(lab.records()) == 2
    assert [(run.label, run.options) for run in runs] == [("guess[tries=20]", {"tries": 20})] * 2


def test_a_stored_scenario_is_not_built_again(lab, monkeypatch):
    lab.compare("guess")
    monkeypatch.setattr(Recipe, "build", None)
    lab.edit("tiny.toml", "seed = 3", "seed = 3  # a comment")
    assert len(lab.compare("guess", seeds=3)) == len(lab.records()) == 3


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("tiny.toml", "seed = 3", "seed = 4"),
        ("tiny.toml", "points = 17", "points = 18"),
        ("tiny.toml", "[region]", "[strategies.guess]\ntries = 5\n[region]"),
        ("probes.py", "< 0.4", "< 0.5"),
    ],
)
def test_an_edit_supersedes_the_old_runs_and_undoing_it_brings_them_back(lab, file, old, new):
    before = lab.compare("guess", seeds=3)
    lab.edit(file, old, new)
    after = lab.compare("guess", seeds=2)
    assert (after.results.runs, after.results.superseded) == (after.runs, 3)
    assert not {run.key for run in before} & {run.key for run in after}
    lab.edit(file, new, old)
    assert lab.compare("guess", seeds=3).runs == before.runs
    assert len(lab.records()) == 5


def test_an_edit_to_a_module_beside_a_plugin_counts_too(lab):
    lab.edit("probes.py", "< self.count", "< __import__('beside').COUNT")
    lab.edit("probes.py", "import vnbench\n", "import vnbench\nimport beside\n")
    costs = []
    for count in (1, 3):
        Path("beside.py").write_text(f"COUNT = {count}")
        costs += [run.cost for run in lab.compare("first", jobs=1)]
    assert costs == [1, 3]


def test_an_installed_plugin_that_is_edited_during_a_study_is_not_recorded_as_the_old(lab, monkeypatch):
    lab.install("edited_later")
    make = runner._run_tasks
    monkeypatch.setattr(
        runner, "_run_tasks", lambda *a: lab.edit("site/edited_later.py", "0.4", "0.5") or make(*a)
    )
    with pytest.raises(vnbench.InputError, match="edited_later changed while it was in use"):
        lab.compare("guess", plugins=None, jobs=1)
    assert lab.records() == []


def test_other_limits_make_other_runs(lab):
    lab.compare("guess", max_evals=5)
    assert [run.evaluations for run in lab.compare("guess", max_evals=7).results.runs] == [5, 5, 7, 7]


def test_a_failure_stands_until_it_is_retried_and_stays_on_record(lab):
    strategy = "faulty[how=once,log=tried],first"
    assert lab.compare(strategy, jobs=1).failed
    assert lab.compare(strategy).failed
    again = lab.compare(strategy, retry_failed=True)
    assert [(run.status, run.attempt) for run in again] == [("finished", 2), ("finished", 1)]
    assert [record["status"] for record in lab.records()] == ["error", "finished", "finished"]
    assert again.results.retried == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_stopping_the_command_leaves_no_process_and_no_record_of_the_lost_run(lab, number):
    process = lab.start(
        *("--strategies", "first,faulty[how=hang,log=pids]", "--jobs", "1"),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    lab.wait_for(lambda: lab.lines("pids"))
    process.send_signal(number)
    lab.wait_until_gone(lab.lines("pids")[0].split())
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == (130 if number == signal.SIGINT else -9)
    assert [record["strategy"] for record in lab.records()] == ["first"]


def test_a_study_killed_again_and_again_ends_with_the_undisturbed_answers(lab):
    arguments = (
        "--strategies",
        "guess[log=calls,pause=0.01]",
        "--seeds",
        "60",
        "--max-evals",
        "15",
        "--jobs",
        "2",
    )
    rng, kills = random.Random(0), 3
    for kill in range(kills):
        before = len(lab.lines())
        process = lab.start(*arguments)
        # The first kill falls in the set-up, and the others among the runs.
        lab.wait_for(
            lambda before=before, kill=kill: len(lab.lines()) > before if kill else Path("out").exists()
        )
        time.sleep(rng.uniform(0, 0.04))
        process.kill()
        process.communicate()
    kept = [line for line in lab.lines() if line.endswith("}")]
    lab.wait_until_gone(" ".join(lab.lines("calls")).split())
    resumed = lab.compare("guess[log=calls,pause=0.01]", seeds=60, max_evals=15)
    assert lab.answers(resumed) == lab.answers(lab.compare("guess", seeds=60, max_evals=15, out="calm"))
    assert len(lab.records()) == 60
    assert lab.lines()[: len(kept)] == kept
    assert len(lab.lines("calls")) <= 60 + 2 * kills
