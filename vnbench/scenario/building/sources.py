"""A scenario's files, opened as far as it takes to know where they lie."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.building import points
from vnbench.scenario.building.fields import RasterField, open_field
from vnbench.scenario.building.link_table import point_keys
from vnbench.scenario.geometry.frame import Footprint, Frame, choose_frame, span
from vnbench.scenario.geometry.grid import Box, Grid
from vnbench.scenario.geometry.projection import DEGREES, convert, name_of
from vnbench.scenario.notes import Notes
from vnbench.scenario.readers import headings
from vnbench.scenario.readers.located_table import Placed
from vnbench.scenario.readers.table import Table
from vnbench.scenario.schema import Points, Source
from vnbench.units import format_length

if TYPE_CHECKING:
    from vnbench.scenario.recipe import Recipe

_PIXELS_ALONG = 200  # the fewest along the longer side, where nothing sets the pixel


class PointsFile:
    """`all_points` lists a link table's points before any is left out."""

    def __init__(self, recipe: Recipe, keys: Points, notes: Notes) -> None:
        name = keys.file or ""
        roles = headings.LINKED_POINTS if keys.links else headings.POINTS
        own = {
            role: heading
            for role, heading in keys.columns.items()
            if not (keys.links and role in _LINKS_ONLY)
        }
        table = Table(recipe.files[name], name, keys.model_copy(update={"columns": own}), roles, notes)
        self.empty_samples = points.take_empty_samples(table)
        self.all_points, self.links = [], None
        if keys.links:
            self.all_points = point_keys(table)
            columns = {role: heading for role, heading in keys.columns.items() if role in headings.LINKS}
            source = Source(file=keys.links, columns=columns, encoding=keys.encoding, decimal=keys.decimal)
            self.links = Table(recipe.files[keys.links], keys.links, source, headings.LINKS, notes)
        self.placed = Placed(table, recipe.keys.region, optional=bool(keys.links))


_LINKS_ONLY = headings.LINKS.keys() - headings.LINKED_POINTS.keys()


class Sources:
    """`frame` is None where link tables replace all geometry."""

    def __init__(self, recipe: Recipe, notes: Notes) -> None:
        keys, self.where, self.notes = recipe.keys, recipe.where, notes
        self.region = keys.region
        self.needs_geometry = not all(table.links for p in keys.providers for table in p.splits.values())
        self.stations = {
            index: Placed(
                Table(recipe.files[group.file], group.file, group, headings.STATIONS, notes),
                keys.region,
                optional=not self.needs_geometry,
            )
            for index, group in enumerate(keys.stations)
            if group.file
        }
        self.fields = {
            p.name: open_field(recipe.files[p.field.file], p.field, keys.region, notes)
            for p in keys.providers
            if p.field and p.field.file
        }
        self.points = {
            (p.name, split): PointsFile(recipe, table, notes)
            for p in keys.providers
            for split, table in p.splits.items()
            if table.file
        }
        self._supply = [found for placed in self.stations.values() if (found := placed.footprint)]
        demand = [*self.fields.values(), *(file.placed for file in self.points.values())]
        self._demand = [found for source in demand if (found := source.footprint)]
        self.all_stations_read = len(self.stations) == len(keys.stations)
        drawn = not self.all_stations_read or any(p.field for p in keys.providers)
        footprints = self._supply + self._demand
        self.frame: Frame | None = None
        if footprints or drawn or self.needs_geometry:
            self.frame = choose_frame(keys.region, footprints, self.where, notes)

    def grid(self, frame: Frame, fields: int) -> Grid:
        rasters = [file.own_pixel(frame) for file in self.fields.values() if isinstance(file, RasterField)]
        longer = max(frame.box.width, frame.box.height)
        own = min((pixel for pixel in rasters if pixel and longer / pixel <= 2000), default=None)
        grid = Grid(frame.box, self.region.pixel or own or _round_down(longer / _PIXELS_ALONG))
        where = f"{self.where}: a region of {format_length(longer)} in pixels of {format_length(grid.pixel)}"
        limits.PIXELS.check(frame.box.width / grid.pixel * frame.box.height / grid.pixel * fields, where)
        limits.SIDE.check(longer / grid.pixel, where)
        return grid

    def check_overlap(self, frame: Frame, reach: float) -> None:
        """Refuses a demand file that lies well beyond the longest range from all the stations."""
        if not (self.all_stations_read and self.needs_geometry) or frame.bbox:
            return
        supply = _box(self._supply, frame)
        for found in self._demand:
            common = supply.cut_to(_box([found], frame))
            if (gap := math.hypot(min(common.width, 0), min(common.height, 0))) > max(3 * reach, 1000):
                raise InputError(self._apart(found, frame, gap))

    def _apart(self, demand: Footprint, frame: Frame, gap: float) -> str:
        shown = DEGREES if frame.crs else None
        first, second = (
            Box.around(*convert(found.x, found.y, found.crs or frame.assumed, shown))
            for found in (self._supply[0], demand)
        )
        flipped = Box(first.south, first.west, first.north, first.east).cut_to(second)
        remedy = "Check that both are of one place, and check their `crs` and units."
        if min(flipped.width, flipped.height) >= 0:
            axes = "Latitude and longitude" if shown else "x and y"
            remedy = f"{axes} seem swapped in one of them: exchange the two columns with `columns`."
        return (
            f"{self.where}: stations and demand do not overlap, but lie {format_length(gap)} apart. In "
            f"{name_of(shown)}, {self._supply[0].where} spans {span(first)}, and {demand.where} spans "
            f"{span(second)}. {remedy}"
        )


def _box(footprints: list[Footprint], frame: Frame) -> Box:
    places = [frame.project(found.x, found.y, found.crs) for found in footprints]
    return Box.around(*map(np.concatenate, zip(*places, strict=True)))


def _round_down(length: float) -> float:
    power = 10.0 ** math.floor(math.log10(length) + 1e-9)
    return max(step * power for step in (1, 2, 2.5, 5) if step * power <= length * (1 + 1e-6))
