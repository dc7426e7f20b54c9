"""Runs on a local Dask cluster give the local answers, and survive the loss of a worker."""

import os
import signal
import socket
import threading
from pathlib import Path

import pytest

import vnbench
from vnbench.study import runner

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "processes": True, "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_cluster_gives_the_local_answers_without_the_callers_files(lab, client, monkeypatch):
    lab.edit("probes.py", "import vnbench\n", "import vnbench\nimport kept_beside\n")
    Path("kept_beside.py").write_text("")
    local = lab.compare("guess", seeds=8, max_evals=12, out="local")
    make, scatter, sent = runner._run_tasks, client.scatter, []

    def make_without_files(*arguments):
        for name in ("probes.py", "tiny.toml"):
            Path(name).unlink()
        make(*arguments)

    check = runner._check_packable
    monkeypatch.setattr(runner, "_check_packable", lambda *a: Path("kept_beside.py").unlink() or check(*a))
    monkeypatch.setattr(runner, "_run_tasks", make_without_files)
    monkeypatch.setattr(client, "scatter", lambda *a, **k: sent.append(a) or scatter(*a, **k))
    *guesses, crash = lab.compare("guess,faulty[how=abort]", seeds=8, max_evals=12, scheduler=client)
    assert lab.answers(guesses) == lab.answers(local)
    assert (crash.status, crash.message) == ("error", "its process died of SIGABRT")
    assert len(sent) == 1


def test_a_plugin_that_the_workers_lack_is_reported_before_any_run(lab, client):
    lab.install("only_here")
    with pytest.raises(vnbench.InputError, match="plugin only_here of strategy guess is not installed"):
        lab.compare("guess", plugins=None, scheduler=client)
    assert not Path("out").exists()


def test_another_version_of_vnbench_is_reported_before_any_run(lab, client, monkeypatch, tmp_path):
    ours = vnbench.__version__
    about = tmp_path / "site/vnbench-99.dist-info"
    about.mkdir(parents=True)
    (about / "METADATA").write_text("Name: vnbench\nVersion: 99\n")
    (about / "entry_points.txt").write_text("[vnbench]\nmodels = vnbench_models\n")
    monkeypatch.syspath_prepend(tmp_path / "site")
    with pytest.raises(vnbench.InputError, match=f"has vnbench {ours}. Install vnbench 99 there"):
        lab.compare("guess", scheduler=client)


def test_a_worker_killed_half_way_loses_no_run_and_leaves_no_process(lab, client, tmp_path, caplog):
    caplog.set_level("INFO", "vnbench")
    victim = min(client.run(os.getpid).values())

    def kill():
        lab.wait_for(lambda: len(lab.lines("calls")) >= 5)
        os.kill(victim, signal.SIGKILL)

    killer = threading.Thread(target=kill)
    killer.start()
    strategy = f"guess[pause=0.2,log={tmp_path / 'calls'}]"
    runs = lab.compare(strategy, seeds=12, max_evals=12, scheduler=client.scheduler.address)
    killer.join()
    assert victim not in client.run(os.getpid).values()
    assert lab.answers(runs) == lab.answers(lab.compare("guess", seeds=12, max_evals=12, out="local"))
    assert len(lab.records()) == 12
    lab.wait_until_gone(" ".join(lab.lines("calls")).split())


def test_an_unreachable_scheduler_is_bad_input(lab, monkeypatch):
    monkeypatch.setattr("vnbench.study.backends.dask_pool.CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        port = unused.getsockname()[1]
    with pytest.raises(vnbench.InputError, match="no Dask scheduler answers"):
        lab.compare("guess", scheduler=f"tcp://127.0.0.1:{port}")
    assert not Path("out").exists()
