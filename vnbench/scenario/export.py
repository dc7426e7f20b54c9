"""Writes a built scenario as plain files that load to the same instance, and copies the example."""

import csv
import math
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from vnbench.errors import InputError
from vnbench.model import Field, Floats, Instance, Sample, Scenario
from vnbench.model.instance import LEAST_SINR
from vnbench.portable_math import to_db
from vnbench.scenario.radio_keys import RADIO_COLUMNS
from vnbench.scenario.recipe import BUNDLED_FOLDER
from vnbench.scenario.schema import FORMAT, STATION_COLUMNS
from vnbench.text import csv_cell, number_text


def export_scenario(folder: Path, scenario: Scenario, link_model: Mapping[str, Any]) -> Path:
    """Write the files into a new or empty folder, and return the TOML file's path.

    `link_model` is the scenario's `[links]` table, which a built scenario does not keep.
    """
    _check_link_tables_suffice(folder, scenario)
    with _new_folder(folder, "--export"):
        document = _write_data(folder, scenario, link_model)
        (folder / "scenario.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
    return folder / "scenario.toml"


def copy_example(folder: Path) -> Path:
    """Copy the planning tutorial's files into a new or empty folder, and return the TOML file's path."""
    with _new_folder(folder, "--example"):
        for path in (BUNDLED_FOLDER / "example").iterdir():
            shutil.copyfile(path, folder / path.name)
    return folder / "scenario.toml"


@contextmanager
def _new_folder(folder: Path, flag: str) -> Iterator[None]:
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError(f"{flag} {folder}: the folder is not empty. Name a new one.")
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(f"{flag} {folder}: {error.strerror}. Name a folder that can be written.") from None


def _check_link_tables_suffice(folder: Path, scenario: Scenario) -> None:
    """Refuse where a range cuts off a usable signal, which a link table with `snr_db` cannot say."""
    if scenario.instance.geometric:
        return
    for sample in (*scenario.instance.samples, *scenario.test):
        if sample.snr is not None and np.count_nonzero(sample.snr.data >= LEAST_SINR) != sample.links.nnz:
            raise InputError(
                f"--export {folder}: under [interference], link tables cannot be written for stations whose "
                "`range` cuts off links. Remove the ranges, or the scenario's own link tables."
            )


def _write_data(folder: Path, scenario: Scenario, link_model: Mapping[str, Any]) -> dict[str, Any]:
    """Write the data files, and return the keys of a scenario that names them."""
    instance, stations = scenario.instance, scenario.stations
    samples = [*instance.samples, *scenario.test]
    x, y = (np.concatenate([getattr(each, axis) for each in (stations, *samples)]) for axis in "xy")
    # Positions this close to the origin could pass for degrees.
    near_origin = (np.maximum(abs(x), abs(y)) <= 180).any() and not (x > 1000).any()
    file_keys = {"crs": "metres"} if scenario.crs is None and near_origin else {}
    ids = [csv_cell(name) for name in stations.id.tolist()]
    _write_stations(folder / "stations.csv", instance, ids)
    providers = [
        _write_provider(folder, scenario, index, ids, file_keys) for index in range(len(instance.providers))
    ]
    constraint_keys = {"columns": {"required": "required"}} if stations.required.any() else {}
    document = {
        "format": FORMAT,
        "name": scenario.name,
        "alpha": scenario.alpha,
        "time_limit": scenario.time_limit,
        "region": _region_keys(scenario, x, y),
        "stations": [{"file": "stations.csv", **file_keys, **constraint_keys}],
        "providers": providers,
        "links": dict(link_model) if instance.geometric else None,
        "interference": {"activity": instance.interference.activity} if instance.interference else None,
        "strategies": dict(scenario.strategy_options),
    }
    return {key: value for key, value in document.items() if value not in (None, {})}


def _region_keys(scenario: Scenario, x: Floats, y: Floats) -> dict[str, Any]:
    region: dict[str, Any] = {"crs": scenario.crs} if scenario.crs else {}
    field = next((provider.field for provider in scenario.instance.providers if provider.field), None)
    if field is None:
        return region
    rows, columns = field.demand.shape
    width = _side_length(field.west, columns * field.pixel, x)
    height = _side_length(field.south, rows * field.pixel, y)
    return region | {
        "west": field.west,
        "south": field.south,
        "width": width,
        "height": height,
        "pixel": field.pixel,
    }


def _side_length(start: float, length: float, positions: Floats) -> float:
    """Return `length`, or a little more if rounding would leave a position beyond the far edge."""
    last = float(np.fmax.reduce(positions, initial=start))
    if start + length >= last:
        return length
    return last - start + 2 * math.ulp(abs(last) + abs(start))


def _write_stations(path: Path, instance: Instance, ids: list[str]) -> None:
    """Write each column that has any value. With link tables, positions and ranges may have none."""
    columns = {"id": ids}
    for name in ("x", "y", *STATION_COLUMNS, *RADIO_COLUMNS):
        values = getattr(instance.stations, name)
        if values is not None and not np.isnan(values).all():
            columns[name] = _cells(values)
    if instance.stations.required.any():
        columns["required"] = ["yes" if required else "no" for required in instance.stations.required]
    if instance.interference:
        columns["channel"] = [str(channel) for channel in instance.interference.channel.tolist()]
    _write_csv(path, list(columns), zip(*columns.values(), strict=True))


def _write_provider(
    folder: Path, scenario: Scenario, index: int, ids: list[str], file_keys: Mapping[str, str]
) -> dict[str, Any]:
    """Write one provider's field, points and links, and return its keys."""
    instance, provider = scenario.instance, scenario.instance.providers[index]
    suffix = f"-{index + 1}" if len(instance.providers) > 1 else ""
    keys: dict[str, Any] = {"name": provider.name, "weight": provider.weight}
    if provider.field:
        _write_ascii_grid(folder / f"demand{suffix}.asc", provider.field)
        keys["demand"] = math.fsum(provider.field.demand.ravel())
        keys["field"] = {"file": f"demand{suffix}.asc", **file_keys}
    for split, samples in (("train", instance.samples), ("test", scenario.test)):
        if not samples:
            continue
        name = f"{split}{suffix}.csv"
        keys[split] = {"file": name, **file_keys}
        _write_csv(folder / name, ["sample", "point", "x", "y", "demand"], _point_rows(samples, index))
        if not instance.geometric:
            name = f"{split}-links{suffix}.csv"
            keys[split]["links"] = name
            headings = ["sample", "point", "station", "snr_db" if instance.interference else "quality"]
            _write_csv(folder / name, headings, _link_rows(samples, index, ids))
    return keys


def _point_rows(samples: Sequence[Sample], provider: int) -> Iterator[Sequence[object]]:
    for number, sample in enumerate(samples, 1):
        own = np.flatnonzero(sample.provider == provider)
        if not len(own):
            yield number, "", "", "", 0  # how a file states a sample with no points
        columns = (_cells(values[own]) for values in (sample.x, sample.y, sample.demand))
        for row in zip((own + 1).tolist(), *columns, strict=True):
            yield number, *row


def _link_rows(samples: Sequence[Sample], provider: int, ids: list[str]) -> Iterator[Sequence[object]]:
    for number, sample in enumerate(samples, 1):
        pairs = (sample.links if sample.snr is None else sample.snr).tocoo()
        own = sample.provider[pairs.row] == provider
        values = _cells(pairs.data[own] if sample.snr is None else to_db(pairs.data[own]))
        for point, station, value in zip(pairs.row[own], pairs.col[own], values, strict=True):
            yield number, point + 1, ids[station], value


def _cells(values: Floats) -> list[str]:
    """Write numbers with all their digits, and NaN as an empty cell."""
    return ["" if math.isnan(value) else number_text(value) for value in values.tolist()]


def _write_csv(path: Path, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(headings)
        writer.writerows(rows)


def _write_ascii_grid(path: Path, field: Field) -> None:
    rows, columns = field.demand.shape
    with path.open("w", encoding="ascii") as file:
        file.write(f"ncols {columns}\nnrows {rows}\nxllcorner {field.west!r}\nyllcorner {field.south!r}\n")
        file.write(f"cellsize {field.pixel!r}\nNODATA_value -9999\n")
        file.writelines(" ".join(_cells(row)) + "\n" for row in field.demand[::-1])
