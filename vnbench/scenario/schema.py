"""The keys of a scenario file: one class for each kind of table, and one field for each key.

`ScenarioConfig` is the whole file. docs/scenarios.md and docs/files.md say what each key means.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from vnbench import units
from vnbench.errors import InputError
from vnbench.scenario.conditions import Condition
from vnbench.scenario.key_types import (
    CellSize,
    ColumnName,
    ColumnNames,
    Count,
    Crs,
    Length,
    MergeDistance,
    Name,
    Number,
    PositiveLength,
    PositiveRate,
    Rate,
    Seconds,
    Share,
    SignedLength,
    Weight,
    as_list,
)
from vnbench.scenario.radio_keys import InterferenceConfig, RadioKeys
from vnbench.toml_file import TomlTable

FORMAT = 1
DEFAULT_LINK_MODEL = "disc"
GENERATED_GROUP_REMEDY = "Give count, cost, capacity and range, or a file."


class FileConfig(TomlTable):
    """The keys that name a file and say how to read it. Stations, fields and points all have them."""

    file: Name | None = None
    columns: dict[str, ColumnName] = Field(default_factory=dict)
    where: dict[str, Condition] = Field(default_factory=dict)
    ignore: ColumnNames = Field(default_factory=list)
    skip_bad_rows: bool = False
    crs: Crs | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    layer: Name | None = None

    @model_validator(mode="after")
    def _check_file_keys(self) -> Self:
        for key in FileConfig.model_fields:
            if key in self.model_fields_set:
                self._require(["file"], f"Give the file that '{key}' is for.")
        return self

    @property
    def named_headings(self) -> list[str]:
        """The headings that `columns` names."""
        return [name for name in self.columns.values() if isinstance(name, str)]

    @property
    def column_numbers(self) -> list[int]:
        """The numbers in `columns` if it names no heading, so that the file needs no header."""
        if self.named_headings:
            return []
        return [int(number) for number in self.columns.values() if number]


class BoundaryConfig(FileConfig):
    """The region's `boundary`: a file of polygons, by its name alone or with keys for reading it."""

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if isinstance(given, str):
            return {"file": given}
        if isinstance(given, dict) and "file" not in given:
            raise ValueError(": 'file' is missing. Add it, as in file = \"district.geojson\".")
        return super()._check_keys(given)  # type: ignore[operator]


class RegionConfig(TomlTable):
    """`[region]`: a rectangle in metres, a `bbox` in degrees, a `boundary`, or none, to span the files."""

    width: PositiveLength | None = None
    height: PositiveLength | None = None
    west: SignedLength = 0.0
    south: SignedLength = 0.0
    crs: Crs | None = None
    bbox: Annotated[list[float], Field(min_length=4, max_length=4)] | None = None
    boundary: BoundaryConfig | None = None
    pixel: PositiveLength | None = None

    @model_validator(mode="after")
    def _check_extent(self) -> Self:
        rectangle = ["width", "height", "west", "south"]
        if self.boundary:
            self._forbid([*rectangle, "bbox"], "beside 'boundary'")
        elif self.bbox:
            self._forbid([*rectangle, "crs"], "beside 'bbox'")
            west, south, east, north = self.bbox
            if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
                raise ValueError(
                    f".bbox is {self.bbox}. Give [west, south, east, north] in degrees, longitude first, "
                    "with west below east and south below north."
                )
        elif self.model_fields_set.intersection(rectangle):
            self._require(["width", "height"], "Give both width and height, or a bbox.")
        return self


@dataclass(frozen=True)
class StationColumn:
    """Marks a key of `StationGroup` as a value that each station has, and that a file's column may give.

    Reading, merging, joining and exporting all follow these marks. So a new column is one marked key, and an
    array of the same name on `vnbench.model.Stations`.

    Attributes:
        dimension: The units that its cells and its heading may state.
        headings: Its usual headings, in lower case and without punctuation. An earlier one wins.
        example: A value of the key, for error messages.
        merge: How the rows that are merged into one site give the site's value.
        geometric: Whether it only serves to find links, so that link tables make it optional.
    """

    dimension: units.Dimension
    headings: tuple[str, ...]
    example: str
    merge: Literal["sum", "max"]
    geometric: bool = False


def _channel_text(channel: object) -> object:
    return str(channel) if type(channel) is int else channel


class StationGroup(RadioKeys, FileConfig):
    """One `[[stations]]` table: stations that are read from a file, or generated at `count` sites."""

    name: Name | None = None
    count: Count | None = None
    placement: Literal["uniform", "demand", "clustered"] = "uniform"
    clusters: Annotated[int, Field(ge=1, le=100_000)] | None = None
    spread: PositiveLength | None = None
    tail: Annotated[float, Field(ge=0.1)] = 1.5
    vary: Annotated[Share, Field(lt=1)] = 0.0
    cost: Annotated[
        Number | None,
        StationColumn(units.COST, ("cost", "price", "leasecost", "lease", "rent"), example="1", merge="sum"),
    ] = None
    capacity: Annotated[
        Rate | None,
        StationColumn(units.RATE, ("capacity", "throughput"), example='"1 Gbps"', merge="sum"),
    ] = None
    range: Annotated[
        Length | None,
        StationColumn(
            units.LENGTH,
            ("range", "radius", "reach", "coverageradius"),
            example='"500 m"',
            merge="max",
            geometric=True,
        ),
    ] = None
    merge: MergeDistance = None
    per_site: Annotated[list[Literal["cost", "capacity"]], BeforeValidator(as_list)] | None = None
    cost_factor: Weight | None = None
    required: bool = False
    forbidden: bool = False
    sectors: Annotated[int, Field(ge=1, le=12)] | None = None
    channel: Annotated[Name, BeforeValidator(_channel_text)] | None = None

    @property
    def generated(self) -> int:
        """The number of stations that are generated: one for each sector of each site."""
        return (self.count or 0) * (self.sectors or 1)

    @model_validator(mode="after")
    def _check_read_or_generated(self) -> Self:
        cluster_keys = ["clusters", "spread", "tail"]
        if self.required and self.forbidden:
            raise ValueError(": it is both required and forbidden. Remove one of the two.")
        if self.per_site:
            self._require(["merge"], "Add merge = true, or remove per_site.")
        if self.file:
            self._forbid(["count", "sectors", "placement", "vary", *cluster_keys], "beside 'file'")
            return self
        self._require(["count", "cost"], GENERATED_GROUP_REMEDY)  # the link model may supply the other two
        self._forbid(["merge", "cost_factor"], "beside 'count'")
        if self.placement != "clustered":
            self._forbid(cluster_keys, f"with placement '{self.placement}'")
        return self


# What a station has besides its id and position, by name.
STATION_COLUMNS: Mapping[str, StationColumn] = {
    name: mark
    for name, key in StationGroup.model_fields.items()
    for mark in key.metadata
    if isinstance(mark, StationColumn)
}


class ModelConfig(BaseModel):
    """A field or link model by name. The other keys are its options, which are checked against its plugin."""

    model_config = ConfigDict(strict=True, frozen=True, extra="allow", defer_build=True)
    model: str

    @property
    def options(self) -> dict[str, Any]:
        return self.model_extra or {}


class FieldConfig(FileConfig):
    """A provider's `field`: a file, or a model with its options."""

    band: Count | None = None
    nodata: float | None = None
    cell: CellSize | None = None
    anchor: Literal["centre", "south-west", "north-west"] | None = None
    model: ModelConfig | None = None

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if "model" in given and "file" in given:
            raise ValueError(": it has both a 'model' and a 'file'. Remove one of the two.")
        if "model" in given:
            return {"model": given}  # the other keys are the model's options
        if "file" not in given:
            found = f" It has '{next(iter(given))}'." if given else ""
            raise ValueError(f": 'model' or 'file' is missing.{found} Add one, such as model = \"sslt\".")
        return super()._check_keys(given)  # type: ignore[operator]


class PointsConfig(FileConfig):
    """A provider's `train` or `test`: demand points that are read from a file, or drawn from its field."""

    samples: Count | None = None
    points: Count | None = None
    poisson: bool = False
    draw: Annotated[int, Field(ge=0)] = 0
    links: Name | None = None
    link_columns: dict[str, ColumnName] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check_read_or_drawn(self) -> Self:
        if self.link_columns:
            self._require(["links"], "Give the link table that 'link_columns' is for.")
        if self.file:
            self._forbid(["samples", "points", "poisson", "draw"], "beside 'file'")
        else:
            self._require(["samples", "points"], "Give samples and points, or a file.")
            self._forbid(["links"], "beside 'samples'")
        return self


class ProviderConfig(TomlTable):
    """One `[[providers]]` table: a service provider and its demand."""

    name: Name
    demand: PositiveRate | None = None
    weight: Weight = 1.0
    field: FieldConfig | None = None
    train: PointsConfig
    test: PointsConfig | None = None

    @model_validator(mode="after")
    def _check_field(self) -> Self:
        if not self.train.file:
            self._require(
                ["field"], 'Points are drawn from one. Add one, such as field = { model = "uniform" }.'
            )
        return self

    @property
    def splits(self) -> dict[str, PointsConfig]:
        """Its train table, and its test table if it has one, by those names."""
        if self.test is None:
            return {"train": self.train}
        return {"train": self.train, "test": self.test}

    @property
    def has_link_tables(self) -> bool:
        """Whether link tables give all of its links."""
        return all(points.links for points in self.splits.values())


class ScenarioConfig(TomlTable):
    """A whole scenario file."""

    table_arrays = ("stations", "providers")

    format: int = FORMAT
    name: Name
    description: str = ""
    currency: str = ""
    alpha: Number | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    time_limit: Seconds | None = None
    region: RegionConfig = Field(default_factory=RegionConfig)
    stations: Annotated[list[StationGroup], Field(min_length=1)]
    providers: Annotated[list[ProviderConfig], Field(min_length=1)]
    only_providers: Annotated[list[str], Field(min_length=1)] | None = None
    links: ModelConfig = Field(default_factory=lambda: ModelConfig(model=DEFAULT_LINK_MODEL))
    interference: InterferenceConfig | None = None
    strategies: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @classmethod
    def from_document(cls, document: Mapping[str, Any], where: str) -> Self:
        # The format comes first, since another format's keys would only be reported as unknown.
        version = document.get("format")
        if isinstance(version, int) and version != FORMAT:
            raise InputError(
                f"{where}: format is {version!r}, and this version reads format {FORMAT}. "
                "Correct it, or upgrade vnbench."
            )
        return super().from_document(document, where)

    @classmethod
    def example_entry(cls, key: str, given: object) -> str:
        if key == "interference":
            return "activity = 1"
        if not isinstance(given, str):
            return super().example_entry(key, given)
        return f'model = "{given}"' if key == "links" else f'file = "{given}"'

    @property
    def kept_providers(self) -> list[ProviderConfig]:
        """The providers in the instance: all, or those that `only_providers` names."""
        if self.only_providers is None:
            return self.providers
        return [provider for provider in self.providers if provider.name in self.only_providers]

    def group_name(self, index: int) -> str:
        """Return a station group's name, or else its number from 1."""
        return self.stations[index].name or str(index + 1)
