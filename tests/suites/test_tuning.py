import json
import subprocess
import sys
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pytest

import vnbench
from vnbench.hooks import Plugins
from vnbench.strategy.specs import parse_strategies
from vnbench.suites import tuning
from vnbench.suites.catalogue import find_suite
from vnbench.suites.search_space import SearchSpace

PLUGIN = """
from dataclasses import dataclass
import numpy as np
import vnbench

@dataclass(frozen=True)
class Every:
    name = "every"
    step: int = 1
    spare: int = 0

    def __post_init__(self):
        print("built")
        if self.spare == 13:
            raise ValueError("13 is unlucky")

    def select(self, problem, search):
        return np.arange(len(problem.stations)) % self.step == 0

@vnbench.hookimpl
def vnbench_strategies():
    return [Every]
"""


@dataclass(frozen=True)
class Mine:
    name = "mine"
    rate: float = 0.4
    size: int = 5
    order: Literal["a", "b"] = "b"
    file: str = ""

    def select(self, problem, search):
        raise AssertionError("never run")


@pytest.fixture(scope="module")
def plugins():
    loaded = Plugins()
    parse_strategies(Mine, loaded)
    return loaded


def options(setting, plugins):
    [spec] = parse_strategies(setting, plugins)
    return spec.build(spec.options)


def test_trials_stay_in_the_space_start_at_the_defaults_and_find_a_known_optimum(plugins):
    def measure(setting, seed):
        mine = options(setting, plugins)
        gap = 0.1 * abs(np.log10(mine.rate / 0.03)) + 0.2 * (mine.order == "b")
        return {f"i{index}": gap * (1 + index / 100) for index in range(10)}

    space = SearchSpace.parse("mine[rate=0.001..0.5,order=a|b,size=2..9,file=../x]", plugins)
    trials = tuning.search(space, 40, 0, measure)
    tried = [options(setting, plugins) for setting in trials.settings]
    assert len(tried) == 40 and tried[0] == Mine(file="../x")
    assert all(0.001 <= each.rate <= 0.5 and 2 <= each.size <= 9 and each.file == "../x" for each in tried)
    best = options(trials.best, plugins)
    assert best.order == "a" and 0.02 < best.rate < 0.045
    assert tuning.check(space, trials, measure).clearly_better
    assert tuning.search(space, 40, 0, measure) == trials


def test_tuning_pure_noise_is_seldom_called_clearly_better(plugins):
    space, rng = SearchSpace.parse("mine[rate=0.1..0.9]", plugins), np.random.default_rng(0)

    def measure(setting, seed):
        return dict(enumerate(rng.uniform(0, 0.3, 10)))

    trials = tuning.search(space, 10, 0, measure)
    assert np.mean([tuning.check(space, trials, measure).clearly_better for _ in range(400)]) <= 0.05


def test_declining_a_hard_instance_does_not_win(plugins):
    def measure(setting, seed):
        return {"easy": 0.1, "hard": 0.6} if "order=a" in setting else {"easy": 0.1}

    trials = tuning.search(SearchSpace.parse("mine[order=a|b]", plugins), 8, 0, measure)
    assert (trials.settings[0], trials.gaps[0]) == ("mine[order=b]", pytest.approx(0.55))
    assert (trials.best, min(trials.gaps)) == ("mine[order=a]", pytest.approx(0.35))


def test_a_strategy_that_never_answers_is_an_error(plugins):
    with pytest.raises(vnbench.InputError, match="no trial of mine gave a valid answer"):
        tuning.search(SearchSpace.parse("mine[order=a|b]", plugins), 3, 0, lambda setting, seed: {})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mine", "no option has a range"),
        ("mine[rate=0.3]", "no option has a range"),
        ("mine[rate=0.1..0.2],greedy", "one strategy"),
        ("mine[rate=0.5..0.1]", "lower end first"),
        ("mine[rate=0.1..]", "Give one range"),
        ("mine[rate=0.1..0.2|0.5]", "Give one range"),
        ("mine[size=1..2.5]", "option 'size' is '2.5'"),
        ("mine[file=1..2]", "is no number"),
        ("mine[order=a|c]", "option 'order' is 'c'"),
        ("mine[rat=1..2]", "unknown option 'rat'"),
        ("aco[evaporation=0..2]", "option 'evaporation' is '0'"),
        ("min[rate=1..2]", "unknown strategy 'min'"),
    ],
)
def test_a_bad_space_is_refused_with_its_place(text, message, plugins):
    with pytest.raises(vnbench.InputError, match=message):
        SearchSpace.parse(text, plugins)


def test_without_optuna_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    with pytest.raises(vnbench.InputError, match="the extra `tune`"):
        vnbench.tune("anneal[hot=0.1..0.2]")


def test_the_command_tunes_on_the_tuning_draws_alone_and_skips_what_is_declined(tmp_path):
    (tmp_path / "every.py").write_text(PLUGIN)
    arguments = "tune every[step=1|4,spare=0|13] --plugin every.py --trials 9 --out out --json"
    done = subprocess.run(
        [sys.executable, "-m", "vnbench", *arguments.split()], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    found, draws = json.loads(done.stdout), find_suite("quick").tuning
    assert (found["best"], found["clearly_better"], len(found["trials"])) == (
        "every[spare=0,step=4]",
        True,
        9,
    )
    assert found["skipped"] == sum(draw.goal.kind != "alpha" for draw in draws) > 0
    assert "13 is unlucky" in done.stderr
    records = map(json.loads, (tmp_path / "out" / "runs.jsonl").read_text().splitlines())
    assert {run["instance"] for run in records} == {draw.digest for draw in draws}
