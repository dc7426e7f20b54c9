"""The planner's tutorial, followed as it is written."""

import csv
import re
import shlex
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

import vnbench
from vnbench.cli.app import app

PAGE = (Path(__file__).parents[1] / "docs" / "planning.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)


def run(command):
    result = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_the_commands_print_what_the_page_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("sites", "unserved"):  # they are slow, and have tests of their own
        monkeypatch.setattr(f"vnbench.report.plan.save_{name}_map", lambda *_, **__: False)
    monkeypatch.setattr("vnbench.api.solve.cores", lambda: 1)
    example, describe, solve, evaluate, confident = blocks("sh")
    printed = run(example) + run(describe) + run(solve)
    assert tomllib.loads(blocks("toml")[0]) == tomllib.loads(Path("town/scenario.toml").read_text("utf-8"))
    assert [line for line in "".join(blocks("text")).splitlines() if line not in printed] == []
    assert "**107,700 EUR a year**" in Path("plan/plan.md").read_text("utf-8")

    with Path("plan/leased.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.reader(file) if "Observatory" not in row]
    with Path("plan/leased.csv").open("w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=";").writerows([*rows, ["22"]])
    with Path("town/offers.csv").open(encoding="utf-8") as file:
        rent = {row["Site ID"]: int(row["Rent (EUR/year)"]) for row in csv.DictReader(file)}
    assert f"11 stations, cost {107_700 - rent['023'] + rent['022']}" in run(evaluate)

    run(confident.replace("--time-limit 20", "--time-limit 3"))
    page = Path("safe/plan.md").read_text("utf-8")
    assert "**The target 95% holds:**" in page
    assert "## What more money would buy" in page
    with pytest.raises(vnbench.InputError, match="not empty"):
        run(example)


def test_the_scenario_for_the_public_list_loads(tmp_path, shared):
    (tmp_path / "antennes-relais.csv").symlink_to(shared / "data" / "paris" / "antennes-relais.csv")
    (tmp_path / "scenario.toml").write_text(blocks("toml")[1], encoding="utf-8")
    assert len(vnbench.load_scenario(tmp_path).stations) == 447
