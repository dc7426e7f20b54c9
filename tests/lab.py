"""The `lab` fixture: a working directory in which to run small studies."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import vnbench


class Lab:
    """A working directory with `tiny.toml` and `probes.py`, and results in `out`."""

    def compare(self, strategies=None, **arguments):
        """In this process unless `jobs` or `scheduler` is given, which saves starting a worker."""
        defaults = {"plugins": "probes.py", "out": "out", "report": False}
        if "study" not in arguments:
            defaults |= {"scenario": "tiny.toml", "seeds": 2}
        defaults["in_process"] = not {"jobs", "scheduler"} & arguments.keys()
        return vnbench.compare(strategies, **defaults | arguments)

    def start(self, *arguments, **options):
        command = [
            sys.executable,
            "-m",
            "vnbench",
            "compare",
            "--scenario",
            "tiny.toml",
            "--plugin",
            "probes.py",
        ]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen([*command, "--out", "out", "--no-report", *arguments], **pipes | options)

    def install(self, module):
        """Makes the probes an installed plugin of this process and its children."""
        about = Path(f"site/{module}-1.0.dist-info")
        about.mkdir(parents=True)
        (about / "METADATA").write_text(f"Name: {module}\nVersion: 1.0\n")
        (about / "entry_points.txt").write_text(f"[vnbench]\nprobes = {module}\n")
        Path("probes.py").rename(f"site/{module}.py")
        sys.path.insert(0, str(Path("site").resolve()))

    def lines(self, name="out/runs.jsonl"):
        return Path(name).read_text().splitlines() if Path(name).exists() else []

    def records(self):
        return [json.loads(line) for line in self.lines()]

    def edit(self, name, old, new):
        text = Path(name).read_text()
        assert old in text
        Path(name).write_text(text.replace(old, new))

    def answers(self, runs):
        return [(run.scenario, run.goal, run.seed, run.selected, run.train, run.test) for run in runs]

    def wait_for(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.01)

    def wait_until_gone(self, pids):
        def alive(pid):
            try:
                return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return False

        assert pids
        # Well short of the 60 s after which the probes' processes would end by themselves.
        deadline = time.monotonic() + 30
        self.wait_for(lambda: not any(map(alive, pids)) or time.monotonic() > deadline)
        assert not any(map(alive, pids))


@pytest.fixture
def lab(tmp_path, monkeypatch):
    for name in ("probes.py", "tiny.toml"):
        shutil.copy(Path(__file__).parent / "study" / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return Lab()
