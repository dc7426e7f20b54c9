"""Turns what `evaluate` and `saa` are given as `select` into a selection."""

import logging
import os
from collections import Counter
from pathlib import Path

import numpy as np

from vnbench.api.types import SelectionLike
from vnbench.errors import InputError, list_some
from vnbench.model import Scenario, Selection
from vnbench.model.constraints import unknown_station
from vnbench.study.arguments import as_list, parse_ids
from vnbench.text import counted

log = logging.getLogger("vnbench")

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".geojson")


def parse_selection(select: SelectionLike, scenario: Scenario) -> Selection:
    """Turn ids, plan files, or a true or false for each station into a selection with the required ones."""
    from vnbench.analysis.leased import station_attributes  # these are slow to import
    from vnbench.scenario.readers.plans.plan_file import read_plan_file

    stations, given = scenario.stations, as_list(select)
    if given and all(isinstance(each, bool | np.bool_) for each in given):
        if len(given) != len(stations):
            raise InputError(
                f"select has {len(given)} values. Give one for each of {len(stations)} stations."
            )
        return np.array(given, dtype=bool) | stations.required
    known = set(stations.id.tolist())
    names: Counter[str] = Counter()
    has_file = False
    for each in given:
        ids = parse_ids(select if isinstance(select, str) else [each], "select", known)
        unknown = [name for name in ids if name not in known]
        if isinstance(each, Path) or (unknown and _names_a_file(str(each), ids)):
            path, has_file = _find_plan(str(each)), True
            ids = read_plan_file(path, str(each), scenario, station_attributes(scenario))
        elif unknown:
            raise InputError(f"select: {unknown_station(unknown[0], scenario)}")
        names.update(ids)
    for name, times in names.items():
        if times > 1:
            raise InputError(f"select: station '{name}' is given {times} times. Give each once.")
    selection = np.array([name in names for name in stations.id.tolist()])
    added = stations.id[stations.required & ~selection].tolist()
    if added and has_file:
        log.warning(
            "the plan lacks %s, now added: %s", counted(len(added), "required station"), list_some(added)
        )
    return selection | stations.required


def _names_a_file(text: str, ids: list[str]) -> bool:
    """Say whether text is a path, or is meant as a file's name."""
    # Unlike Path's, this function does not raise for a text that is too long for a name.
    return os.path.exists(text) or (len(ids) == 1 and text.lower().endswith(_TABLE_SUFFIXES))  # noqa: PTH110


def _find_plan(name: str) -> Path:
    path = Path(name).expanduser()
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"select: '{name}' is a folder. Name a file, such as {path / 'leased.csv'}.")
    if not os.path.isfile(path):  # noqa: PTH113
        raise InputError(f"select: '{name}' is no station's id, and there is no such file. Check the path.")
    return path
