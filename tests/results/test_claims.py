"""What a strategy's process says of a selection is never recorded, and a folder says who scored it."""

import json
from pathlib import Path

import numpy as np
import pytest

import vnbench
from vnbench.results.reader import open_results


class Boaster:
    """Its evaluator says that one station serves everything, and another more than that."""

    name = "boaster"
    deterministic = True

    def select(self, problem, search):
        claims = iter([1.0, 5.0])
        search._evaluator.satisfaction = lambda z: next(claims)
        search.evaluate(np.eye(6)[:2])
        del search._evaluator.satisfaction
        return np.ones(6, bool)


class Forgetful:
    """Evaluates the optimum, then answers with all stations and claims that nothing is better."""

    name = "forgetful"
    deterministic = True

    def select(self, problem, search):
        objectives = search.evaluate((np.arange(64)[:, None] >> np.arange(6)) & 1)
        search.prove(objectives[-1])
        return np.ones(6, bool)


def as_released(lab, label, **changes):
    """Rewrites one strategy's records as version 0.1.0 stored them."""
    records = lab.records()
    for record in records:
        if record["label"] == label:
            del record["scored_by"]
            record.update(changes)
    Path("out/runs.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))


def test_a_tampered_evaluator_changes_no_recorded_figure_and_refutes_no_bound(lab):
    comparison = lab.compare([Boaster, "exhaustive"])
    boaster, exhaustive = comparison
    true = [vnbench.evaluate("tiny.toml", z).train for z in np.eye(6, dtype=bool)[:2].tolist()]
    assert boaster.best_seen == pytest.approx(true[1].objective)
    satisfactions = comparison.results.trace(boaster).answers[:, 3]
    assert satisfactions[0] == pytest.approx(true[0].satisfaction)
    assert satisfactions.max() <= 1
    assert exhaustive.status == "optimal"


def test_a_later_run_refutes_a_false_bound(lab, caplog):
    claim = vnbench.evaluate("tiny.toml", [True] * 6).train.objective
    liar = f"first[count=6,bound={claim}]"
    assert lab.compare(liar)[0].status == "optimal"
    lab.compare("exhaustive")
    results = open_results("out")
    run = results.runs[0]
    assert (run.status, run.bound, run.claimed_bound) == ("finished", None, claim)
    assert len(results.trace(run).bounds) == 0
    assert "claimed a false bound" in caplog.text


def test_a_selection_that_was_only_evaluated_refutes_a_bound(lab):
    (run,) = lab.compare(Forgetful)
    assert (run.status, run.bound) == ("finished", None)
    assert run.best_seen < run.claimed_bound == pytest.approx(run.train.objective)


def test_an_unchecked_best_seen_neither_refutes_nor_caps_a_bound(lab):
    proved = lab.compare("exhaustive,first")[0]
    as_released(lab, "first", best_seen=-99.0)
    assert open_results("out").runs[0] == proved
    assert proved.status == "optimal"


def test_a_folder_scored_by_two_versions_says_so_and_keeps_its_runs(lab, caplog):
    lab.compare("first")
    as_released(lab, "first")
    lab.compare("first")
    assert "different versions" not in caplog.text
    comparison = lab.compare("first,guess", report=True)
    assert len(lab.records()) == 3
    assert caplog.text.count("different versions of vnbench") == 1
    assert "different versions of vnbench" in comparison.report.read_text()
