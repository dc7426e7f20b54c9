"""Reads a scenario file into a `Recipe`: a scenario that is checked, but not yet built."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from vnbench.errors import InputError, suggest
from vnbench.hooks import Plugins
from vnbench.model import Scenario
from vnbench.scenario import limits
from vnbench.scenario.building.inputs import BuildInputs
from vnbench.scenario.link_model import LinkModel
from vnbench.scenario.models import CheckedModel
from vnbench.scenario.overrides import apply_overrides
from vnbench.scenario.readers.files.paths import find_file, side_files
from vnbench.scenario.readers.files.text_file import read_text
from vnbench.scenario.schema import DEFAULT_LINK_MODEL, GENERATED_GROUP_REMEDY, ScenarioConfig
from vnbench.toml_file import parse_toml

_IN_A_WHEEL, _IN_A_CHECKOUT = Path(__file__).with_name("bundled"), Path(__file__).parents[2] / "scenarios"
BUNDLED_FOLDER = _IN_A_WHEEL if _IN_A_WHEEL.is_dir() else _IN_A_CHECKOUT

_NOT_IN_DIGEST = {"name", "description", "currency", "alpha", "time_limit", "strategies"}
_TOML_REMEDY = 'Text needs straight quotes, as in range = "2 km", and paths take forward slashes.'


class Recipe(BuildInputs):
    """A scenario whose keys are valid and whose files and models are found. It is cheap until `build`."""

    @property
    def name(self) -> str:
        return self.config.name

    @property
    def alpha(self) -> float | None:
        return self.config.alpha

    @property
    def time_limit(self) -> float | None:
        return self.config.time_limit

    @property
    def strategy_options(self) -> Mapping[str, Mapping[str, Any]]:
        return self.config.strategies

    @property
    def can_redraw(self) -> bool:
        """Whether all train samples are drawn, so that others like them can be drawn too."""
        return not any(provider.train.file for provider in self.config.kept_providers)

    @property
    def train_shape(self) -> tuple[int, dict[str, int]]:
        """The number of drawn train samples, and the points in each by provider. Files are not counted."""
        drawn = [provider for provider in self.config.kept_providers if not provider.train.file]
        samples = max((provider.train.samples or 0 for provider in drawn), default=0)
        return samples, {provider.name: provider.train.points or 0 for provider in drawn}

    @cached_property
    def digest(self) -> str:
        """A hash of all that decides the instance and its test samples, and of nothing else.

        A file counts by its bytes and not its path, and a model by its options and source code.
        """
        contents = {name: _hash_file(path) for name, path in self.files.items()}
        keys = self.config.model_dump(exclude=_NOT_IN_DIGEST)
        keys["links"] = self.link_model.identity
        tables = [*keys["stations"], keys["region"]["boundary"] or {}]
        for provider in keys["providers"]:
            tables += [provider[part] for part in ("field", "train", "test") if provider[part]]
            if provider["name"] in self.field_models:
                provider["field"] = self.field_models[provider["name"]].identity
        for table in tables:
            for key in ("file", "links"):
                if table.get(key):
                    table[key] = contents[table[key]]
        return hashlib.sha256(json.dumps(keys, sort_keys=True, default=repr).encode()).hexdigest()[:16]

    def build(self) -> Scenario:
        """Read the files, draw the samples and find the links."""
        from vnbench.scenario.building.builder import build_scenario  # slow to import

        with ExitStack() as cleanup:
            return build_scenario(replace(self, cleanup=cleanup))


def bundled() -> dict[str, Path]:
    """Return the bundled scenarios' files, by name."""
    return {path.stem: path for path in sorted(BUNDLED_FOLDER.glob("*.toml"))}


def shipped() -> dict[str, Path]:
    """Return the bundled scenarios' files, and those of the suites' families by names like `suite/town`."""
    return bundled() | {f"suite/{path.stem}": path for path in sorted(BUNDLED_FOLDER.glob("suite/*.toml"))}


def bundled_name(source: str | Path, base: Path | None) -> str | None:
    """Return the name under which vnbench ships this scenario, or None if it is the user's own."""
    path = _locate(source, base)
    return next((name for name, own in shipped().items() if own == path), None)


def read_recipe(
    source: str | Path, plugins: Plugins, overrides: Mapping[str, Any] = {}, base: Path | None = None
) -> Recipe:
    """Read and check a scenario file, without reading the data files that it names.

    Args:
        source: A bundled name, a TOML file, or a folder that holds `scenario.toml`.
        plugins: Where its field and link models are looked up.
        overrides: Values that replace the file's, by dotted key.
        base: The folder that a relative `source` starts from, if not the current one.
    """
    path, where = _locate(source, base), str(source)
    config = _read_config(path, where, overrides)
    _check_names(config, where)
    _check_sizes(config, where)
    files = {name: find_file(path.parent, name, f"{where}: {key}") for key, name in _named_files(config)}
    field_models = {}
    for provider in config.providers:
        if provider.field and provider.field.model:
            field_models[provider.name] = CheckedModel.from_config(
                provider.field.model, plugins.field_models, f"{where}: providers.{provider.name}.field"
            )
    link_model = LinkModel.from_config(config.links, plugins.link_models, f"{where}: links")
    _check_link_model(config, link_model, where)
    return Recipe(config, where, files, field_models, link_model)


def _locate(source: str | Path, base: Path | None) -> Path:
    """Find the TOML file. A bundled name wins over a file if it is given as text, and loses as a `Path`."""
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
    if own := shipped().get(str(source)):
        return own
    if path.suffix or (len(Path(source).parts) > 1 and not str(source).startswith("suite/")):
        raise InputError(f"scenario {source}: there is no file {path}. Check the path.")
    raise InputError(
        f"unknown scenario '{source}'. {suggest(str(source), shipped())} Or give a TOML file's path."
    )


def _read_config(path: Path, where: str, overrides: Mapping[str, Any]) -> ScenarioConfig:
    text = read_text(path, where, limits.TOML_BYTES)
    document = parse_toml(text, where, complaint="this is not valid TOML", remedy=_TOML_REMEDY)
    document.setdefault("name", path.parent.name if path.stem == "scenario" else path.stem)
    apply_overrides(document, overrides, where)
    if isinstance(document.get("links"), dict):
        document["links"].setdefault("model", DEFAULT_LINK_MODEL)
    return ScenarioConfig.from_document(document, where)


def _named_files(config: ScenarioConfig) -> Iterator[tuple[str, str]]:
    """Yield each dotted key that names a file, with that name."""
    if config.region.boundary and config.region.boundary.file:
        yield "region.boundary", config.region.boundary.file
    for index, group in enumerate(config.stations):
        if group.file:
            yield f"stations.{config.group_name(index)}.file", group.file
    for provider in config.providers:
        if provider.field and provider.field.file:
            yield f"providers.{provider.name}.field.file", provider.field.file
        for split, points in provider.splits.items():
            if points.file:
                yield f"providers.{provider.name}.{split}.file", points.file
            if points.links:
                yield f"providers.{provider.name}.{split}.links", points.links


def _check_names(config: ScenarioConfig, where: str) -> None:
    providers = [provider.name for provider in config.providers]
    groups = [config.group_name(index) for index in range(len(config.stations))]
    for kind, names in (("providers", providers), ("stations", groups)):
        name, times = Counter(names).most_common(1)[0]
        if times > 1:
            raise InputError(f"{where}: {times} [[{kind}]] tables have the name '{name}'. Rename one.")
    for name in config.only_providers or ():
        if name not in providers:
            raise InputError(
                f"{where}: only_providers: unknown provider '{name}'. {suggest(name, providers)}"
            )


def _check_sizes(config: ScenarioConfig, where: str) -> None:
    """Check that the providers agree on their samples, and that all that will be drawn is within limits."""
    limits.PROVIDERS.check(len(config.providers), where)
    limits.STATIONS.check(sum(group.generated for group in config.stations), f"{where}: stations")
    kept = config.kept_providers
    untested = [provider.name for provider in kept if not provider.test]
    if 0 < len(untested) < len(kept):
        raise InputError(f"{where}: providers.{untested[0]} has no 'test'. Give all providers one, or none.")
    points = 0
    for split in ("train", "test"):
        tables = {provider.name: provider.splits[split] for provider in kept if split in provider.splits}
        sizes = {name: table.samples for name, table in tables.items() if table.samples}
        if len(set(sizes.values())) > 1:
            listed = ", ".join(f"{name} has {size}" for name, size in sizes.items())
            raise InputError(f"{where}: {split} samples differ in number: {listed}. Give all the same.")
        limits.SAMPLES.check(max(sizes.values(), default=0), f"{where}: {split}")
        points += sum((table.samples or 0) * (table.points or 0) for table in tables.values())
    limits.POINTS.check(points, f"{where}: train and test")


def _check_link_model(config: ScenarioConfig, model: LinkModel, where: str) -> None:
    """Check that the link model gives what the station groups and `[interference]` need of it."""
    name = config.links.model
    for index, group in enumerate(config.stations):
        place = f"{where}: stations.{config.group_name(index)}"
        for key in ("capacity", "range"):
            if getattr(group, key) is None and not (group.file or model.fills_stations):
                raise InputError(f"{place}: '{key}' is missing. {GENERATED_GROUP_REMEDY}")
        if group.sectors and "azimuth" not in model.columns:
            raise InputError(
                f"{place}: the link model '{name}' has no directions, so 'sectors' has no meaning. "
                'Remove it, or set model = "radio" in [links].'
            )
    uses_model = not all(provider.has_link_tables for provider in config.kept_providers)
    if config.interference and uses_model and not model.gives_snr:
        raise InputError(
            f"{where}: [interference] needs signal-to-noise ratios, and the link model '{name}' gives none. "
            'Set model = "pathloss" or "radio" in [links], or give link tables with snr_db.'
        )


def _hash_file(path: Path) -> list[str]:
    """Hash a file, and those beside it that may change how it is read."""
    digests = []
    for part in (path, *side_files(path)):
        with part.open("rb") as file:
            kind = "" if part == path else part.suffix.lower()
            digests.append(kind + hashlib.file_digest(file, "sha256").hexdigest())
    return digests
