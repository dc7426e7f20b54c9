import getpass
import json
import shutil
import socket
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vnbench
from reference import lp_satisfaction, random_instance
from vnbench.execution.strategy_code import code_of
from vnbench.model import Scenario
from vnbench.results import privacy
from vnbench.results.instances import instance_digest
from vnbench.results.reader import open_results


def test_records_hold_the_scores_of_the_plain_lp(lab):
    instance = random_instance(5, weights=(2.0, 1.0))
    scenario = Scenario(
        "two", instance, random_instance(5, samples=6, weights=(2.0, 1.0)).samples[3:], alpha=7
    )
    comparison = lab.compare("guess", scenario=scenario)
    assert [run.seed for run in comparison] == [0, 1]
    for run in comparison:
        z = np.isin(instance.stations.id, run.selected)
        assert run.cost == pytest.approx(instance.stations.cost[z].sum())
        for score, samples in ((run.train, instance), (run.test, scenario.held_out)):
            assert score.satisfaction == pytest.approx(lp_satisfaction(samples, z), abs=1e-9)
            assert score.objective == pytest.approx(run.cost - 7 * score.satisfaction)
            assert score.loss == pytest.approx(score.objective + 7)
            assert list(score.providers) == ["p0", "p1"]
    assert lab.records() == comparison.to_dict()["runs"]


def test_the_standard_error_is_that_of_the_samples_mean(lab):
    scenario = vnbench.load_scenario("tiny.toml")
    z = np.arange(6) < 3
    each = [lp_satisfaction(replace(scenario.instance, samples=(sample,)), z) for sample in scenario.test]
    assert np.std(each) > 0
    assert vnbench.evaluate(scenario, z).test.standard_error == pytest.approx(np.std(each, ddof=1) / 2)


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


def test_leasing_nothing_is_proved_optimal_at_a_low_alpha(lab):
    (run,) = lab.compare("exhaustive", alpha=0.5, max_evals=1)
    assert (run.status, run.selected, run.cost, run.bound) == ("optimal", [], 0, 0)
    assert [point["cost"] for point in run.front] == [0, 1, 2]


def test_a_later_run_refutes_a_false_bound(lab, caplog):
    claim = vnbench.evaluate("tiny.toml", [True] * 6).train.objective
    liar = f"first[count=6,bound={claim}]"
    assert lab.compare(liar)[0].status == "optimal"
    lab.compare("exhaustive")
    results = open_results("out")
    run = results.runs[0]
    assert (run.status, run.bound, run.claimed_bound) == ("finished", None, claim)
    assert len(results.trace(run).bounds) == 0
    assert "claimed a false bound" in caplog.text


def test_the_trace_ends_at_the_answer(lab):
    comparison = lab.compare("exhaustive")
    run, trace = comparison[0], comparison.results.trace(comparison[0])
    assert trace.answers[-1, 2:] == pytest.approx([run.cost, run.train.satisfaction])
    assert (np.diff(trace.answers[:, 2] - 10 * trace.answers[:, 3]) < 0).all()
    assert trace.bounds[-1, 1] == pytest.approx(run.train.objective)


def test_a_folder_names_no_path_user_or_host_and_can_be_moved(lab, tmp_path):
    made = lab.compare(
        f"faulty,guess[log={tmp_path / 'calls'}]",
        scenario=tmp_path / "tiny.toml",
        plugins=tmp_path / "probes.py",
        out=tmp_path / "out",
        jobs=1,
    )
    stored = "".join(path.read_text() for path in Path("out").glob("*.json*"))
    for secret in (str(tmp_path.parent), sys.prefix, f'"{socket.gethostname()}"'):
        assert secret not in stored
    assert made[0].message == "RuntimeError: no [bold]luck[/] in …/probes.py"
    shutil.move("out", "moved")
    results = open_results("moved")
    assert results.runs == made.runs
    assert instance_digest(results.scenario(made[0].instance)) == instance_digest(
        vnbench.load_scenario("tiny.toml")
    )
    (environment,) = results.environments.values()
    assert (environment["plugin"], environment["packages"]["numpy"]) == ("probes.py", np.__version__)


def test_what_a_strategy_writes_loses_names_and_paths_but_not_its_sense(monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: "kestrel.example")
    monkeypatch.setattr(getpass, "getuser", lambda: "ada")
    privacy._names.cache_clear()
    notes = {
        "who": ["ada@kestrel", "adaptive"],
        "file": "no '/home/ada/my data/a.csv'",
        "rate": "3 bit/s, 1/2/3",
    }
    cleaned = privacy.anonymous(notes)
    privacy._names.cache_clear()
    assert cleaned == {"who": ["<user>@<host>", "adaptive"], "file": "no '…/a.csv'", "rate": "3 bit/s, 1/2/3"}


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
