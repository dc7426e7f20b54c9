"""The scaffold and the tutorial, as a user runs them. Packages go into a folder of their own, offline."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from vnbench import InputError
from vnbench.authoring.scaffold import scaffold
from vnbench.hooks import Plugins

PAGE = Path(__file__).parents[2] / "docs/writing-a-strategy.md"
OFFLINE = {
    "pip install -e": "pip install -q --no-index --no-deps --no-build-isolation --target installed",
    "pip install pytest build": "pytest --version",
    "--suite quick": "--suite quick --dry-run",  # tests/suites makes such runs
    "build --wheel": "build --no-isolation --wheel",
}


@pytest.fixture
def shell(tmp_path):
    def shell(line):
        for online, offline in OFFLINE.items():
            line = line.replace(online, offline)
        program, *arguments = shlex.split(line)
        start = {"python": [sys.executable], "vnbench": [sys.executable, "-m", "vnbench"]}.get(
            program, [program]
        )
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / "installed")}
        done = subprocess.run(
            start + arguments, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"
        return done.stdout

    return shell


def test_every_step_of_the_tutorial_works(shell, tmp_path):
    scripts, output = iter(["prune.py", "script.py"]), ""
    for language, code in re.findall(r"```(\w+)\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL):
        if language == "python":
            (tmp_path / (script := next(scripts))).write_text(code)
            code = f"python {script}"
        output += "".join(map(shell, code.splitlines()))
    for expected in (
        "No check failed",
        "[rounds=20]",
        "prune[rounds=2] 1",
        "vnbench_prune 0.1.0",
        "2 passed",
    ):
        assert expected in output
    assert (tmp_path / "prune.prof").exists() and list(tmp_path.glob("prune/dist/*.whl"))


def test_the_scaffold_installs_passes_its_check_and_competes_unedited(shell):
    _, *steps, compare, suite = shell("vnbench plugin new my-search").splitlines()
    assert "No check failed" in "".join(map(shell, steps))
    runs = json.loads(shell(f"{compare} --seeds 1 --jobs 1 --no-report --json"))["runs"]
    assert [run["train"]["objective"] < 0 for run in runs if run["strategy"] == "my-search"] == [True]
    assert "40 runs: 0 done" in shell(suite)


@pytest.mark.parametrize("name", ["", "../up", "a/b", "two words", "9lives", "é", "a--b", "x\n", "x" * 41])
def test_a_name_that_cannot_be_a_package_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="cannot name a plugin"):
        scaffold(name, tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["anneal", "toolbox", "GA"])
def test_a_name_that_would_clash_with_an_installed_plugin_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="taken"):
        scaffold(name, tmp_path)


@pytest.mark.parametrize("name", ["none", "class", "annotated", "Tabu_2"])
def test_an_awkward_name_still_gives_a_working_module(name, tmp_path):
    (path,) = scaffold(name, tmp_path).glob("src/*/__init__.py")
    assert Plugins([path]).strategies[name].cls().moves == 2000


@pytest.mark.parametrize("make", [Path.mkdir, Path.touch, lambda path: path.symlink_to("nowhere")])
def test_it_never_overwrites(make, tmp_path):
    make(tmp_path / "mine")
    with pytest.raises(InputError, match="never overwritten"):
        scaffold("mine", tmp_path)
    assert [path.name for path in tmp_path.rglob("*")] == ["mine"]
