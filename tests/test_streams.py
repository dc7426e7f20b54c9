import io
import json
import os
import subprocess
import sys

import pytest

from vnbench.cli import main

SCENARIO = """
name = "Łódź 東"
alpha = 20
stations = [{ count = 2, cost = 1, capacity = "1 Gbps", range = "1 km" }]
providers = [{ name = "é", demand = 1e6, field = { model = "uniform" }, train = { samples = 1, points = 3 } }]
region = { width = 100, height = 100 }
"""


def printed(monkeypatch, encoding, *arguments):
    out, error = (io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2))
    monkeypatch.setattr(sys, "stdout", out)
    monkeypatch.setattr(sys, "stderr", error)
    monkeypatch.setattr(sys, "argv", ["vnbench", *map(str, arguments)])
    monkeypatch.setattr("vnbench.cli.app.show_log", lambda: None)
    with pytest.raises(SystemExit) as end:
        main()
    assert not end.value.code
    return out.buffer.getvalue().decode(encoding, "replace")


@pytest.mark.parametrize(
    ("encoding", "heading"),
    [
        ("ascii", r"\u0141\xf3d\u017a \u6771, alpha = 20"),
        ("cp1252", r"\u0141ód\u017a \u6771, alpha = 20"),
        ("shift_jis", r"\u0141\xf3d\u017a 東, α = 20"),
        ("utf-8", "Łódź 東, α = 20"),
    ],
)
def test_any_terminal_shows_what_it_can_and_gets_valid_json(tmp_path, monkeypatch, encoding, heading):
    (tmp_path / "scenario.toml").write_text(SCENARIO, encoding="utf-8")
    evaluate = ["evaluate", "--scenario", tmp_path, "--select", "s1"]
    assert printed(monkeypatch, encoding, *evaluate).startswith(heading)
    assert json.loads(printed(monkeypatch, encoding, *evaluate, "--json"))["scenario"] == "Łódź 東"
    assert "satisfaction" in printed(monkeypatch, encoding, "solve", "--help")
    assert "stations" in printed(monkeypatch, encoding, "scenarios", tmp_path)


def test_a_plugin_may_print_any_character_in_its_worker(tmp_path):
    (tmp_path / "loud.py").write_text(
        "import vnbench\n"
        "class Loud:\n"
        "    name = 'loud'\n"
        "    def select(self, problem, search):\n"
        "        print('β ≤ 1')\n"
        "        return problem.stations.cost > 0\n"
        "@vnbench.hookimpl\n"
        "def vnbench_strategies():\n"
        "    return [Loud]\n",
        encoding="utf-8",
    )
    ended = subprocess.run(
        [sys.executable, "-m", "vnbench", "solve", "--plugin", tmp_path / "loud.py", "--strategy", "loud"],
        env=os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
        capture_output=True,
    )
    assert (ended.returncode, b"beta <= 1" in ended.stderr) == (0, True), ended.stderr
