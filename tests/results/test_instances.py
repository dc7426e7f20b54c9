"""Stored instances and manifests stay valid when their classes gain fields."""

import json
from dataclasses import asdict, dataclass, replace

import numpy as np
import pytest

from made_up import town
from vnbench import InputError
from vnbench.model import Stations
from vnbench.results import folder, instances


@dataclass(frozen=True, eq=False)
class LaterStations(Stations):
    mast: np.ndarray | None = None
    listed: np.ndarray | None = None


def later_town(monkeypatch, **attributes):
    monkeypatch.setattr(instances, "Stations", LaterStations)
    scenario = town()
    stations = LaterStations(**asdict(scenario.stations), **attributes)
    return replace(scenario, instance=replace(scenario.instance, stations=stations))


def stored(scenario, tmp_path):
    with (tmp_path / "town.npz").open("wb") as file:
        instances.write_scenario(scenario, file)
    return tmp_path / "town.npz"


@pytest.mark.parametrize("unset", [{}, {"mast": np.full(12, np.nan), "listed": np.zeros(12, bool)}])
def test_an_attribute_that_is_not_set_changes_no_digest_and_old_files_open(unset, monkeypatch, tmp_path):
    digest, path = instances.instance_digest(town()), stored(town(), tmp_path)
    assert instances.instance_digest(later_town(monkeypatch, **unset)) == digest
    assert instances.instance_digest(instances.read_scenario(path)) == digest


def test_an_attribute_that_is_set_is_stored_and_hashed_and_never_silently_dropped(monkeypatch, tmp_path):
    digest = instances.instance_digest(town())
    scenario = later_town(monkeypatch, mast=np.zeros(12))
    path = stored(scenario, tmp_path)
    read = instances.read_scenario(path)
    assert (read.stations.mast.tolist(), read.stations.listed) == ([0] * 12, None)
    assert instances.instance_digest(read) == instances.instance_digest(scenario) != digest
    monkeypatch.undo()
    with pytest.raises(InputError, match=r"'mast'.*Upgrade"):
        instances.read_scenario(path)


def test_a_manifest_may_lack_later_keys_but_not_those_of_format_1(tmp_path):
    content = {**asdict(folder.Manifest(title="Town")), "from_a_later_version": 1}
    del content["reruns"]
    (tmp_path / "study.json").write_text(json.dumps(content))
    assert folder.read_manifest(tmp_path) == folder.Manifest(title="Town")
    del content["scenarios"]
    (tmp_path / "study.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match="damaged"):
        folder.read_manifest(tmp_path)
