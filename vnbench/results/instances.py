"""A built scenario as plain arrays: its digest, and its file in a result folder.

The names and the order of the arrays are part of format 1, since the digest covers both. A change to them
would leave no stored run current.
"""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import IO

import numpy as np
from scipy.sparse import csr_array

from vnbench.errors import InputError
from vnbench.model import Field, Instance, Provider, Sample, Scenario, Stations
from vnbench.results.privacy import scrubbed

# Always stored. Any other attribute of `Stations` needs a default, and is stored only where it is set.
_STATION_COLUMNS = ("id", "x", "y", "cost", "capacity", "range")
_POINT_COLUMNS = ("demand", "provider", "x", "y")

Arrays = Mapping[str, np.ndarray]


def instance_digest(scenario: Scenario) -> str:
    """Return a digest of all that a strategy sees or is scored on, and of nothing else."""
    digest = hashlib.sha256()
    for name, array in _scenario_arrays(scenario).items():
        digest.update(f"{name}{array.shape}".encode())
        if array.dtype.kind == "U":
            digest.update(json.dumps(array.tolist()).encode())
        elif array.dtype.kind == "f":
            # NaN has more than one bit pattern.
            digest.update(np.where(np.isnan(array), np.nan, array).astype("<f8").tobytes())
        else:
            digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()[:20]


def write_scenario(scenario: Scenario, file: IO[bytes]) -> None:
    """Write a scenario as an .npz archive that holds no pickle."""
    about = {
        "name": scenario.name,
        "alpha": scenario.alpha,
        "time_limit": scenario.time_limit,
        "crs": scenario.crs,
        "station_rows": [dict(row) for row in scenario.station_rows],
        "notes": scrubbed(list(scenario.notes)),
    }
    arrays = {**_scenario_arrays(scenario), "about": np.frombuffer(json.dumps(about).encode(), np.uint8)}
    np.savez_compressed(file, **arrays)  # type: ignore[arg-type]


def read_scenario(path: Path) -> Scenario:
    """Read what `write_scenario` wrote, or raise InputError."""
    try:
        with np.load(path, allow_pickle=False) as archive:
            return _read_scenario(dict(archive), path)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(
            f"{path} is missing or damaged. Restore it, or delete it and run the comparison again."
        ) from None


def _scenario_arrays(scenario: Scenario) -> dict[str, np.ndarray]:
    instance = scenario.instance
    arrays = _station_arrays(instance.stations)
    arrays["geometric"] = np.array(instance.geometric)
    arrays["providers.name"] = np.array([provider.name for provider in instance.providers], dtype=str)
    arrays["providers.weight"] = instance.weights
    for index, provider in enumerate(instance.providers):
        if field := provider.field:
            arrays[f"field{index}.demand"] = field.demand
            arrays[f"field{index}.grid"] = np.array([field.west, field.south, field.pixel], dtype=float)
    return arrays | _sample_arrays("train", instance.samples) | _sample_arrays("test", scenario.test)


def _station_arrays(stations: Stations) -> dict[str, np.ndarray]:
    columns = {name: getattr(stations, name) for name in _STATION_COLUMNS}
    columns["id"] = np.asarray(stations.id, dtype=str)
    for name in sorted(_optional_columns()):
        if _is_set(getattr(stations, name)):
            columns[name] = getattr(stations, name)
    return {f"stations.{name}": column for name, column in columns.items()}


def _optional_columns() -> set[str]:
    return {field.name for field in fields(Stations) if field.init} - set(_STATION_COLUMNS)


def _is_set(column: np.ndarray | None) -> bool:
    """Return whether an optional column says anything. None, all false and all NaN do not."""
    if column is None:
        return False
    if column.dtype.kind == "b":
        return bool(column.any())
    if column.dtype.kind == "f":
        return not np.isnan(column).all()
    return True


def _sample_arrays(split: str, samples: Sequence[Sample]) -> dict[str, np.ndarray]:
    """Join samples end to end. "points" counts each sample's points, and "links" each point's links."""
    if not samples:
        return {}
    columns = {name: [getattr(sample, name) for sample in samples] for name in _POINT_COLUMNS}
    columns["points"] = [[len(sample.demand)] for sample in samples]
    columns["links"] = [np.diff(sample.links.indptr) for sample in samples]
    columns["station"] = [sample.links.indices for sample in samples]
    columns["quality"] = [sample.links.data for sample in samples]
    return {f"{split}.{name}": np.concatenate(pieces) for name, pieces in columns.items()}


def _read_scenario(arrays: Arrays, path: Path) -> Scenario:
    stations = _read_stations(arrays, path)
    providers = tuple(
        Provider(name, float(arrays["providers.weight"][index]), _read_field(arrays, index))
        for index, name in enumerate(arrays["providers.name"].tolist())
    )
    train = _read_samples("train", arrays, len(stations))
    about = json.loads(arrays["about"].tobytes())
    return Scenario(
        name=about["name"],
        instance=Instance(stations, providers, train, bool(arrays["geometric"])),
        test=_read_samples("test", arrays, len(stations)),
        alpha=about["alpha"],
        time_limit=about["time_limit"],
        crs=about["crs"],
        station_rows=about["station_rows"],
        notes=tuple(about["notes"]),
    )


def _read_stations(arrays: Arrays, path: Path) -> Stations:
    stored = {name.removeprefix("stations.") for name in arrays if name.startswith("stations.")}
    # Leaving out an unknown attribute could change what a selection scores.
    unknown = stored - set(_STATION_COLUMNS) - _optional_columns()
    if unknown:
        raise InputError(f"{path}: its stations have '{min(unknown)}', which is newer. Upgrade vnbench.")
    return Stations(**{name: arrays[f"stations.{name}"] for name in stored.union(_STATION_COLUMNS)})


def _read_field(arrays: Arrays, provider: int) -> Field | None:
    if f"field{provider}.demand" not in arrays:
        return None
    return Field(arrays[f"field{provider}.demand"], *arrays[f"field{provider}.grid"].tolist())


def _read_samples(split: str, arrays: Arrays, stations: int) -> tuple[Sample, ...]:
    if f"{split}.points" not in arrays:
        return ()
    station, quality = arrays[f"{split}.station"], arrays[f"{split}.quality"]
    samples = []
    first_point = first_link = 0
    for count in arrays[f"{split}.points"].tolist():
        points = slice(first_point, first_point + count)
        starts = np.concatenate([[0], np.cumsum(arrays[f"{split}.links"][points])]).astype(station.dtype)
        links = slice(first_link, first_link + int(starts[-1]))
        matrix = csr_array((quality[links], station[links], starts), shape=(count, stations))
        matrix.check_format(full_check=True)
        columns = {name: arrays[f"{split}.{name}"][points] for name in _POINT_COLUMNS}
        samples.append(Sample(links=matrix, **columns))
        first_point, first_link = points.stop, links.stop
    return tuple(samples)
