"""Draws further samples for a scenario that is already built, without reading its files again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self, SupportsIndex

import numpy as np

from vnbench.model import Floats, Sample, Stations
from vnbench.scenario.building import draws
from vnbench.scenario.building.coverage import Coverage
from vnbench.scenario.building.inputs import BuildInputs
from vnbench.scenario.building.points import draw_points, join_points
from vnbench.scenario.geometry.grid import PixelGrid
from vnbench.scenario.schema import PointsConfig, ScenarioConfig


class _Provider(NamedTuple):
    """How one provider's points are drawn. `total` is its mean demand in a sample."""

    name: str
    shape: PointsConfig
    field: Floats
    total: float


def drawn_split(config: ScenarioConfig) -> str | None:
    """Return "test" if all test points are drawn, else "train" if all train points are, else None."""
    for split in ("test", "train"):
        shapes = [provider.splits.get(split) for provider in config.kept_providers]
        if all(shape is not None and not shape.file for shape in shapes):
            return split
    return None


@dataclass(frozen=True, eq=False)
class FieldSampler:
    """The `Sampler` of a scenario whose points are drawn from fields."""

    stations: Stations
    split: str
    _providers: tuple[_Provider, ...]
    _grid: PixelGrid
    _seed: int
    _new_coverage: Callable[[], Coverage]
    _needs_plugin_file: bool

    @classmethod
    def of(
        cls,
        inputs: BuildInputs,
        split: str,
        stations: Stations,
        grid: PixelGrid,
        fields: Mapping[str, Floats | None],
        totals: Mapping[str, float],
    ) -> Self:
        """Make the sampler of a split whose points are all drawn. `fields` and `totals` are by provider."""
        providers = []
        for provider in inputs.config.kept_providers:
            field = fields[provider.name]
            assert field is not None
            providers.append(_Provider(provider.name, provider.splits[split], field, totals[provider.name]))
        new_coverage = partial(
            Coverage, stations, inputs.link_model, inputs.where, bool(inputs.config.interference)
        )
        needs_plugin_file = inputs.link_model.registered.file is not None
        return cls(
            stations, split, tuple(providers), grid, inputs.config.seed, new_coverage, needs_plugin_file
        )

    @property
    def points(self) -> Floats:
        return np.array([provider.shape.points for provider in self._providers], dtype=float)

    @property
    def demand(self) -> Floats:
        return np.array([provider.total for provider in self._providers])

    @property
    def poisson(self) -> bool:
        return any(provider.shape.poisson for provider in self._providers)

    def draw(self, count: int, stream: str) -> tuple[Sample, ...]:
        coverage = self._new_coverage()  # the limit on links then holds for each draw alone
        sets = {}
        for name, shape, field, total in self._providers:
            positions = draws.PointSampler(self._grid, field)
            resized = shape.model_copy(update={"samples": count})
            points = draw_points(resized, positions, total, self._seed, name, f"further {stream}")
            points.links = coverage.links(points.x, points.y)
            sets[name] = points
        return join_points(sets, stream)

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[object, ...]:
        # Pickle cannot name a plugin file's class, and a scenario must stay picklable: it loses its sampler.
        if self._needs_plugin_file:
            return type(None), ()
        return super().__reduce_ex__(protocol)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self
