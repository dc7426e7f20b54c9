"""From a recipe to arrays: the frame, the fields, the stations, then the points and their links."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Field, Floats, Instance, Provider, Sample, Scenario, Stations
from vnbench.scenario import limits
from vnbench.scenario.building import draws, points, stations
from vnbench.scenario.building.coverage import Coverage
from vnbench.scenario.building.fields import model_field
from vnbench.scenario.building.link_table import LEFT_OUT, read_links
from vnbench.scenario.building.sources import Sources
from vnbench.scenario.geometry.frame import Frame, check_distortion
from vnbench.scenario.geometry.grid import Grid
from vnbench.scenario.notes import Notes
from vnbench.scenario.schema import ProviderKeys
from vnbench.units import format_rate

if TYPE_CHECKING:
    from vnbench.scenario.recipe import Recipe


def build(recipe: Recipe) -> Scenario:
    return _Builder(recipe).scenario()


class _Builder:
    def __init__(self, recipe: Recipe) -> None:
        self.recipe, self.keys, self.where, self.notes = recipe, recipe.keys, recipe.where, Notes()
        self.sources = sources = Sources(recipe, self.notes)
        self.groups = {
            index: stations.read(self.keys, index, placed, sources.frame, sources.needs_geometry)
            for index, placed in sources.stations.items()
        }
        if sources.frame:
            reach = max((group.range.max() for group in self.groups.values()), default=0.0)
            sources.check_overlap(sources.frame, reach)
            check_distortion(sources.frame, self.keys.region, self.where, self.notes)
        self.read_points = {
            key: points.read(file.placed, file.empty_samples, sources.frame)
            for key, file in sources.points.items()
        }
        self.totals: dict[str, float] = {}
        # Of all providers, kept or not, because stations may be placed by their demand.
        self.fields = {provider.name: self._field(provider) for provider in self.keys.providers}
        for index, group in enumerate(self.keys.stations):
            if not group.file:
                self.groups[index] = stations.generate(self.keys, index, self.frame.box, self._all_demand)
        ordered = [self.groups[index] for index in sorted(self.groups)]
        self.stations, self.rows = stations.join(ordered, self.where)

    def scenario(self) -> Scenario:
        keys, kept = self.keys, self.keys.kept_providers
        providers = tuple(Provider(p.name, p.weight, self._public_field(p.name)) for p in kept)
        geometric = not any(table.links for p in kept for table in p.splits.values())
        if not self.sources.needs_geometry and keys.links.model != "disc":
            raise InputError(
                f"{self.where}: link tables replace the model in [links]. Remove one of the two."
            )
        instance = Instance(self.stations, providers, self._samples("train"), geometric)
        test = self._samples("test") if kept[0].test else ()
        self._check_reach(instance.samples, self.stations)
        crs = self.sources.frame.crs if self.sources.frame else None
        return Scenario(
            keys.name,
            instance,
            test,
            keys.alpha,
            keys.time_limit,
            keys.strategies,
            crs,
            self.rows,
            tuple(self.notes),
        )

    @property
    def frame(self) -> Frame:
        assert self.sources.frame is not None
        return self.sources.frame

    @cached_property
    def grid(self) -> Grid:
        return self.sources.grid(self.frame, len(self.keys.providers))

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage(self.stations, self.recipe.link_model, self.where)

    def _field(self, provider: ProviderKeys) -> Floats | None:
        """In bit/s per pixel. Settles the provider's total on the way."""
        name, where = provider.name, f"{self.where}: providers.{provider.name}"
        train, total = self.read_points.get((name, "train")), provider.demand
        if train and train.demand is not None:
            in_file = math.fsum(train.demand.tolist()) / len(train.ids)
            if total and not math.isclose(total, in_file, rel_tol=0.1):
                self.notes.warn(
                    f"{where}: its train file gives each point's demand, {format_rate(in_file)} a sample. "
                    f"That is used, and the `demand` of {format_rate(total)} does not change it."
                )
            total = total or in_file
        shape: Floats | None
        if name in self.sources.fields:
            shape = self.sources.fields[name].on_grid(self.frame, self.grid)
        elif name in self.recipe.field_models:
            shape = model_field(
                self.recipe.field_models[name], self.grid, draws.stream(self.keys.seed, "field", name)
            )
        else:
            assert train is not None
            demand = train.with_total(total, where)
            shape = None if np.isnan(train.x + train.y).any() else self.grid.bin(train.x, train.y, demand)
        own = 1.0 if shape is None else math.fsum(shape.ravel())
        if not (0 < own < math.inf) or total == 0:
            raise InputError(f"{where}: it has no demand within the region. Check its files and [region].")
        if total is None:
            self.notes.warn(
                f"{where} has no `demand`, so its field's values count as rates: {format_rate(own)} in all."
            )
        self.totals[name] = total = total or own
        # A field that already has its total keeps its digits, so that an export loads as it was.
        return shape if shape is None or math.isclose(own, total, rel_tol=1e-12) else shape / own * total

    def _public_field(self, name: str) -> Field | None:
        demand = self.fields[name]
        if demand is None:
            return None
        return Field(np.ascontiguousarray(demand), self.grid.box.west, self.grid.box.south, self.grid.pixel)

    def _all_demand(self) -> draws.Scatter:
        fields = [field for name in sorted(self.fields) if (field := self.fields[name]) is not None]
        if not fields:
            raise InputError(f'{self.where}: placement = "demand" needs a field. Give a provider one.')
        return draws.Scatter(self.grid, sum(fields[1:], fields[0]))

    def _samples(self, split: str) -> tuple[Sample, ...]:
        sets = {provider.name: self._points(provider, split) for provider in self.keys.kept_providers}
        limits.POINTS.check(sum(len(part.x) for part in sets.values()), f"{self.where}: {split}")
        return points.join(sets, f"{self.where}: {split}")

    def _points(self, provider: ProviderKeys, split: str) -> points.PointSet:
        name, where = provider.name, f"{self.where}: providers.{provider.name}.{split}"
        file, field = self.sources.points.get((name, split)), self.fields[name]
        if file:
            found = self.read_points[name, split]
            file.placed.table.describe()
        elif field is None:
            raise InputError(
                f"{where}: points are drawn from a field. Give the provider one, or a {split} file."
            )
        else:
            scatter = draws.Scatter(self.grid, field)
            found = points.draw(
                provider.splits[split], scatter, self.totals[name], self.keys.seed, name, split
            )
        if not found.with_total(self.totals[name], where).any():
            raise InputError(f"{where}: its samples hold no demand. Give it more points, or some above 0.")
        if file and file.links is not None:
            found.links = read_links(
                file.links, file.placed.table, file.all_points, self._station_columns, len(self.stations)
            )
        else:
            found.links = self.coverage.links(found.x, found.y)
        return found

    @cached_property
    def _station_columns(self) -> dict[str, int]:
        """By every id that a link table may use."""
        columns = {name: column for column, name in enumerate(self.stations.id.tolist())}
        merged = {
            alias: columns[name] for group in self.groups.values() for alias, name in group.aliases.items()
        }
        left_out = [name for group in self.groups.values() for name in group.all_ids()]
        return dict.fromkeys(left_out, LEFT_OUT) | merged | columns

    def _check_reach(self, samples: tuple[Sample, ...], sites: Stations) -> None:
        offered = sum(sample.demand.sum() for sample in samples)
        missed = sum(sample.demand[np.diff(sample.links.indptr) == 0].sum() for sample in samples)
        if missed > offered / 2:
            self.notes.warn(
                f"{self.where}: {missed / offered:.0%} of the demand is out of every station's reach. Check "
                "the ranges and their unit, or set a region that fits the stations."
            )
        if sites.capacity.sum() < offered / len(samples) / 1000:
            self.notes.warn(
                f"{self.where}: all stations together carry {format_rate(sites.capacity.sum())}, and the "
                f"demand is {format_rate(offered / len(samples))}. Bare numbers are bit/s: check the units."
            )
