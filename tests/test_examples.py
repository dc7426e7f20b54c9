"""The plugins in examples/ do what they say."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import vnbench
from reference import brute_force
from vnbench.model import Goal

EXAMPLES = Path(__file__).parents[1] / "examples"
PLUGINS = sorted(EXAMPLES.glob("*.py"))
STRATEGIES = ["tabu", "scipy-de"]


@pytest.fixture(scope="module")
def highway():
    return vnbench.load_scenario(EXAMPLES / "highway.toml", plugins=PLUGINS)


def compare(strategy, scenario, out, **limits):
    return vnbench.compare(
        strategy, scenario, plugins=PLUGINS, time_limit=600, out=out, report=False, in_process=True, **limits
    )


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_strategy_finds_the_optimum_of_a_small_scenario(strategy, highway, tmp_path):
    (run,) = compare(strategy, highway, tmp_path, seeds=1, max_evals=2000)
    assert run.train.objective == pytest.approx(brute_force(highway.instance)(Goal("alpha", highway.alpha)))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_strategy_stops_at_its_budget_and_repeats(strategy, tmp_path):
    first, again = (compare(strategy, "demo", tmp_path / name, seeds=2, max_evals=70) for name in "ab")
    assert [(run.status, run.evaluations) for run in first] == [("budget", 70)] * 2
    assert [run.selected for run in first] == [run.selected for run in again]


def test_the_highway_gathers_demand_along_a_line(highway):
    sample = highway.test[0]
    across, along = np.sqrt(np.linalg.eigvalsh(np.cov(sample.x, sample.y)))
    assert along > 2 * across


def test_the_readme_names_every_example():
    readme = (EXAMPLES / "README.md").read_text(encoding="utf-8")
    for path in itertools.chain(PLUGINS, EXAMPLES.glob("*.toml")):
        assert f"({path.name})" in readme
