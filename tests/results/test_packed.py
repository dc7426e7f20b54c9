"""A folder with compressed records and no instances, as the committed reports are."""

import gzip
import json
import shutil

import pytest

import vnbench
from vnbench.results.reader import open_results


def compare(out, seeds=2):
    study = out.parent / "study.toml"
    study.write_text(
        'question = "Is <i>guessing</i> enough?"\nstrategies = ["random"]\n'
        '[[scenarios]]\nscenario = "demo"\nset = { "stations.macro.count" = 12 }\nsweep = { seed = [3] }\n'
    )
    return vnbench.compare(study=study, seeds=seeds, max_evals=30, out=out, report=False, in_process=True)


@pytest.fixture
def folders(tmp_path):
    whole, packed = compare(tmp_path / "whole").folder, tmp_path / "packed"
    packed.mkdir()
    shutil.copy(whole / "study.json", packed)
    for name in ("runs.jsonl", "traces.jsonl"):
        (packed / f"{name}.gz").write_bytes(gzip.compress((whole / name).read_bytes()))
    return whole, packed


def test_it_gives_the_same_report_and_figures_as_the_whole_folder(folders):
    texts = [vnbench.write_report(folder).read_text(encoding="utf-8") for folder in folders]
    assert texts[0] == texts[1].replace('gzip.open("runs.jsonl.gz")', 'open("runs.jsonl")')
    assert texts[0].splitlines()[2] == "Is &lt;i&gt;guessing&lt;/i&gt; enough?"
    figures = [{path.name: path.read_bytes() for path in folder.glob("figures/*")} for folder in folders]
    assert figures[0] == figures[1] and {"map.png", "convergence.png"} <= figures[0].keys()


def test_it_resumes_and_merges_without_losing_a_run(folders, tmp_path):
    whole, packed = folders
    before = open_results(whole).runs
    vnbench.merge([packed], out=tmp_path / "merged", report=False)
    assert open_results(tmp_path / "merged").runs == before
    resumed = compare(packed, seeds=3)
    assert resumed.runs[:2] == before and len(resumed) == 3
    assert len(resumed.results.trace(before[0]).answers) > 0


def test_an_instance_that_comes_out_differently_is_refused(folders):
    _, packed = folders
    manifest = json.loads((packed / "study.json").read_text())
    [entry] = manifest["scenarios"].values()
    entry["sweep"]["seed"] = 4
    (packed / "study.json").write_text(json.dumps(manifest))
    with pytest.raises(vnbench.InputError, match="cannot be built again as it was"):
        vnbench.write_report(packed)


def test_a_damaged_file_is_named_and_kept(folders):
    _, packed = folders
    file = packed / "runs.jsonl.gz"
    file.write_bytes(file.read_bytes()[:-20])
    with pytest.raises(vnbench.InputError, match=r"runs\.jsonl\.gz is damaged"):
        compare(packed)
    assert file.exists() and not (packed / "runs.jsonl").exists()
