"""Plugins are registered, and a mistake in one is reported by its name."""

import pytest

from vnbench import InputError
from vnbench.hooks import Plugins

SOUND = """
import vnbench

class Mine:
    name = "mine"
    def select(self, problem, search): ...

@vnbench.hookimpl
def vnbench_strategies():
    return [Mine]
"""


@pytest.fixture
def write(tmp_path):
    def write(source, name="mine.py"):
        (tmp_path / name).write_text(source)
        return tmp_path / name

    return write


def test_a_file_adds_to_the_bundled_strategies_and_counts_once(write):
    strategies = Plugins([write(SOUND)] * 2).strategies
    assert (strategies["mine"].plugin, strategies["ga"].plugin) == ("mine.py", "vnbench_ga")


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"mine"', '"ga"', "'ga' is taken by plugin vnbench_ga"),
        ("vnbench_strategies", "vnbench_strategys", "Did you mean 'vnbench_strategies'"),
        ("vnbench_strategies", "strategies", "unknown hook 'strategies'"),
        ("@vnbench.hookimpl", "", "is not marked"),
        ("strategies()", "strategies(config)", "take no arguments"),
        ("[Mine]", "[Mine()]", "is no strategy"),
        ("def select", "def choose", "is no strategy"),
    ],
)
def test_a_mistake_is_an_error_that_names_the_plugin(write, old, new, complaint):
    with pytest.raises(InputError, match=rf"^plugin mine\.py: .*{complaint}"):
        Plugins([write(SOUND.replace(old, new))])


def test_two_files_cannot_share_a_strategy_name(write):
    with pytest.raises(InputError, match=r"plugin other\.py: .* taken by plugin mine\.py"):
        Plugins([write(SOUND), write(SOUND + "# changed", "other.py")])


@pytest.mark.parametrize("source", ["import nothing_of_this_name", "def broken(:", "raise SystemExit(1)"])
def test_a_file_that_fails_gives_a_warning_and_the_others_work(write, source, caplog):
    assert "mine" in Plugins([write(source, "broken.py"), write(SOUND)]).strategies
    assert "plugin broken.py failed to load" in caplog.text


def test_an_installed_plugin_that_fails_gives_a_warning_and_the_others_work(tmp_path, monkeypatch, caplog):
    metadata = tmp_path / "gone-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: gone\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[vnbench]\ngone = a_module_that_is_gone\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "ga" in Plugins().strategies
    assert "plugin a_module_that_is_gone failed to load" in caplog.text


def test_what_a_plugin_prints_on_import_stays_off_the_results(write, capsys):
    Plugins([write(SOUND + "print('chatter')")])
    assert tuple(capsys.readouterr()) == ("", "chatter\n")


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(InputError, match=r"absent\.py"):
        Plugins([tmp_path / "absent.py"])
