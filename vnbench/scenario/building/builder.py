"""Runs the steps from a scenario's keys to its arrays: frame, fields, stations, points and links."""

import math
from functools import cached_property

import numpy as np

from vnbench.errors import InputError, list_some
from vnbench.link_rate import FULL_RATE_SNR
from vnbench.model import Field, Floats, Instance, Interference, Provider, Sample, Scenario, Stations
from vnbench.model.constraints import constrained
from vnbench.scenario import limits
from vnbench.scenario.building import draws, signals
from vnbench.scenario.building.background import collect_background
from vnbench.scenario.building.costs import unify_costs
from vnbench.scenario.building.coverage import Coverage
from vnbench.scenario.building.fields import model_field
from vnbench.scenario.building.inputs import BuildInputs
from vnbench.scenario.building.link_table import index_stations, read_links
from vnbench.scenario.building.points import PointSet, draw_points, join_points, read_points
from vnbench.scenario.building.sampler import FieldSampler, drawn_split
from vnbench.scenario.building.sources import Sources
from vnbench.scenario.building.station_set import StationSet
from vnbench.scenario.building.stations import generate_stations, join_stations, read_stations
from vnbench.scenario.geometry.frame import Frame, check_distortion
from vnbench.scenario.geometry.grid import PixelGrid
from vnbench.scenario.notes import Notes
from vnbench.scenario.radio_keys import RADIO_COLUMNS
from vnbench.scenario.schema import DEFAULT_LINK_MODEL, ProviderConfig
from vnbench.text import counted
from vnbench.units import format_rate

_LONG_RANGE = 30_000.0  # metres: stands in for a range that the link model has yet to give


def build_scenario(inputs: BuildInputs) -> Scenario:
    """Read the files, draw the samples and find the links."""
    return _Builder(inputs).build()


class _Builder:
    """Holds what each step of one build leaves for the later ones. Providers are keyed by name."""

    stations: Stations

    def __init__(self, inputs: BuildInputs) -> None:
        self.inputs, self.config, self.where = inputs, inputs.config, inputs.where
        self.notes = Notes()
        self.sources = Sources(inputs, self.notes)
        self.groups: dict[int, StationSet] = {}  # by place in the scenario
        self.file_points: dict[tuple[str, str], PointSet] = {}  # by provider and split
        self.totals: dict[str, float] = {}  # bit/s in a sample
        self.fields: dict[str, Floats | None] = {}  # bit/s in each pixel

    def build(self) -> Scenario:
        config, kept = self.config, self.config.kept_providers
        self._read_stations_and_points()
        # Providers that are not kept get a field too, because stations may be placed by all demand.
        for provider in config.providers:
            self._add_field(provider)
        self._generate_stations()
        groups = [self.groups[index] for index in sorted(self.groups)]
        currency = unify_costs(groups, self.notes)
        self.stations, station_rows = join_stations(groups, self.where)

        if not self.sources.needs_geometry and config.links.model != DEFAULT_LINK_MODEL:
            raise InputError(
                f"{self.where}: link tables replace the model in [links]. Remove one of the two."
            )
        self._warn_of_unused_keys()
        self.stations = signals.complete_stations(self.stations, self.inputs.link_model, self.notes)
        interference = self._interference(groups)
        providers = tuple(Provider(each.name, each.weight, self._field_of(each.name)) for each in kept)
        geometric = not any(points.links for provider in kept for points in provider.splits.values())
        instance = Instance(self.stations, providers, self._samples("train"), geometric, interference)
        test = self._samples("test") if kept[0].test else ()
        self._warn_of_unit_mistakes(instance.samples)
        required = self.stations.id[np.concatenate([group.required for group in groups])]
        forbidden = self.stations.id[np.concatenate([group.forbidden for group in groups])]
        for ids, state in ((required, "required"), (forbidden, "forbidden, and not on offer")):
            if len(ids):
                self.notes.add(
                    f"{self.where}: {counted(len(ids), 'station')} {state}: {list_some(ids.tolist())}"
                )
        scenario = Scenario(
            name=config.name,
            instance=instance,
            test=test,
            alpha=config.alpha,
            time_limit=config.time_limit,
            strategy_options=config.strategies,
            crs=self.sources.frame.crs if self.sources.frame else None,
            station_rows=station_rows,
            notes=tuple(self.notes.sentences),
            _sampler=self._sampler(),
            _background=collect_background(
                self.inputs, groups, self.stations.id.tolist(), currency, self.sources.frame, self.notes
            ),
        )
        # Forbidden stations leave last, so that they move nothing else.
        return constrained(scenario, required.tolist(), forbidden.tolist())

    @property
    def frame(self) -> Frame:
        """The frame, for the steps that only run in a scenario that has one."""
        assert self.sources.frame is not None
        return self.sources.frame

    @cached_property
    def grid(self) -> PixelGrid:
        return self.sources.choose_grid(self.frame)

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage(self.stations, self.inputs.link_model, self.where, bool(self.config.interference))

    @cached_property
    def station_index(self) -> dict[str, int]:
        return index_stations(self.stations, list(self.groups.values()))

    def _read_stations_and_points(self) -> None:
        sources, frame = self.sources, self.sources.frame
        for index, table in sources.stations.items():
            self.groups[index] = read_stations(self.inputs, index, table, frame, sources.needs_geometry)
        if frame:
            ranges = [np.nan_to_num(group.values["range"], nan=_LONG_RANGE) for group in self.groups.values()]
            longest_range = max((values.max() for values in ranges), default=0.0)
            drawn_ranges = [group.range or _LONG_RANGE for group in self.config.stations if not group.file]
            sources.check_units(max([longest_range, *drawn_ranges]), self.inputs.files)
            sources.check_overlap(frame, longest_range)
            check_distortion(frame, self.config.region, self.where, self.notes)
        for key, file in sources.points.items():
            self.file_points[key] = read_points(file.located, file.empty_samples, frame)

    def _add_field(self, provider: ProviderConfig) -> None:
        """Settle a provider's total demand, and scale its field to that."""
        where = f"{self.where}: providers.{provider.name}"
        total = self._stated_total(provider, where)
        field = self._unscaled_field(provider.name, total, where)
        field_sum = 1.0 if field is None else math.fsum(field.ravel())
        if not (0 < field_sum < math.inf) or total == 0:
            raise InputError(f"{where}: it has no demand within the region. Check its files and [region].")
        if total is None:
            total = field_sum
            self.notes.warn(
                f"{where} has no `demand`, so its field's values count as rates: {format_rate(total)} in all."
            )
        # A field that already has its total keeps its digits, so that an export loads as it was.
        if field is not None and not math.isclose(field_sum, total, rel_tol=1e-12):
            field = field / field_sum * total
        self.totals[provider.name], self.fields[provider.name] = total, field

    def _stated_total(self, provider: ProviderConfig, where: str) -> float | None:
        """Return the provider's `demand`, or else the mean total of the samples in its train file."""
        train = self.file_points.get((provider.name, "train"))
        if train is None or train.demand is None:
            return provider.demand
        in_file = math.fsum(train.demand.tolist()) / len(train.sample_ids)
        if provider.demand is None:
            return in_file
        if not math.isclose(provider.demand, in_file, rel_tol=0.1):
            self.notes.warn(
                f"{where}: its train file gives each point's demand, {format_rate(in_file)} a sample. "
                f"That is used, and the `demand` of {format_rate(provider.demand)} does not change it."
            )
        return provider.demand

    def _unscaled_field(self, name: str, total: float | None, where: str) -> Floats | None:
        """Take a field from its file, its model or the train points. None if those have no positions."""
        if name in self.sources.fields:
            return self.sources.fields[name].on_grid(self.frame, self.grid)
        if name in self.inputs.field_models:
            rng = draws.stream(self.config.seed, "field", name)
            return model_field(self.inputs.field_models[name], self.grid, rng)
        train = self.file_points[name, "train"]
        demand = train.fill_demand(total, where)
        if np.isnan(train.x + train.y).any():
            return None
        return self.grid.sum_by_pixel(train.x, train.y, demand)

    def _field_of(self, name: str) -> Field | None:
        demand = self.fields[name]
        if demand is None:
            return None
        return Field(np.ascontiguousarray(demand), self.grid.box.west, self.grid.box.south, self.grid.pixel)

    def _generate_stations(self) -> None:
        for index, group in enumerate(self.config.stations):
            if not group.file:
                self.groups[index] = generate_stations(self.inputs, index, self.frame, self._all_demand)

    def _all_demand(self) -> draws.PointSampler:
        """Make a sampler of the sum of all providers' fields."""
        # Added in order of name, so that the order of the providers changes no digit.
        fields = [field for _, field in sorted(self.fields.items()) if field is not None]
        if not fields:
            raise InputError(f'{self.where}: placement = "demand" needs a field. Give a provider one.')
        return draws.PointSampler(self.grid, sum(fields[1:], start=fields[0]))

    def _warn_of_unused_keys(self) -> None:
        for index, group in enumerate(self.config.stations):
            for key in (*RADIO_COLUMNS, "channel"):
                is_given = getattr(group, key) is not None or group.columns.get(key)
                if is_given and key not in self.inputs.optional_columns:
                    reason = "without [interference]" if key == "channel" else "by this link model"
                    name = self.config.group_name(index)
                    self.notes.warn(f"{self.where}: stations.{name}: '{key}' is not used {reason}.")

    def _interference(self, groups: list[StationSet]) -> Interference | None:
        config = self.config.interference
        if config is None:
            return None
        splits = [points for provider in self.config.kept_providers for points in provider.splits.values()]
        full_rates = {
            FULL_RATE_SNR if each.links else self.inputs.link_model.full_rate_snr for each in splits
        }
        if len(full_rates) > 1:
            raise InputError(
                f"{self.where}: under [interference], link tables and the model '{self.config.links.model}' "
                'give different rates for one signal. Use model = "radio", or link tables for all points.'
            )
        names = signals.channels_by_place(
            [name for group in groups for name in group.channels], config.channels
        )
        return Interference(config.activity, signals.number_channels(names, self.stations), full_rates.pop())

    def _sampler(self) -> FieldSampler | None:
        split = drawn_split(self.config)
        if split is None:
            return None
        return FieldSampler.of(self.inputs, split, self.stations, self.grid, self.fields, self.totals)

    def _samples(self, split: str) -> tuple[Sample, ...]:
        where = f"{self.where}: {split}"
        sets = {provider.name: self._points(provider, split) for provider in self.config.kept_providers}
        limits.POINTS.check(sum(len(points.x) for points in sets.values()), where)
        return join_points(sets, where)

    def _points(self, provider: ProviderConfig, split: str) -> PointSet:
        """Return a provider's train or test points, with their demand and links."""
        name, where = provider.name, f"{self.where}: providers.{provider.name}.{split}"
        file, field, total = self.sources.points.get((name, split)), self.fields[name], self.totals[name]
        if file:
            points = self.file_points[name, split]
            file.located.table.note_columns()
        elif field is not None:
            sampler = draws.PointSampler(self.grid, field)
            points = draw_points(provider.splits[split], sampler, total, self.config.seed, name, split)
        else:
            raise InputError(
                f"{where}: points are drawn from a field. Give the provider one, or a {split} file."
            )
        if not points.fill_demand(total, where).any():
            raise InputError(f"{where}: its samples hold no demand. Give it more points, or some above 0.")
        if file and file.links is not None:
            points.links = read_links(
                file.links,
                file.located.table,
                file.all_points,
                self.station_index,
                len(self.stations),
                bool(self.config.interference),
            )
        else:
            points.links = self.coverage.links(points.x, points.y)
        return points

    def _warn_of_unit_mistakes(self, samples: tuple[Sample, ...]) -> None:
        """Warn if most demand is out of range, or if demand is a thousand times all capacity."""
        demand = sum(sample.demand.sum() for sample in samples)
        out_of_range = sum(sample.demand[np.diff(sample.links.indptr) == 0].sum() for sample in samples)
        if out_of_range > demand / 2:
            self.notes.warn(
                f"{self.where}: {out_of_range / demand:.0%} of the demand is out of every station's reach. "
                "Check the ranges and their unit, or set a region that fits the stations."
            )
        capacity, mean_demand = self.stations.capacity.sum(), demand / len(samples)
        if capacity < mean_demand / 1000:
            self.notes.warn(
                f"{self.where}: all stations together carry {format_rate(capacity)}, and the demand is "
                f"{format_rate(mean_demand)}. Bare numbers are bit/s: check the units."
            )
