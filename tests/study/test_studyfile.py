import re
from collections import Counter
from pathlib import Path

import pytest

import vnbench
from vnbench.api.request import CompareRequest
from vnbench.study.preview import preview

STUDY = """
title = "A trial"
plugins = ["probes.py"]
alpha = [5, 10]
seeds = 2
time_limit = "10s"

[[scenarios]]
scenario = "tiny.toml"
sweep = { seed = [1, 2], "providers.*.train.samples" = [2] }

[[scenarios]]
scenario = "tiny.toml"
name = "busy"
set = { providers.mobile.demand = "4 Mbps" }
targets = ["50%"]
budgets = [2]
max_evals = 10

[[strategies]]
strategy = "guess"
options = { tries = [3, 30] }

[[strategies]]
strategy = "first[count=1]"
goals = ["alpha"]

[[strategies]]
strategy = "guess[tries=4]"
scenarios = ["busy"]
budgets = [1]
seeds = [7]
"""
ONE, TWO = (f"tiny[seed={seed},providers.*.train.samples=2]" for seed in (1, 2))


@pytest.fixture
def study(lab):
    Path("study.toml").write_text(STUDY)
    return "study.toml"


def test_a_study_file_gives_its_sweeps_grids_and_restrictions(lab, study):
    comparison = lab.compare(study=study, plugins=None)
    found = Counter((run.scenario, run.label, run.goal.kind) for run in comparison)
    guesses = ("guess[tries=3]", "guess[tries=30]")
    assert found == {
        **{(scenario, label, "alpha"): 4 for scenario in (ONE, TWO) for label in guesses},
        **{(scenario, "first[count=1]", "alpha"): 2 for scenario in (ONE, TWO)},
        **{("busy", label, kind): 2 for label in guesses for kind in ("target", "budget")},
        ("busy", "guess[tries=4]", "budget"): 1,
    }
    results = comparison.results
    assert results.title == "A trial"
    assert results.commands == ["vnbench compare --study study.toml"]
    assert results.variants[TWO] == {"base": "tiny", "sweep": {"seed": 2, "providers.*.train.samples": 2}}
    instances = {run.scenario: results.scenario(run.instance).instance for run in comparison}
    assert len(instances[ONE].samples) == 2
    assert instances[ONE].stations.x[0] != instances[TWO].stations.x[0]
    assert instances["busy"].samples[0].demand.sum() == pytest.approx(4e6)
    assert max(run.evaluations for run in comparison if run.scenario == "busy") == 10


def test_arguments_beat_the_file(lab, study):
    runs = lab.compare(study=study, alpha=3, seeds=1, time_limit=5)
    assert {(run.seed, run.time_limit) for run in runs} == {(0, 5)}
    assert {run.alpha for run in runs} == {3, None}


def test_a_dry_run_knows_what_is_done_and_how_long_the_rest_can_take(lab, study):
    def look():
        return preview(*CompareRequest(study=study).resolve(), Path("out"), 2, False)

    assert (len(look().due), look().longest) == (27, 14 * 12)
    assert not Path("out").exists()
    lab.compare(study=study, seeds=1)
    assert Counter(task.seed for task in look().due) == {1: 12, 7: 1}


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("title =", "titel =", "unknown key 'titel'. Did you mean 'title'"),
        ("title =", "format = 2\nx =", "Upgrade vnbench"),
        ('"A trial"', "A trial", "no valid study file"),
        ('["50%"]', "[50]", "[[scenarios]] 2: targets is 50"),
        ("seed = [1, 2]", "sede = [1, 2]", "seed"),
        ("seed = [1, 2]", "seed = []", "has 0 settings"),
        ("tries = [3, 30]", 'tries = ["many"]', "[[strategies]] 1: strategy guess: option 'tries'"),
        ('scenarios = ["busy"]', 'scenarios = ["bussy"]', "Did you mean 'busy'"),
        ('goals = ["alpha"]', 'goals = ["budgets"]', "Did you mean 'budget'"),
        ('goals = ["alpha"]', 'goals = ["alpha"]\nscenarios = "busy"', "has nothing to run"),
        ('strategy = "guess"\n', "", "'strategy' is missing"),
        ("seeds = [7]", "seeds = [-7]", "a seed is -7"),
    ],
)
def test_a_mistake_is_named_with_its_place(lab, study, old, new, complaint):
    lab.edit(study, old, new)
    with pytest.raises(vnbench.InputError, match=re.escape(complaint)):
        lab.compare(study=study)
    assert not Path("out").exists()


def test_the_example_in_the_manual_resolves(lab):
    manual = (Path(__file__).parents[2] / "docs" / "studies.md").read_text()
    Path("manual.toml").write_text(re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1])
    tasks = preview(*CompareRequest(study="manual.toml").resolve(), None, 1, False).tasks
    assert {task.goals[0].kind for task in tasks} == {"alpha", "budget"}
