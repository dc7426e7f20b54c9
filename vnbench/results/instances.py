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
from typing import IO, Any

import numpy as np
from scipy.sparse import csr_array

from vnbench.errors import InputError
from vnbench.model import Field, Instance, Interference, Provider, Sample, Scenario, Stations
from vnbench.results.privacy import scrubbed

# Always stored. Any other attribute of `Stations` needs a default, and is stored only where it is set.
_STATION_COLUMNS = ("id", "x", "y", "cost", "capacity", "range")
_POINT_COLUMNS = ("demand", "provider", "x", "y")
# The three arrays of each matrix of a sample: the entries in each point's row, their stations and values.
_MATRICES = {"links": ("links", "station", "quality"), "snr": ("heard", "heard_station", "snr")}
_NUMBERS_AT_ONCE = 100_000  # for the digest, which would otherwise copy the largest array three times

Arrays = Mapping[str, np.ndarray]


def instance_digest(scenario: Scenario) -> str:
    """Return a digest of all that a strategy sees or is scored on, and of nothing else."""
    digest = hashlib.sha256()
    for name, array in _scenario_arrays(scenario).items():
        digest.update(f"{name}{array.shape}".encode())
        if array.dtype.kind == "U":
            digest.update(json.dumps(array.tolist()).encode())
            continue
        numbers = array.ravel()
        for start in range(0, len(numbers), _NUMBERS_AT_ONCE):
            digest.update(_portable_bytes(numbers[start : start + _NUMBERS_AT_ONCE]))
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


def rebuild_scenario(entry: Mapping[str, Any], path: Path) -> Scenario:
    """Build the bundled scenario of a manifest's entry in place of the missing `path`, and check it."""
    from vnbench.hooks import Plugins  # these are slow to import, and seldom needed
    from vnbench.scenario import read_recipe, shipped

    problem = f"{path} is missing, and its scenario cannot be built again as it was. Restore it from a copy."
    try:
        keys = {**entry["overrides"], **entry["sweep"]}
        scenario = read_recipe(shipped()[entry["source"]], Plugins([]), keys).build()
    except (KeyError, InputError):
        raise InputError(problem) from None
    if instance_digest(scenario) != entry["instance"]:
        raise InputError(problem)
    return scenario


def _portable_bytes(numbers: np.ndarray) -> bytes:
    if numbers.dtype.kind == "f":
        return np.where(np.isnan(numbers), np.nan, numbers).astype("<f8").tobytes()  # NaN has many patterns
    return numbers.astype("<i8").tobytes()


def _scenario_arrays(scenario: Scenario) -> dict[str, np.ndarray]:
    instance = scenario.instance
    arrays = _station_arrays(instance.stations)
    arrays["geometric"] = np.array(instance.geometric)
    if interference := instance.interference:
        arrays["interference.activity"] = np.array(interference.activity, dtype=float)
        arrays["interference.channel"] = interference.channel
        arrays["interference.full_rate_snr"] = np.array(interference.full_rate_snr, dtype=float)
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
    """Join samples end to end. "points" counts each sample's points."""
    if not samples:
        return {}
    columns = {name: [getattr(sample, name) for sample in samples] for name in _POINT_COLUMNS}
    columns["points"] = [[len(sample.demand)] for sample in samples]
    for attribute, (counts, stations, values) in _MATRICES.items():
        matrices = [getattr(sample, attribute) for sample in samples]
        if matrices[0] is not None:
            columns[counts] = [np.diff(matrix.indptr) for matrix in matrices]
            columns[stations] = [matrix.indices for matrix in matrices]
            columns[values] = [matrix.data for matrix in matrices]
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
        instance=Instance(stations, providers, train, bool(arrays["geometric"]), _read_interference(arrays)),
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


def _read_interference(arrays: Arrays) -> Interference | None:
    if "interference.activity" not in arrays:
        return None
    return Interference(
        activity=float(arrays["interference.activity"]),
        channel=arrays["interference.channel"],
        full_rate_snr=float(arrays["interference.full_rate_snr"]),
    )


def _read_samples(split: str, arrays: Arrays, stations: int) -> tuple[Sample, ...]:
    if f"{split}.points" not in arrays:
        return ()
    ends = np.cumsum(arrays[f"{split}.points"])[:-1]
    columns: dict[str, list[Any]] = {
        name: np.split(arrays[f"{split}.{name}"], ends) for name in _POINT_COLUMNS
    }
    for attribute, names in _MATRICES.items():
        if attribute == "links" or "interference.activity" in arrays:
            counts, station, values = (arrays[f"{split}.{name}"] for name in names)
            columns[attribute] = _read_matrices(np.split(counts, ends), station, values, stations)
    return tuple(
        Sample(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)
    )


def _read_matrices(
    counts_by_sample: Sequence[np.ndarray], station: np.ndarray, values: np.ndarray, stations: int
) -> list[csr_array]:
    matrices, first = [], 0
    for counts in counts_by_sample:
        starts = np.concatenate([[0], np.cumsum(counts)]).astype(station.dtype)
        entries = slice(first, first + int(starts[-1]))
        matrix = csr_array((values[entries], station[entries], starts), shape=(len(counts), stations))
        matrix.check_format(full_check=True)
        matrices.append(matrix)
        first = entries.stop
    return matrices
