"""`plugin check` passes sound strategies, and fails each fault on its own line."""

import subprocess
import sys
from pathlib import Path

import pytest

from vnbench import InputError
from vnbench.authoring.check import check, to_check
from vnbench.execution.supervisor import Supervisor
from vnbench.hooks import Plugins

FAULTY = Path(__file__).with_name("faulty.py")
EDGES = ["one station", "nothing in range", "a free station", "alpha = 0", "several providers"]
EDGES += ["graded links", "a link table", "interference", "a required station"]


@pytest.fixture(scope="module")
def supervisor():
    with Supervisor() as supervisor:
        yield supervisor


def failures(target, supervisor, seconds=30):
    (entrant,) = to_check(target, [FAULTY])
    return {line.check: line.detail for line in check(entrant, supervisor, seconds) if line.result == "FAIL"}


@pytest.mark.parametrize("name", [*sorted(Plugins().strategies), "ga[fitness=slicing]", "faulty"])
def test_every_bundled_strategy_passes(name, supervisor):
    assert failures(name, supervisor) == {}


@pytest.mark.parametrize(
    ("fault", "line", "words"),
    [
        ("unseeded", "repeats", "search.rng"),
        ("swallows the budget", "evaluation budget", "BudgetSpent"),
        ("hangs", "time limit", "killed"),
        ("crashes", "one station", "3"),
        ("false bound", "bounds", "nothing is below -0.01"),
        ("declares interference", "bounds", "nothing is below"),
        ("declares required", "bounds", "nothing is below"),
        ("seeded", "declarations", "deterministic"),
        ("reads alpha", "declarations", "uses_alpha"),
        ("inexact", "declarations", "exact"),
        ("ignores goal", "declarations", "target"),
        *[(edge, edge, "ZeroDivisionError") for edge in EDGES],
    ],
)
def test_each_fault_fails_its_own_line_and_no_other(fault, line, words, supervisor):
    failed = failures(f"faulty[fault={fault}]", supervisor, seconds=2)
    assert list(failed) == [line]
    assert words in failed[line]


@pytest.mark.parametrize(("fault", "words"), [("wrong shape", "shape (9,)"), ("declines", "never")])
def test_a_strategy_without_valid_answers_fails(fault, words, supervisor):
    assert words in failures(f"faulty[fault={fault}]", supervisor)["valid answers"]


def test_bounds_that_rest_on_an_undeclared_assumption_are_dropped_and_that_is_said(supervisor):
    (spec,) = to_check("faulty[fault=declares nothing]", [FAULTY])
    lines = {line.check: line for line in check(spec, supervisor, 2)}
    assert lines["bounds"].result == "pass"
    assert "proves_with_interference" in lines["interference"].detail
    assert "proves_with_required" in lines["a required station"].detail


def test_a_file_stands_for_its_own_strategies():
    assert [entrant.name for entrant in to_check(str(FAULTY), [])] == ["faulty"]


@pytest.mark.parametrize("source", ["", "import nothing_of_this_name", "def broken(:"])
def test_a_file_without_a_strategy_does_not_pass(source, tmp_path):
    (tmp_path / "empty.py").write_text(source)
    with pytest.raises(InputError, match="no strategy to check"):
        to_check(str(tmp_path / "empty.py"), [])


def test_the_command_exits_1_and_shows_the_author_s_traceback():
    arguments = ["plugin", "check", "faulty[fault=one station]", "--plugin", FAULTY]
    done = subprocess.run([sys.executable, "-m", "vnbench", *arguments], capture_output=True, text=True)
    assert done.returncode == 1
    assert "FAIL  one station" in done.stdout and "1 check failed." in done.stdout
    assert 'raise ZeroDivisionError("the author\'s mistake")' in done.stderr
    assert "attempt.py" not in done.stderr
