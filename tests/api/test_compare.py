import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import vnbench
from vnbench.execution.strategy_code import code_of


def test_answers_do_not_depend_on_jobs_or_on_what_ran_before(lab):
    alone = lab.compare("guess", seeds=6, max_evals=9, jobs=1, out="alone")
    mixed = lab.compare(
        "faulty[how=census],guess[tries=3],guess", seeds=[5, 4, 3, 2, 1, 0], max_evals=9, jobs=2
    )
    same = [run for run in mixed if run.label == "guess"]
    assert lab.answers(same) == lab.answers(alone)
    assert [run.notes for run in same] == [run.notes for run in alone]
    assert {(run.status, run.evaluations) for run in same} == {("budget", 9)}
    assert mixed[0].notes["points"] == [10], "the worker holds train samples only"


def test_a_strategy_that_ignores_alpha_runs_once_and_is_scored_at_each(lab):
    lab.compare("first[bound=-50]", alpha=[5, 20])
    runs = lab.compare("first[bound=-50]", alpha="1,5,20")
    assert len(lab.records()) == 3
    assert len({(run.execution, run.seconds) for run in runs}) == 1
    assert [run.train.objective for run in runs] == [2 - a * runs[0].train.satisfaction for a in (1, 5, 20)]
    assert [run.bound for run in runs] == [None, -50, None]


SCRIPT = """
import dataclasses, functools, json
import numpy as np
import vnbench
from helper import LEAST

COUNT = 2
NAMES = {"a", "b", "c"}

@functools.cache
def count():
    return max(COUNT, LEAST, len(NAMES) - 3)

@dataclasses.dataclass(frozen=True)
class Mine:
    name = "mine"
    deterministic = True
    extra: int = 0

    def select(self, problem, search):
        return np.arange(len(problem.stations)) < count() + self.extra

runs = vnbench.compare([Mine, Mine(1)], "tiny.toml", out="out", report=False, jobs=1)
print(json.dumps([[run.label, run.cost] for run in runs]))
"""


def test_a_class_in_a_script_competes_and_is_not_run_twice(lab):
    def costs(script):
        Path("script.py").write_text(script)
        return json.loads(subprocess.check_output([sys.executable, "script.py"]))

    Path("helper.py").write_text("LEAST = 1")
    assert costs(SCRIPT) == [["mine", 2], ["mine[extra=1]", 3]]
    costs("# moved down by a line\n" + SCRIPT)
    assert len(lab.records()) == 2


def test_a_scripts_class_is_known_by_its_code_and_the_globals_that_it_uses():
    def digest(old="", new=""):
        namespace = {"__name__": "__main__", "LEAST": 1}
        definitions = SCRIPT.replace("from helper import LEAST", "").partition("runs =")[0]
        exec(definitions.replace(old, new), namespace)
        return code_of(namespace["Mine"]).digest

    assert digest() == digest("COUNT = 2", "COUNT = 2\nUNUSED = 1")
    edits = [
        ("COUNT = 2", "COUNT = 4"),
        ("max(", "min("),
        ('"c"', '"d"'),
        (" + self", " - self"),
        ("= 0", "= 1"),
    ]
    assert len({digest(), *(digest(*edit) for edit in edits)}) == 6


def test_a_class_in_a_notebook_shows_its_own_traceback(lab, caplog, monkeypatch):
    cell = "class Cell:\n    name = 'cell'\n    def select(self, problem, search):\n        return 1 / 0\n"
    monkeypatch.setitem(
        sys.modules["linecache"].cache, "cell-1.py", (0, None, cell.splitlines(True), "cell-1.py")
    )
    namespace = {"__name__": "__main__"}
    exec(compile(cell, "cell-1.py", "exec"), namespace)
    assert lab.compare(namespace["Cell"], jobs=1).failed
    assert caplog.text.count("return 1 / 0") == 1


def test_in_process_lets_the_exception_through(lab):
    with pytest.raises(RuntimeError, match="luck"):
        lab.compare("faulty")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"strategies": "gues"}, "Did you mean 'guess'"),
        ({"strategies": "guess[trie=1]"}, "Did you mean 'tries'"),
        ({"strategies": None}, "nothing to compare"),
        ({"scenario": ["tiny.toml", "absent.toml"]}, "absent.toml"),
        ({"scenario": 5}, "Give names, paths"),
        ({"plugins": "absent.py"}, "absent.py"),
        ({"alpha": -1}, "alpha is -1"),
        ({"alpha": "10,nan"}, "alpha is 'nan'"),
        ({"seeds": 0}, "seeds is 0"),
        ({"seeds": 10**12}, "to 1,000,000"),
        ({"seeds": 10**6, "alpha": [1, 2]}, "over 1,000,000 runs"),
        ({"time_limit": "soon"}, "time limit is 'soon'"),
        ({"max_evals": 2.5}, "max evals is 2.5"),
        ({"jobs": 0}, "jobs is 0"),
        ({"memory_limit": 4}, "4 GB"),
        ({"out": "tiny.toml"}, "is a file"),
        ({"study": "tiny.toml"}, "names its own"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(lab, arguments, complaint):
    with pytest.raises(vnbench.InputError, match=complaint):
        lab.compare(**{"strategies": "guess", **arguments})
    assert not Path("out").exists()


def test_two_different_scenarios_of_one_name_are_refused(lab):
    shutil.copy("tiny.toml", "other.toml")
    lab.edit("other.toml", "seed = 3", "seed = 4")
    with pytest.raises(vnbench.InputError, match="two different scenarios are called tiny"):
        lab.compare("guess", scenario=["tiny.toml", "other.toml"])
    assert not Path("out").exists()


def test_targets_and_budgets_take_the_place_of_the_scenarios_alpha(lab):
    runs = lab.compare("greedy", target="35%,0.5", budget=2)
    goals = {(run.goal.kind, run.goal.value) for run in runs}
    assert goals == {("target", 0.35), ("target", 0.5), ("budget", 2)}
    assert "--target 35%,0.5 --budget 2" in runs.results.commands[0]
    assert {run.goal.kind for run in lab.compare("greedy", alpha=4, budget=[1, 2])} == {"alpha", "budget"}


def test_a_target_replaces_those_of_a_study_and_leaves_its_other_goals(lab):
    Path("s.toml").write_text(
        'alpha = [4]\ntargets = [0.2]\nscenarios = ["tiny.toml"]\nstrategies = ["greedy"]'
    )
    runs = lab.compare(study="s.toml", target=0.4, budget=3)
    assert {(run.goal.kind, run.goal.value) for run in runs} == {("alpha", 4), ("target", 0.4), ("budget", 3)}
