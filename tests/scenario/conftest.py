import pytest
import tomli_w

from vnbench.hooks import Plugins
from vnbench.scenario import read_recipe


@pytest.fixture(scope="session")
def plugins():
    return Plugins()


@pytest.fixture
def bundled_with(plugins):
    return lambda name, overrides={}: read_recipe(name, plugins, overrides).build()


@pytest.fixture
def write(tmp_path):
    """Writes a file beside the scenario, and gives its name."""

    def write(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def recipe(tmp_path, plugins):
    """A scenario of one provider, and a station group or a list of them. None removes a provider's key."""

    def recipe(stations=None, provider=(), **keys):
        drawn = {"count": 3, "cost": 1, "capacity": 1000, "range": 500}
        plain = {
            "name": "all",
            "demand": 1000,
            "field": {"model": "uniform"},
            "train": {"samples": 2, "points": 5},
        }
        own = {key: value for key, value in (plain | dict(provider)).items() if value is not None}
        groups = stations if isinstance(stations, list) else [stations or drawn]
        document = {"stations": groups, "providers": [own], **keys}
        (tmp_path / "scenario.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
        return read_recipe(tmp_path / "scenario.toml", plugins)

    return recipe


@pytest.fixture
def build(recipe):
    return lambda *arguments, **keys: recipe(*arguments, **keys).build()


@pytest.fixture
def sites(build, write):
    """Builds a scenario around a stations file with this content."""

    def sites(content, region=(), **keys):
        return build({"file": write("sites.csv", content), **keys}, region=dict(region))

    return sites


@pytest.fixture
def warned(caplog):
    """Gives the warnings since it was last called, as one text."""

    def warned():
        text = "\n".join(caplog.messages)
        caplog.clear()
        return text

    return warned
