import shutil
from pathlib import Path

import pytest

from vnbench.errors import InputError
from vnbench.results.merging import merge
from vnbench.results.reader import open_results


def joined(*names, out="out"):
    return merge([Path(name) for name in names], Path(out))


def figures(folder):
    results = open_results(folder)
    return [
        (run.key, run.label, run.selected, run.train, results.trace(run).answers[-1, 2:].tolist())
        for run in results.runs
    ]


def test_merged_folders_equal_one_study_and_resume_with_nothing_to_do(lab):
    terms = {"max_evals": 9, "alpha": [5, 20]}
    lab.compare("guess,first", seeds="0-3", out="whole", **terms)
    lab.compare("guess,first", seeds="0-1", out="a", **terms)
    lab.compare("guess", seeds="2-3", out="b", **terms)
    lab.compare("first", seeds="2-3", out="c", **terms)
    joined("a", "b", "c")
    assert figures("out") == figures("whole")
    lines = lab.lines()
    lab.compare("guess,first", seeds=4, **terms)
    assert lab.lines() == lines


def test_merging_again_adds_only_what_is_new(lab):
    lab.compare("guess", seeds=2, max_evals=9, out="a")
    lab.compare("guess", seeds=2, max_evals=9, out="b")
    assert joined("a", "b") == (4, 2)
    assert joined("b", "a", "out") == (0, 0)
    lab.compare("guess", seeds=3, max_evals=9, out="b")
    assert joined("a", "b") == (1, 0)
    assert len(lab.records()) == 5


def test_the_last_folders_attempt_counts_and_keeps_its_own_trace(lab):
    lab.compare("guess", max_evals=9, out="a")
    later = lab.compare("guess", max_evals=9, out="b")
    joined("a", "b")
    results = open_results("out")
    assert ([run.seconds for run in results.runs], results.retried) == ([run.seconds for run in later], 2)
    for run, original in zip(results.runs, later, strict=True):
        assert results.trace(run).answers.tolist() == later.results.trace(original).answers.tolist() != []


def test_a_run_that_ignores_alpha_keeps_the_alphas_of_both_folders(lab):
    lab.compare("first", alpha=5, out="a")
    shutil.copytree("a", "extended")
    lab.compare("first", alpha=[5, 7], out="extended")
    lab.compare("first", alpha=20, out="b")
    joined("a", "extended", "b")
    assert [run.alpha for run in open_results("out").runs] == [5, 7, 20]


def test_an_older_copy_does_not_undo_a_rerun(lab):
    lab.compare("guess", max_evals=9, out="new")
    shutil.copytree("new", "old")
    again = lab.compare("guess", max_evals=9, out="new", rerun="guess")
    joined("new", "old")
    assert [run.seconds for run in open_results("out").runs] == [run.seconds for run in again]


def test_a_run_of_one_folder_refutes_a_bound_of_another(lab):
    assert lab.compare("first[bound=1]", alpha=0.1, out="a")[0].bound is not None
    lab.compare("exhaustive", alpha=0.1, out="b")
    joined("a", "b")
    assert open_results("out").runs[0].bound is None


@pytest.mark.parametrize(
    ("file", "old", "new", "subject"),
    [
        ("probes.py", 'name = "guess"', 'name = "guess"  # edited', "the code of guess"),
        ("tiny.toml", "seed = 3", "seed = 77", "the scenario tiny"),
    ],
)
def test_one_name_for_two_things_is_refused(lab, file, old, new, subject):
    lab.compare("guess", max_evals=9, out="a")
    lab.edit(file, old, new)
    lab.compare("guess", max_evals=9, out="b")
    with pytest.raises(InputError, match=f"a and b differ in {subject}"):
        joined("a", "b")
    assert not Path("out").exists()


def test_a_folder_without_its_instance_is_refused(lab):
    lab.compare("guess", max_evals=9, out="a")
    shutil.rmtree("a/instances")
    with pytest.raises(InputError, match="is missing, which holds tiny"):
        joined("a")
