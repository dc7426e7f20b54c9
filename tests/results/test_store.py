"""A result folder stays whole through torn lines, a second writer and a full disk."""

import json
import resource
from pathlib import Path

import pytest

import vnbench
from vnbench.results.reader import open_results
from vnbench.results.store import Store


def test_a_torn_last_line_is_set_aside_and_its_run_made_again(lab, caplog):
    whole = lab.compare("guess")
    path = Path("out/runs.jsonl")
    path.write_bytes(path.read_bytes()[:-40])
    assert len(open_results("out").runs) == 1
    assert "line 2 is torn" in caplog.text
    assert lab.answers(lab.compare("guess")) == lab.answers(whole)
    assert len(lab.records()) == 2
    assert "set aside" in caplog.text
    assert Path("out/torn.txt").read_text().startswith('{"scenario"')


def test_a_whole_last_line_without_its_newline_is_kept(lab):
    lab.compare("guess[log=calls]")
    path = Path("out/runs.jsonl")
    path.write_bytes(path.read_bytes()[:-1])
    lab.compare("guess[log=calls]", seeds=3)
    assert len(lab.records()) == len(lab.lines("calls")) == 3


def test_a_folder_in_use_is_refused(lab):
    lab.compare("guess")
    with Store(Path("out")):
        with pytest.raises(vnbench.InputError, match="in use"):
            lab.compare("guess")
        assert len(open_results("out").runs) == 2


def test_a_newer_format_is_refused_and_left_alone(lab):
    lab.compare("guess")
    lab.edit("out/study.json", '"format": 1', '"format": 2')
    for use in (lambda: open_results("out"), lambda: lab.compare("first")):
        with pytest.raises(vnbench.InputError, match="Upgrade vnbench"):
            use()
    assert json.loads(Path("out/study.json").read_text())["format"] == 2


def test_a_full_disk_stops_the_study_with_its_records_whole(lab):
    lab.compare("guess")  # so that nothing but records is left to write
    limit = (20_000, 20_000)
    process = lab.start(
        *("--strategies", "guess", "--seeds", "50", "--in-process"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit),
    )
    errors = process.communicate()[1]
    assert process.returncode == 2
    assert "cannot write to out" in errors
    assert "Traceback" not in errors
    assert 2 < len(lab.records()) < 50
    assert len(lab.compare("guess", seeds=50)) == len(lab.records()) == 50
