"""Each plugin file gets the modules beside it, in the calling process too."""

import os
import sys

import pytest

from vnbench import InputError
from vnbench.execution.strategy_code import code_of
from vnbench.hooks import Plugins
from vnbench.options import options_of

PLUGIN = """
import vnbench
from parts.naming import Mine

def late():
    import tools
    return tools.VALUE

Mine.late = staticmethod(late)

@vnbench.hookimpl
def vnbench_strategies():
    return [Mine]
"""
NAMING = """
from __future__ import annotations
import dataclasses

Kind{0} = int

@dataclasses.dataclass
class Mine:
    name = "mine{0}"
    size: Kind{0} = 1
    def select(self, problem, search): ...
"""


@pytest.fixture(autouse=True)
def own_imports(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name in ("tools", "parts", "parts.naming"):
        sys.modules.pop(name, None)


def write(folder, number, value=None, text=PLUGIN):
    (folder / "parts").mkdir(parents=True)
    (folder / "parts/naming.py").write_text(NAMING.format(number))
    (folder / "tools.py").write_text(f"VALUE = {value or number}\n")
    (folder / "plugin.py").write_text(text)
    return folder / "plugin.py"


def late(offered):
    with offered.imports():
        return offered.cls.late()


def digest(offered):
    return code_of(offered.cls, offered.file).digest


def test_files_of_one_name_and_text_each_get_their_own_modules_and_packages(tmp_path):
    strategies = Plugins([write(tmp_path / "a", 1), write(tmp_path / "b", 2)]).strategies
    both = [strategies["mine1"], strategies["mine2"]]
    assert [late(each) for each in both * 2] == [1, 2, 1, 2]
    assert [options_of(each.cls)["size"].hint for each in both] == [int, int]
    before = [digest(each) for each in both]
    (tmp_path / "b/tools.py").write_text("VALUE = 3\n")
    assert [digest(each) == old for each, old in zip(both, before, strict=True)] == [True, False]


def test_a_digest_stays_that_of_the_first_release(tmp_path):
    assert digest(Plugins([write(tmp_path, 1)]).strategies["mine1"]) == "9f3625a3651d7f5ac3f3"


@pytest.mark.parametrize("imported_first", [True, False])
def test_the_callers_module_of_the_same_name_is_neither_used_nor_replaced(tmp_path, imported_first):
    (tmp_path / "tools.py").write_text("VALUE = 'callers'")
    sys.path.insert(0, str(tmp_path))
    path = list(sys.path)
    if imported_first:
        __import__("tools")
    assert late(Plugins([write(tmp_path / "a", 1)]).strategies["mine1"]) == 1
    assert __import__("tools").VALUE == "callers"
    assert sys.path == path


def test_a_plugin_does_not_get_a_module_that_only_another_has(tmp_path):
    strategies = Plugins([write(tmp_path / "a", 1), write(tmp_path / "b", 2)]).strategies
    (tmp_path / "b/tools.py").unlink()
    assert late(strategies["mine1"]) == 1
    with pytest.raises(ModuleNotFoundError):
        late(strategies["mine2"])


def test_a_folder_that_a_plugin_puts_on_the_path_is_its_own(tmp_path):
    text = "import sys\nsys.path.insert(0, __file__.replace('plugin.py', 'lib'))\n" + PLUGIN
    for number in (1, 2):
        folder = write(tmp_path / str(number), number, text=text).parent
        (folder / "lib").mkdir()
        (folder / "tools.py").rename(folder / "lib/tools.py")
    strategies = Plugins(sorted(tmp_path.glob("*/plugin.py"))).strategies
    assert [late(strategies["mine1"]), late(strategies["mine2"])] == [1, 2]


def test_an_edit_is_loaded_though_it_keeps_the_size_and_the_time(tmp_path):
    path, tools = write(tmp_path, 1), tmp_path / "tools.py"
    assert late(Plugins([path]).strategies["mine1"]) == 1
    before = tools.stat()
    tools.write_text("VALUE = 7\n")
    os.utime(tools, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert late(Plugins([path]).strategies["mine1"]) == 7


def test_copies_count_once_unless_the_modules_beside_them_differ(tmp_path):
    first = write(tmp_path / "a", 1)
    assert late(Plugins([first, write(tmp_path / "b", 1)]).strategies["mine1"]) == 1
    with pytest.raises(InputError, match="'mine1' is taken"):
        Plugins([first, write(tmp_path / "c", 1, value=9)])


@pytest.mark.parametrize("name", ["json", "psutil"])
def test_an_installed_module_comes_first_with_a_warning(tmp_path, caplog, name):
    path = write(tmp_path, 1, text=f"import {name}\n{PLUGIN}")
    (tmp_path / f"{name}.py").write_text("raise RuntimeError")
    assert "mine1" in Plugins([path]).strategies
    assert f"plugin.py does not get {name}.py" in caplog.text
