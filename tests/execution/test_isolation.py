"""No run depends on those before it, and a plugin's processes and modules are its own."""

import os
import py_compile
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import psutil
import pytest

from reference import random_instance
from vnbench.execution.supervisor import Job, Supervisor
from vnbench.execution.worker import MOST_TEMPLATES
from vnbench.hooks import Plugins
from vnbench.model import Goal
from vnbench.strategy.budget import Limits

INSTANCE = random_instance(0)
PLUGIN = """
import dataclasses, os, time
import numpy as np
import vnbench
{top}

@dataclasses.dataclass
class Probe:
    name = "probe"
    size: int = 0

    def select(self, problem, search):
        search.note(seen=look(self), parent=os.getppid())
        return np.zeros(len(problem.stations), bool)

if "prepare" in globals():
    Probe.warm_up = prepare

@vnbench.hookimpl
def vnbench_strategies():
    return [Probe]
"""


@pytest.fixture(scope="module")
def supervisor():
    with Supervisor() as supervisor:
        yield supervisor


@pytest.fixture
def plugin(supervisor, tmp_path):
    """Writes a plugin whose runs note `look(strategy)`, and gives a function that makes a run of it."""

    def write(top, folder="one", **siblings):
        (tmp_path / folder).mkdir(exist_ok=True)
        for name, text in siblings.items():
            (tmp_path / folder / f"{name}.py").write_text(text)
        path = tmp_path / folder / "probe.py"
        path.write_text(PLUGIN.format(top=textwrap.dedent(top)))
        offered = Plugins([path]).strategies["probe"]

        def run(instance=INSTANCE, **options):
            job = Job(offered.cls(**options), Goal("alpha", 1), 0, Limits(100), file=offered.file)
            outcome = supervisor.run(job, instance)
            assert outcome.ending.status == "finished", outcome.ending
            return outcome

        return run

    return write


def seen(outcome):
    return outcome.notes["seen"]


def test_a_run_sees_nothing_of_an_earlier_one_in_python_or_in_c(plugin):
    run = plugin("""
        import ctypes
        CALLS = []
        def look(strategy):
            CALLS.append(1)
            found = [len(CALLS), np.geterr()["over"], os.getenv("LEFT"), ctypes.CDLL(None).rand()]
            np.seterr(over="raise")
            os.environ["LEFT"] = "behind"
            return found
    """)
    first, second = run(), run(random_instance(1))
    assert seen(first)[:3] == [1, "warn", None]
    assert seen(second) == seen(first)
    assert first.notes["parent"] == second.notes["parent"]


def test_what_one_plugin_does_on_import_does_not_reach_another(plugin):
    patching = """
        if os.getpid() != %d:
            np.PATCHED = True
        look = lambda strategy: hasattr(np, "PATCHED")
    """
    assert seen(plugin(patching % os.getpid())()) is True
    assert seen(plugin("look = lambda strategy: hasattr(np, 'PATCHED')", "two")()) is False


def test_each_setting_is_warmed_up_once_and_apart_from_the_others(plugin):
    run = plugin("""
        SIZES = []
        prepare = lambda strategy: SIZES.append(strategy.size)
        look = lambda strategy: SIZES
    """)
    assert [seen(run(size=size)) for size in (4, 7, 4)] == [[4], [7], [4]]


@pytest.mark.parametrize(
    ("held", "used"),
    [
        ("(pool := ThreadPoolExecutor(1), pool.submit(int).result())[0]", "held.submit(int, 1).result(20)"),
        ("open(__file__, 'rb', buffering=0)", "len(held.read(1)) and held.tell()"),
        ("mmap.mmap(-1, 1)", "held.write_byte(held[0] + 1) or held[0]"),
    ],
)
def test_what_a_fork_would_lose_or_share_is_made_anew_for_each_run(plugin, held, used):
    run = plugin(f"""
        import mmap
        from concurrent.futures import ThreadPoolExecutor
        def prepare(strategy):
            strategy.held = {held}
        def look(strategy):
            held = strategy.held
            return {used}
    """)
    assert [seen(run()), seen(run())] == [1, 1]


def test_a_large_grid_keeps_few_processes(plugin, supervisor):
    run = plugin("prepare = lambda strategy: None\nlook = lambda strategy: strategy.size")
    sizes = [*range(MOST_TEMPLATES + 3), 0]
    assert [seen(run(size=size)) for size in sizes] == sizes
    assert len(psutil.Process(supervisor.start().pid).children(recursive=True)) <= 1 + MOST_TEMPLATES


def test_numbas_own_cache_option_follows_an_edit_to_a_callee(plugin):
    top = """
        import numba, callee
        @numba.njit(cache=True)
        def caller():
            return callee.value()
        look = lambda strategy: caller()
    """
    callee = "import numba\n@numba.njit\ndef value(): return %d"
    assert [seen(plugin(top, callee=callee % value)()) for value in (1, 2)] == [1, 2]


def test_a_run_is_made_though_its_idle_template_was_killed(plugin):
    run = plugin("look = lambda strategy: 5")
    template = run().notes["parent"]
    os.kill(template, signal.SIGKILL)
    assert seen(run()) == 5
    assert not psutil.pid_exists(template)


def test_processor_time_counts_a_process_left_running_and_no_earlier_run(plugin):
    run = plugin("""
        def look(strategy):
            done, tell = os.pipe()
            if os.fork() == 0:
                while time.process_time() < strategy.size / 10:
                    pass
                os.write(tell, b".")
                time.sleep(60)
            os.read(done, 1)
    """)
    assert run(size=4).ending.cpu_seconds >= 0.4
    assert run(size=0).ending.cpu_seconds < 0.3


def test_one_text_in_two_folders_gets_the_modules_of_each(plugin):
    top = "look = lambda strategy: __import__('shared_name').VALUE\nif False: import shared_name"
    runs = [plugin(top, f"folder{value}", shared_name=f"VALUE = {value}") for value in (1, 2)]
    assert [seen(run()) for run in runs * 2] == [1, 2, 1, 2]


@pytest.mark.parametrize("pool", ["spawn", "forkserver", "joblib"])
def test_new_interpreters_import_a_plugins_functions_and_classes(plugin, tmp_path, pool):
    if pool == "joblib":
        pytest.importorskip("joblib")
    top = f"""
        import multiprocessing, tripling
        def make(size):
            return Probe(tripling.triple(size))
        def look(strategy):
            calls = [(tripling.triple, 1), (make, 2)]
            if "{pool}" == "joblib":
                from joblib.externals.loky import get_reusable_executor
                three, probe = [get_reusable_executor(1).submit(*call).result() for call in calls]
            else:
                with multiprocessing.get_context("{pool}").Pool(1) as pool:
                    three, probe = [pool.apply_async(f, [x]).get(60) for f, x in calls]
            return [three, probe == Probe(6)]
    """
    assert seen(plugin(top, tripling="def triple(x): return 3 * x")()) == [3, True]


def test_an_installed_plugin_runs_its_text_and_not_stale_bytecode(lab):
    lab.install("same_size")
    path = Path("site/same_size.py")
    assert len(lab.compare("first", plugins=None, jobs=1)[0].selected) == 2
    py_compile.compile(path)
    before = path.stat()
    lab.edit(path, "< self.count", "> self.count")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert len(lab.compare("first", plugins=None, jobs=1)[0].selected) > 2


def test_a_scripts_kernel_is_cached_and_its_functions_reach_spawned_processes(lab):
    script = """
        import multiprocessing, numpy as np, vnbench
        @vnbench.kernel
        def double(x):
            return 2 * x
        def add_one(x):
            return x + 1
        class Scripted:
            name = "scripted"
            def select(self, problem, search):
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    search.note(seen=[pool.apply(add_one, [double(2)]), len(double.stats.cache_hits)])
                return np.zeros(len(problem.stations), bool)
        runs = vnbench.compare(Scripted, "tiny.toml", seeds=2, jobs=1, out="out", report=False, quiet=True)
        print([run.notes["seen"] for run in runs])
    """
    Path("script.py").write_text(textwrap.dedent(script))
    assert subprocess.check_output([sys.executable, "script.py"], text=True).strip() == "[[5, 0], [5, 1]]"
