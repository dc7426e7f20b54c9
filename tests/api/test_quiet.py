import logging

import pytest

import vnbench

PLUGIN = """
import vnbench

print("loading")

class Chatty:
    name = "chatty"

    def select(self, problem, search):
        print("selecting")
        return [False] * len(problem.stations)

@vnbench.hookimpl
def vnbench_strategies():
    return [Chatty]
"""


@pytest.fixture
def plugin(tmp_path):
    (tmp_path / "chatty.py").write_text(f"# {tmp_path.name}\n{PLUGIN}")
    return tmp_path / "chatty.py"


def test_a_quiet_call_shows_nothing_and_the_next_is_as_loud_as_ever(plugin, tmp_path, capfd, caplog):
    caplog.set_level(logging.INFO, "vnbench")
    arguments = {"plugins": plugin, "out": tmp_path / "out", "report": False}
    vnbench.compare("chatty", seeds=1, jobs=1, quiet=True, **arguments)
    vnbench.compare("chatty", seeds=2, in_process=True, quiet=True, **arguments)
    vnbench.solve(strategy="chatty", plugins=plugin, quiet=True)
    assert (*capfd.readouterr(), caplog.text) == ("", "", "")
    vnbench.compare("chatty", seeds=3, jobs=1, **arguments)
    errors = capfd.readouterr().err
    assert "selecting" in errors
    assert "runs made" in errors
    assert "already made" in caplog.text


def test_a_quiet_call_still_warns(tmp_path, caplog):
    (tmp_path / "empty.py").write_text("")
    vnbench.compare(
        "greedy", plugins=tmp_path / "empty.py", out=tmp_path, report=False, in_process=True, quiet=True
    )
    assert "offers nothing" in caplog.text
