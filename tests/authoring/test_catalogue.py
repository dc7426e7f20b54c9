"""What `vnbench strategies` shows, and that the manual agrees with it."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from vnbench.cli.app import app
from vnbench.hooks import Plugins
from vnbench.options import options_of

PAGE = Path(__file__).parents[2] / "docs/strategies.md"
SEARCHES = ["ga", "deap-ga", "deap-es", "pymoo-ga", "pymoo-nsga2", "pymoo-pso", "hill-climb", "anneal", "aco"]
ODD = '''
from dataclasses import dataclass
from typing import Annotated
import vnbench

@dataclass
class Odd:
    """Uses [bold]markup[/oops]."""
    name = "odd"
    size: Annotated[int, "In [red]."]
    def select(self, problem, search): ...

@vnbench.hookimpl
def vnbench_strategies():
    return [Odd]
'''


def shown(*arguments):
    return CliRunner().invoke(app, ["strategies", *map(str, arguments)], catch_exceptions=False).stdout


def test_the_list_names_every_strategy():
    assert set(re.findall(r"^\S+", shown(), re.MULTILINE)) == {"strategy", *Plugins().strategies}


def test_one_strategy_shows_its_options_and_what_it_declares_under_them():
    assert re.search(r"^population +80 +Individuals", shown("ga"), re.MULTILINE)
    assert "ignores α" in shown("ga") and "ignores α" not in shown("ga[fitness=slicing]")


def test_an_author_s_text_stays_text(tmp_path):
    (tmp_path / "odd.py").write_text(ODD)
    text = shown("odd", "--plugin", tmp_path / "odd.py")
    assert "[bold]markup[/oops]" in text and re.search(r"size +required +In \[red\]", text)


@pytest.mark.parametrize("arguments", [["--help"], ["strategies"], ["strategies", "deap-ga,pymoo-ga,sdep"]])
def test_help_and_the_list_import_no_heavy_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "vnbench", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"deap", "pymoo", "mip", "numba", "pyscipopt"}


@pytest.mark.parametrize("name", SEARCHES)
def test_the_manual_gives_every_option_with_its_default(name):
    section = PAGE.read_text(encoding="utf-8").split(f"\n## `{name}`\n")[1].split("\n## ")[0]
    documented = dict(re.findall(r"^\| `(\w+)` \| (.*?) ?\|", section, re.MULTILINE))
    options = options_of(Plugins().strategies[name].cls)
    assert documented == {key: str(o.default).lower().removesuffix(".0") for key, o in options.items()}
