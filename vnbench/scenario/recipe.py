"""A scenario that is checked but not yet built."""

import hashlib
import json
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from vnbench.errors import InputError, suggest
from vnbench.hooks import Plugins
from vnbench.model import Scenario
from vnbench.scenario import limits
from vnbench.scenario.models import PluggedModel
from vnbench.scenario.overrides import apply_overrides
from vnbench.scenario.readers.text_file import find_file, read_text, sidecar
from vnbench.scenario.schema import Keys, validate

_NO_PART_OF_THE_INSTANCE = {"name", "description", "alpha", "time_limit", "strategies"}


@dataclass(frozen=True, eq=False)
class Recipe:
    """`where` opens error messages, `files` has each named file's path, and `field_models` is by provider."""

    keys: Keys
    where: str
    files: Mapping[str, Path]
    field_models: Mapping[str, PluggedModel]
    link_model: PluggedModel

    @property
    def name(self) -> str:
        return self.keys.name

    @property
    def alpha(self) -> float | None:
        return self.keys.alpha

    @property
    def time_limit(self) -> float | None:
        return self.keys.time_limit

    @property
    def strategy_options(self) -> Mapping[str, Mapping[str, Any]]:
        return self.keys.strategies

    @property
    def can_redraw(self) -> bool:
        return not any(provider.train.file for provider in self.keys.kept_providers)

    @property
    def train_shape(self) -> tuple[int, dict[str, int]]:
        """The number of drawn train samples, and the points in each by provider. Files count for nothing."""
        drawn = [provider for provider in self.keys.kept_providers if not provider.train.file]
        samples = max((provider.train.samples or 0 for provider in drawn), default=0)
        return samples, {provider.name: provider.train.points or 0 for provider in drawn}

    @cached_property
    def digest(self) -> str:
        """Changes with whatever decides the instance or its test samples, and with nothing else."""
        contents = {name: _file_digest(path) for name, path in self.files.items()}
        resolved = self.keys.model_dump(exclude=_NO_PART_OF_THE_INSTANCE)
        resolved["links"] = self.link_model.identity
        for table in resolved["stations"]:
            table["file"] = contents.get(table["file"])
        for provider in resolved["providers"]:
            for table in filter(None, (provider["field"], provider["train"], provider["test"])):
                table.update({key: contents[table[key]] for key in ("file", "links") if table.get(key)})
            if provider["name"] in self.field_models:
                provider["field"] = self.field_models[provider["name"]].identity
        return hashlib.sha256(json.dumps(resolved, sort_keys=True, default=repr).encode()).hexdigest()[:16]

    def build(self) -> Scenario:
        from vnbench.scenario.building.builder import build

        return build(self)


def bundled() -> dict[str, Path]:
    """The bundled scenarios' files, by name."""
    folder = Path(__file__).with_name("bundled")
    if not folder.is_dir():
        folder = Path(__file__).parents[2] / "scenarios"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def read_recipe(
    source: str | Path, plugins: Plugins, overrides: Mapping[str, Any] = {}, base: Path | None = None
) -> Recipe:
    path, where = _locate(source, base), str(source)
    try:
        document = tomllib.loads(read_text(path, where, limits.TOML_BYTES))
    except (ValueError, RecursionError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{where}: this is not valid TOML: {error}. Text needs straight quotes, as in "
            'range = "2 km", and paths take forward slashes.'
        ) from None
    document.setdefault("name", path.parent.name if path.stem == "scenario" else path.stem)
    apply_overrides(document, overrides, where)
    if isinstance(document.get("links"), dict):
        document["links"].setdefault("model", "disc")
    keys = validate(document, where)
    _check_names(keys, where)
    _check_samples(keys, where)
    files = {name: find_file(path.parent, name, f"{where}: {key}") for key, name in _named_files(keys)}
    field_models = {
        p.name: PluggedModel.choose(p.field.model, plugins.field_models, f"{where}: providers.{p.name}.field")
        for p in keys.providers
        if p.field and p.field.model
    }
    link_model = PluggedModel.choose(keys.links, plugins.link_models, f"{where}: links")
    return Recipe(keys, where, files, field_models, link_model)


def _locate(source: str | Path, base: Path | None) -> Path:
    names = bundled()
    if isinstance(source, str) and source in names:
        return names[source]
    path = (base or Path()) / Path(source).expanduser()
    try:
        if path.is_dir():
            path /= "scenario.toml"
        if path.is_file():
            return path.resolve()
    except OSError as error:
        raise InputError(f"scenario {source}: {error.strerror}. Give a readable TOML file.") from None
    if str(source) in names:
        return names[str(source)]
    if path.suffix or len(Path(source).parts) > 1:
        raise InputError(f"scenario {source}: there is no file {path}. Check the path.")
    raise InputError(
        f"unknown scenario '{source}'. {suggest(str(source), names)} Or give a TOML file's path."
    )


def _named_files(keys: Keys) -> Iterator[tuple[str, str]]:
    for index, group in enumerate(keys.stations):
        if group.file:
            yield f"stations.{keys.group_name(index)}.file", group.file
    for provider in keys.providers:
        for part, table in {"field": provider.field, **provider.splits}.items():
            for key in ("file", "links"):
                if name := getattr(table, key, None):
                    yield f"providers.{provider.name}.{part}.{key}", name


def _check_names(keys: Keys, where: str) -> None:
    providers = [provider.name for provider in keys.providers]
    groups = [keys.group_name(index) for index in range(len(keys.stations))]
    for kind, names in (("providers", providers), ("stations", groups)):
        name, times = Counter(names).most_common(1)[0]
        if times > 1:
            raise InputError(f"{where}: {times} [[{kind}]] tables have the name '{name}'. Rename one.")
    for name in keys.only_providers or ():
        if name not in providers:
            raise InputError(
                f"{where}: only_providers: unknown provider '{name}'. {suggest(name, providers)}"
            )


def _check_samples(keys: Keys, where: str) -> None:
    limits.PROVIDERS.check(len(keys.providers), where)
    limits.STATIONS.check(sum(group.count or 0 for group in keys.stations), f"{where}: stations")
    untested = [provider.name for provider in keys.kept_providers if not provider.test]
    if 0 < len(untested) < len(keys.kept_providers):
        raise InputError(f"{where}: providers.{untested[0]} has no 'test'. Give all providers one, or none.")
    points = 0
    for split in ("train", "test"):
        tables = {p.name: p.splits[split] for p in keys.kept_providers if split in p.splits}
        sizes = {name: table.samples for name, table in tables.items() if table.samples}
        if len(set(sizes.values())) > 1:
            listed = ", ".join(f"{name} has {size}" for name, size in sizes.items())
            raise InputError(f"{where}: {split} samples differ in number: {listed}. Give all the same.")
        limits.SAMPLES.check(max(sizes.values(), default=0), f"{where}: {split}")
        points += sum((table.samples or 0) * (table.points or 0) for table in tables.values())
    limits.POINTS.check(points, f"{where}: train and test")


def _file_digest(path: Path) -> list[str]:
    digests = []
    for part in filter(None, (path, sidecar(path))):
        with part.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return digests
