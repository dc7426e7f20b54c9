import json
import subprocess
import sys

import numpy as np
import pytest

from reference import brute_force, lp_satisfaction
from vnbench import saa, write_report
from vnbench.analysis.assessments import read_assessments
from vnbench.errors import InputError
from vnbench.model import Goal
from vnbench.report.sections.saa import advice
from vnbench.results.reader import open_results

SCENARIO = """
name = "tiny"
alpha = 15
region = { width = 1000, height = 1000, pixel = 100 }
stations = [{ count = 6, placement = "uniform", cost = 1, capacity = 3e8, range = 450 }]

[[providers]]
name = "p"
demand = 1e9
field = { model = "uniform" }
train = { samples = 2, points = 5 }
test = { samples = 2, points = 30 }
"""
IDLE = """
import vnbench

class Idle:
    name, exact, deterministic = "idle", True, True

    def select(self, problem, search):
        if problem.alpha < 15:
            search.prove(0.5 - problem.alpha)
        return problem.stations.cost > 0

@vnbench.hookimpl
def vnbench_strategies():
    return [Idle]
"""


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    path = tmp_path_factory.mktemp("saa") / "tiny.toml"
    path.write_text(SCENARIO)
    return str(path)


@pytest.fixture(scope="module")
def swept(tiny, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    return saa(tiny, samples=[2, 4], points="5,10", replications=3, out=out, jobs=1, report=False)


def test_each_replication_equals_brute_force_on_fresh_samples_of_the_train_shape(swept):
    [assessment], results = read_assessments(swept.folder), open_results(swept.folder)
    scenarios = [results.scenario(run.instance) for run in results.runs]
    assert len({scenario.instance.samples[0].x.tobytes() for scenario in scenarios[:4]}) == 4
    assert len({scenario.stations.x.tobytes() for scenario in scenarios}) == 1
    assert not any(scenario.test for scenario in scenarios)
    for place, size in enumerate(assessment.sizes):
        own, *drawn = (scenario.instance for scenario in scenarios[4 * place : 4 * place + 4])
        z = np.isin(own.stations.id, size.selected)
        assert {(len(each.samples), len(each.samples[0].demand)) for each in drawn} == {
            (size.samples, size.points["p"])
        }
        assert size.cost - 15 * lp_satisfaction(own, z) == pytest.approx(brute_force(own)(Goal("alpha", 15)))
        assert size.bounds == pytest.approx(
            [15 + brute_force(each)(Goal("alpha", 15)) for each in drawn], rel=1e-5
        )
        assert size.own.replications == pytest.approx(
            [size.cost + 15 * (1 - lp_satisfaction(each, z)) for each in drawn]
        )
        finest = [size.cost + 15 * (1 - lp_satisfaction(each.instance, z)) for each in scenarios[-3:]]
        assert size.finest.replications == pytest.approx(finest)


def test_the_command_resumes_and_its_report_is_made_again_from_the_folder(swept, tiny):
    [assessment] = read_assessments(swept.folder)
    records = (swept.folder / "runs.jsonl").read_bytes()
    flags = ["--scenario", tiny, "--samples", "2,4", "--points", "5,10", "--replications", "3", "--json"]
    command = [sys.executable, "-m", "vnbench", "saa", *flags, "--out", swept.folder]
    printed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (swept.folder / "runs.jsonl").read_bytes() == records
    assert [size["gap_limit"] for size in printed["sizes"]] == [size.gap.limit for size in assessment.sizes]
    assert printed == swept.to_dict()
    assert len(open_results(swept.folder).commands) == 1
    text = (swept.folder / "report.md").read_text()
    assert "The scenario's own size, 2 samples of 5 points" in text
    assert "another problem" in text and "## Results" not in text
    assert write_report(swept.folder).read_text() == text


@pytest.mark.parametrize(("alpha", "bound"), [("10", 0.5), ("15", 0.0)])
def test_an_unproved_replication_gives_its_bound_or_zero_and_never_its_incumbent(
    tiny, tmp_path, alpha, bound, capfd
):
    (plugin := tmp_path / "idle.py").write_text(IDLE)
    terms = {"samples": "2", "replications": "2", "select": "", "alpha": alpha}
    result = saa(
        tiny, strategy="idle", plugins=plugin, out=tmp_path / "out", jobs=1, report=False, quiet=True, **terms
    )
    assert capfd.readouterr() == ("", "")
    assert result.recommended is None
    assert "went unproved" in repr(result)
    [assessment] = read_assessments(result.folder)
    [size] = assessment.sizes
    assert (size.bounds, size.proved, size.gap.mean) == ([bound] * 2, 0, float(alpha) - bound)
    assert assessment.recommended is None
    assert list(advice(assessment))[-1].startswith("The estimate itself is")
    assert "went unproved: a longer time limit" in " ".join(advice(assessment))


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ({"replications": "1"}, "replications is"),
        ({"samples": "5,many"}, "samples is"),
        ({"samples": []}, "samples is empty"),
        ({"points": "0"}, "points is"),
        ({"gap": "0"}, "gap is 0"),
        ({"select": "nowhere"}, "unknown station"),
        ({"strategy": "anneal"}, "no exact solver"),
        ({"strategy": "sdep,benders"}, "Give one"),
    ],
)
def test_bad_input_is_refused_before_a_folder_is_made(tiny, tmp_path, flags, complaint):
    with pytest.raises(InputError, match=complaint):
        saa(tiny, out=tmp_path / "out", **flags)
    assert not (tmp_path / "out").exists()


def test_samples_from_a_file_are_declined(tmp_path):
    (tmp_path / "train.csv").write_text("sample,x,y\n1,5,5\n")
    (tmp_path / "s.toml").write_text(SCENARIO.replace("samples = 2, points = 5", 'file = "train.csv"'))
    with pytest.raises(InputError, match="cannot be drawn again"):
        saa(tmp_path / "s.toml", out=tmp_path / "out")
