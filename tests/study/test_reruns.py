import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import vnbench
from vnbench.results.reader import open_results


@dataclass(frozen=True)
class Listed:
    """Leases as many stations as the first line of a file says, and is interrupted once the file runs out."""

    name = "listed"
    uses_alpha = False
    file: Path = Path("counts")

    def select(self, problem, search):
        counts = self.file.read_text().split()
        if not counts:
            raise KeyboardInterrupt
        self.file.write_text(" ".join(counts[1:]))
        return np.arange(len(problem.stations)) < int(counts[0])


def sizes(runs):
    return [len(run.selected) for run in runs if run.strategy == "listed"]


def test_a_rerun_replaces_one_strategys_runs_at_every_alpha_and_deletes_nothing(lab):
    Path("counts").write_text("1 1 4 4")
    lab.compare([Listed, "guess"], alpha=[5, 10])
    before = lab.lines()
    assert sizes(lab.compare([Listed, "guess"], alpha=5, rerun="listed")) == [4, 4]
    resumed = lab.compare([Listed, "guess"], alpha=[5, 10])
    assert sizes(resumed) == sizes(open_results("out").runs) == [4] * 4
    assert lab.lines()[:8] == before
    assert [record["strategy"] for record in lab.records()[8:]] == ["listed"] * 4


def test_an_interrupted_rerun_mixes_nothing_and_a_plain_resume_finishes_it(lab, caplog):
    Path("counts").write_text("1 1 1 4")
    lab.compare(Listed, seeds=3)
    with pytest.raises(KeyboardInterrupt):
        lab.compare(Listed, seeds=3, rerun="listed")
    assert sizes(open_results("out").runs) == [4]
    assert "--rerun is unfinished" in caplog.text
    Path("counts").write_text("4 4")
    assert sizes(lab.compare(Listed, seeds=3)) == [4, 4, 4]
    assert len(lab.records()) == 6


@pytest.mark.parametrize(
    ("rerun", "attempts"),
    [
        ("guess", [2, 2, 1]),
        ("guess[tries=3]", [1, 2, 1]),
        (["first", "guess[tries = 2.0]"], [2, 1, 2]),
        ("guess[tries=3],first", [1, 2, 2]),
    ],
)
def test_a_name_is_all_settings_and_a_label_is_one(lab, rerun, attempts):
    lab.compare("guess[tries=2|3],first", seeds=1)
    assert [run.attempt for run in lab.compare("guess[tries=2|3],first", seeds=1, rerun=rerun)] == attempts


def test_a_path_is_named_as_typed_or_as_shown(lab, tmp_path):
    typed = f"guess[log={tmp_path}/calls]"
    shown = lab.compare(typed)[0].label
    assert [lab.compare(typed, rerun=name)[0].attempt for name in (typed, shown)] == [2, 3]


@pytest.mark.parametrize("name", ["gues", "first", "guess[tries=9]", "guess,first", ""])
def test_an_unknown_name_is_refused_before_anything_is_written(lab, name):
    with pytest.raises(vnbench.InputError, match="not among the strategies"):
        lab.compare("guess", rerun=name)
    assert not Path("out").exists()


def test_runs_that_are_not_asked_for_stay_with_a_warning(lab, caplog):
    lab.compare("guess", seeds=3)
    runs = lab.compare("guess", seeds=1, rerun="guess").results.runs
    assert [run.attempt for run in runs] == [2, 1, 1]
    assert "guess keeps 2 old" in caplog.text


def test_a_dry_run_shows_what_would_be_made_again(lab):
    lab.compare("guess,first", seeds=1)
    process = lab.start(
        "--strategies", "guess,first", "--seeds", "1", "--rerun", "first", "--dry-run", "--json"
    )
    assert [run["done"] for run in json.loads(process.communicate()[0])["planned"]] == [True, False]
