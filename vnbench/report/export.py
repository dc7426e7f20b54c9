"""A scenario as plain files that load to the same instance."""

import csv
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from vnbench.errors import InputError
from vnbench.model import Field, Sample, Scenario
from vnbench.scenario.schema import FORMAT
from vnbench.text import csv_cell


def export_scenario(folder: Path, scenario: Scenario, link_model: Mapping[str, Any]) -> Path:
    """Gives the TOML file's path."""
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError(f"--export {folder}: the folder is not empty. Name a new one.")
        folder.mkdir(parents=True, exist_ok=True)
        document = _write_data(folder, scenario, link_model)
        (folder / "scenario.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
    except OSError as error:
        raise InputError(f"--export {folder}: {error.strerror}. Name a folder that can be written.") from None
    return folder / "scenario.toml"


def _write_data(folder: Path, scenario: Scenario, link_model: Mapping[str, Any]) -> dict[str, Any]:
    instance, stations = scenario.instance, scenario.stations
    samples = [*instance.samples, *scenario.test]
    x, y = (np.concatenate([getattr(each, axis) for each in (stations, *samples)]) for axis in "xy")
    # Positions this close to the origin could pass for degrees.
    small = scenario.crs is None and (np.maximum(abs(x), abs(y)) <= 180).any() and not (x > 1000).any()
    source = {"crs": "metres"} if small else {}
    columns = {name: getattr(stations, name) for name in ("x", "y", "cost", "capacity", "range")}
    columns = {name: values for name, values in columns.items() if not np.isnan(values).all()}
    ids = [csv_cell(name) for name in stations.id.tolist()]
    _write(folder / "stations.csv", ["id", *columns], zip(ids, *map(_cells, columns.values()), strict=True))
    document = {
        "format": FORMAT,
        "name": scenario.name,
        "alpha": scenario.alpha,
        "time_limit": scenario.time_limit,
        "region": _region(scenario, x, y),
        "stations": [{"file": "stations.csv", **source}],
        "providers": [_provider(folder, scenario, p, ids, source) for p in range(len(instance.providers))],
        "links": dict(link_model) if instance.geometric else None,
        "strategies": dict(scenario.strategy_options),
    }
    return {key: value for key, value in document.items() if value not in (None, {})}


def _region(scenario: Scenario, x: np.ndarray, y: np.ndarray) -> dict[str, Any]:
    region: dict[str, Any] = {"crs": scenario.crs} if scenario.crs else {}
    field = next((provider.field for provider in scenario.instance.providers if provider.field), None)
    if field is None:
        return region
    rows, columns = field.demand.shape
    width = _side(field.west, columns * field.pixel, x)
    height = _side(field.south, rows * field.pixel, y)
    return region | {
        "west": field.west,
        "south": field.south,
        "width": width,
        "height": height,
        "pixel": field.pixel,
    }


def _side(start: float, length: float, positions: np.ndarray) -> float:
    """Rounding must not push a position on the far edge out of the region."""
    last = float(np.fmax.reduce(positions, initial=start))
    return length if start + length >= last else last - start + 2 * math.ulp(abs(last) + abs(start))


def _provider(
    folder: Path, scenario: Scenario, index: int, ids: list[str], source: Mapping[str, str]
) -> dict[str, Any]:
    instance, provider = scenario.instance, scenario.instance.providers[index]
    suffix = f"-{index + 1}" if len(instance.providers) > 1 else ""
    keys: dict[str, Any] = {"name": provider.name, "weight": provider.weight}
    if provider.field:
        _write_grid(folder / f"demand{suffix}.asc", provider.field)
        keys["demand"] = math.fsum(provider.field.demand.ravel())
        keys["field"] = {"file": f"demand{suffix}.asc", **source}
    for split, samples in (("train", instance.samples), ("test", scenario.test)):
        if not samples:
            continue
        keys[split] = {"file": f"{split}{suffix}.csv", **source}
        _write(folder / keys[split]["file"], ["sample", "point", "x", "y", "demand"], _points(samples, index))
        if not instance.geometric:
            keys[split]["links"] = name = f"{split}-links{suffix}.csv"
            _write(folder / name, ["sample", "point", "station", "quality"], _links(samples, index, ids))
    return keys


def _points(samples: Sequence[Sample], provider: int) -> Iterator[Sequence[Any]]:
    for number, sample in enumerate(samples, 1):
        own = np.flatnonzero(sample.provider == provider)
        if not len(own):
            yield number, "", "", "", 0
        columns = (_cells(values[own]) for values in (sample.x, sample.y, sample.demand))
        for row in zip((own + 1).tolist(), *columns, strict=True):
            yield number, *row


def _links(samples: Sequence[Sample], provider: int, ids: list[str]) -> Iterator[Sequence[Any]]:
    for number, sample in enumerate(samples, 1):
        links = sample.links.tocoo()
        own = sample.provider[links.row] == provider
        for point, station, quality in zip(
            links.row[own], links.col[own], _cells(links.data[own]), strict=True
        ):
            yield number, point + 1, ids[station], quality


def _cells(values: np.ndarray) -> list[str]:
    return ["" if math.isnan(value) else repr(value).removesuffix(".0") for value in values.tolist()]


def _write(path: Path, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(headings)
        writer.writerows(rows)


def _write_grid(path: Path, field: Field) -> None:
    rows, columns = field.demand.shape
    with path.open("w", encoding="ascii") as file:
        file.write(f"ncols {columns}\nnrows {rows}\nxllcorner {field.west!r}\nyllcorner {field.south!r}\n")
        file.write(f"cellsize {field.pixel!r}\nNODATA_value -9999\n")
        file.writelines(" ".join(_cells(row)) + "\n" for row in field.demand[::-1])
