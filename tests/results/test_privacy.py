"""A result folder names no path, user or host."""

import getpass
import shutil
import socket
import sys
from pathlib import Path

import numpy as np

import vnbench
from vnbench.results import privacy
from vnbench.results.instances import instance_digest
from vnbench.results.reader import open_results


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
    notes = {
        "who": ["ada@kestrel", "adaptive"],
        "file": "no '/home/ada/my data/a.csv'",
        "rate": "3 bit/s, 1/2/3",
    }
    cleaned = privacy.anonymous(notes)
    assert cleaned == {"who": ["<user>@<host>", "adaptive"], "file": "no '…/a.csv'", "rate": "3 bit/s, 1/2/3"}
