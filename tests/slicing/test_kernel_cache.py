"""The cache of kernels follows every change that matters, no other, and survives any damage."""

import errno
import sys
from types import ModuleType

import pytest

OUTER = """
import vnbench
import deep_settings
from middle_steps import step, Pair, hidden

@vnbench.kernel
def outer(x):
    return step(x) + deep_settings.TABLE[1] + Pair(1, 10).low + hidden(x)
"""
MIDDLE = """
import typing
import numba, numba.extending
from deep_settings import FACTOR

class Pair(typing.NamedTuple):
    low: int; top: int

def hidden(x): ...

@numba.extending.overload(hidden)
def _hidden(x):
    return lambda x: 1000

@numba.njit
def step(x, shift=0):
    return FACTOR * x + shift
"""
SETTINGS = "import numpy as np\nFACTOR = 2\nTABLE = np.array([0, 100])\nUNUSED = 1\n"
PLAIN = "import vnbench\nBASE = 3\n@vnbench.kernel\ndef plain(x):\n    return x + BASE\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Makes a module anew, as another process would."""
    monkeypatch.setattr("numba.config.CACHE_DIR", "")

    def load(name, text, filename=None):
        path = tmp_path / f"{filename or name}.py"
        path.write_text(text)
        module = ModuleType(name)
        monkeypatch.setitem(sys.modules, name, module)
        exec(compile(text, path, "exec"), vars(module))
        return module

    return load


def call(kernel):
    """The result, and whether it came from the cache."""
    return kernel(1), bool(kernel.stats.cache_hits)


def test_a_kernel_is_compiled_again_exactly_when_something_in_it_changes(load):
    def after(old="", new=""):
        load("deep_settings", SETTINGS.replace(old, new))
        load("middle_steps", MIDDLE.replace(old, new))
        return call(load("outer_steps", OUTER.replace(old, new)).outer)

    assert after() == (1103, False)
    assert after("UNUSED = 1", "UNUSED = 2") == (1103, True)
    assert after("@", "# moved down\n@") == (1103, True)
    assert after("FACTOR = 2", "FACTOR = 3") == (1104, False)
    assert after("[0, 100]", "[0, 200]") == (1203, False)
    assert after("shift=0", "shift=5") == (1108, False)
    assert after("low: int; top", "top: int; low") == (1112, False)
    assert after("1000", "2000") == (2103, False)
    assert after() == (1103, True)


def test_a_callee_that_holds_an_old_constant_is_not_stored_under_the_new_one(load):
    text = PLAIN + "@vnbench.kernel\ndef caller(x):\n    return plain(x)\n"
    module = load("frozen", text)
    module.plain(1)
    module.BASE = 4
    assert call(module.caller) == (4, False)
    assert call(load("frozen", text.replace("BASE = 3", "BASE = 4")).caller) == (5, False)


def test_one_file_can_be_cached_under_two_module_names(load):
    for cached in (False, True):
        for name in ("as_plugin", "as_module"):
            assert call(load(name, PLAIN, "file").plain) == (4, cached)
            del sys.modules[name]


def test_damage_costs_one_compilation(load, tmp_path):
    call(load("damaged", PLAIN).plain)
    (entry,) = tmp_path.glob("__pycache__/*")
    whole = entry.read_bytes()
    for content in (b"", whole[:-99], whole[:999] + bytes(99) + whole[1098:]):
        entry.write_bytes(content)
        assert call(load("damaged", PLAIN).plain) == (4, False)
    assert call(load("damaged", PLAIN).plain) == (4, True)
    entry.unlink()
    entry.mkdir()
    assert call(load("damaged", PLAIN).plain) == (4, False)


def test_a_failed_write_leaves_nothing_behind(load, tmp_path, monkeypatch):
    def fill_up(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", fill_up)
    assert call(load("unwritten", PLAIN).plain) == (4, False)
    assert list(tmp_path.glob("__pycache__/*")) == []
