import functools
import json
import os
import random
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pytest
from numpy.typing import NDArray

from vnbench.results.reader import open_results


@dataclass(frozen=True)
class Holder:
    name = "holder"
    deterministic = True
    value: Any = None

    def select(self, problem, search):
        return np.zeros(len(problem.stations), bool)


class Plain:
    def __init__(self, size):
        self.size = size

    def __call__(self):
        return self.size

    def method(self): ...


class Terse(Plain):
    def __repr__(self):
        return "Terse()"


class Wrapper(Plain):
    def __init__(self, size):
        functools.update_wrapper(self, closure)
        self.size = size


def closure(size):
    return lambda: size


def decorated(size):
    return functools.wraps(closure)(lambda: size)


def namesake(size):
    space = {"__name__": "__main__"}
    exec(f"def draw(): return {size}", space)
    return space["draw"]


def class_of(size):
    class Local:
        count = size

    return Local


LAMBDAS = [lambda: 1, lambda: 2]
PAIRS = {
    "paths": lambda n: Path(f"/secret place/of ada/{n}/w.txt"),
    "paths as text": lambda n: f"/secret/{n}/w.txt",
    "paths in a list": lambda n: [Path(f"/secret/{n}/w.txt")],
    "a module's lambdas": lambda n: LAMBDAS[n],
    "closures": closure,
    "decorated": decorated,
    "namesakes": namesake,
    "partials": lambda n: functools.partial(closure, n),
    "objects": Plain,
    "objects with one repr": Terse,
    "wrappers": Wrapper,
    "methods": lambda n: Plain(n).method,
    "classes": class_of,
    "long arrays": lambda n: np.where(np.arange(2000) == 1000, n, 0.5),
    "sets": lambda n: {"a", "b", str(n)},
    "nested": lambda n: {"by": (closure(n),)},
    "text and a number": lambda n: ["1", 1][n],
}


@pytest.mark.parametrize("make", PAIRS.values(), ids=PAIRS)
def test_two_values_are_two_rows_together_or_in_turn(lab, make):
    together = lab.compare([Holder(make(0)), Holder(make(1)), Holder(make(0))], out="together")
    for index in (0, 1, 1, 0):
        in_turn = lab.compare(Holder(make(index)))
    both = lab.compare([Holder(make(0)), Holder(make(1))])
    assert both.runs == both.results.runs == in_turn.results.runs
    for runs in (together, both):
        assert len(runs) == len({run.label for run in runs}) == len({run.setting for run in runs}) == 2
        assert runs[0].options != runs[1].options
    assert len(lab.records()) == 2
    stored = "".join(path.read_text() for path in Path().glob("*/*.json*"))
    assert not [word for word in ("secret", "of ada", " at 0x") if word in stored]


def test_plain_values_and_named_functions_have_no_tag(lab):
    values = [closure, Plain, np.sqrt, Path("a/w.txt"), "a/w.txt", (1, "b"), {3, 1}, np.float64(0.5)]
    shown = ["closure", "Plain", "sqrt", "a/w.txt", "(1, 'b')", "{1, 3}", "0.5"]
    assert [run.label for run in lab.compare(list(map(Holder, values)))] == [
        f"holder[value={s}]" for s in shown
    ]


def test_a_global_generators_method_is_one_setting(lab):
    for _ in range(2):
        random.random()
        runs = lab.compare(Holder(random.choice))
    assert len(runs.results.runs) == len(lab.records()) == 1


def test_options_may_be_typed_as_arrays_and_protocols(lab):
    class Draw(Protocol):
        def __call__(self) -> int: ...

    @dataclass(frozen=True)
    class Typed(Holder):
        weights: NDArray[np.float64] | None = None
        draw: Draw = closure
        other: Callable[[], int] = closure

    (run,) = lab.compare(Typed(weights=np.ones(2), draw=Plain(1)))
    assert run.options["weights"] == [1, 1]
    assert run.options["draw"].startswith("Plain#")


SCRIPT = """
import dataclasses, functools, typing, vnbench

class Bare:
    words = {"x", "y", "z"}

@dataclasses.dataclass
class Mine:
    name = "mine"
    value: typing.Any

    def select(self, problem, search):
        return [False] * 6

values = [lambda: 1, Bare(), Bare, set("abcdefgh"), functools.partial(max, 1)]
runs = vnbench.compare([Mine(v) for v in values], "tiny.toml", seeds=1, report=False, in_process=True)
print([(run.label, run.options, run.key) for run in runs])
"""


def test_labels_are_the_same_in_every_process(lab):
    Path("script.py").write_text(SCRIPT)
    first, second = (
        subprocess.check_output([sys.executable, "script.py"], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second


def test_a_folder_with_addresses_in_its_labels_has_one_row_a_setting(lab):
    strategies = [Holder(closure), Holder(decorated)]
    made = lab.compare(strategies)
    manifest = json.loads(Path("out/study.json").read_text())
    del manifest["reruns"]
    manifest["scenarios"]["tiny"]["entrants"] = {
        f"holder[value={text}]": {"setting": run.setting, "options": {"value": text}}
        for address in (0x7F00AA, 0x7F00BB, 0x7F00CC)
        for run in made
        for text in [f"<function {run.options['value']} at {address:#x}>"]
    }
    Path("out/study.json").write_text(json.dumps(manifest))
    assert [run.key for run in open_results("out").runs] == [run.key for run in made]
    assert lab.compare(strategies).results.runs == made.runs
    assert len(lab.records()) == 2
