"""Opens a scenario's files as far as it takes to know where they lie, and chooses the frame and pixels."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from vnbench.errors import InputError
from vnbench.scenario import limits
from vnbench.scenario.building.cells import CellField, PointField
from vnbench.scenario.building.fields import FieldFile, RasterField, open_field
from vnbench.scenario.building.inputs import BuildInputs
from vnbench.scenario.building.link_table import PointKey, point_keys
from vnbench.scenario.building.linked_files import open_linked_files
from vnbench.scenario.building.plain_metres import check_not_degrees, warn_of_other_units
from vnbench.scenario.building.points import screen_points, take_empty_samples
from vnbench.scenario.building.polygons import read_boundary
from vnbench.scenario.building.stations import screen_stations
from vnbench.scenario.geometry.frame import Footprint, Frame, choose_frame
from vnbench.scenario.geometry.grid import Box, PixelGrid
from vnbench.scenario.geometry.projection import DEGREES, convert, name_of
from vnbench.scenario.notes import Notes
from vnbench.scenario.readers.parsing import headings
from vnbench.scenario.readers.tables.located_table import LocatedTable
from vnbench.scenario.readers.tables.table import Table
from vnbench.scenario.schema import PointsConfig
from vnbench.units import format_length

# Pixels along the region's longer side: the fewest where nothing sets their size, and the most for which a
# raster's own cells are used.
_FEWEST_PIXELS = 200
_MOST_RASTER_PIXELS = 2000


class PointsFile:
    """A file of demand points, and the link table that may go with it.

    Attributes:
        located: The points.
        empty_samples: The ids of the samples that have no points.
        links: The link table, if there is one.
        all_points: With a link table, each point's key before any point is left out.
    """

    def __init__(self, inputs: BuildInputs, config: PointsConfig, notes: Notes) -> None:
        self.links: Table | None = None
        if config.links:
            table, self.links = open_linked_files(inputs, config, notes)
        else:
            table = Table(inputs.data_file(config), headings.POINTS, notes)
        self.empty_samples = take_empty_samples(table)
        self.all_points: list[PointKey] = []
        if config.links:
            table.screen(lambda: point_keys(table))
            self.all_points = point_keys(table)
        screen_points(table)
        self.located = LocatedTable(table, inputs.config.region, optional=bool(config.links))


class Sources:
    """All the files of a scenario, and the frame that they share.

    Attributes:
        needs_geometry: Whether any link comes from positions and ranges, and not from a link table.
        stations: The tables of stations, by their group's place in the scenario.
        fields: The files of fields, by provider.
        points: The files of points, by provider and split.
        frame: None if link tables replace all geometry and no file has positions.
    """

    def __init__(self, inputs: BuildInputs, notes: Notes) -> None:
        config = inputs.config
        self._config, self._where = config, inputs.where
        self.needs_geometry = not all(provider.has_link_tables for provider in config.providers)
        self.stations: dict[int, LocatedTable] = {}
        self.fields: dict[str, FieldFile] = {}
        self.points: dict[tuple[str, str], PointsFile] = {}
        self._open_files(inputs, notes)

        demand = [*self.fields.values(), *(file.located for file in self.points.values())]
        self._station_footprints = list(filter(None, (each.footprint for each in self.stations.values())))
        self._demand_footprints = list(filter(None, (each.footprint for each in demand)))
        self._generates_stations = any(not group.file for group in config.stations)
        has_fields = any(provider.field for provider in config.providers)
        footprints = self._station_footprints + self._demand_footprints
        self.frame: Frame | None = None
        if footprints or self._generates_stations or has_fields or self.needs_geometry:
            boundary = None
            if config.region.boundary:
                boundary = read_boundary(inputs.data_file(config.region.boundary), config.region, notes)
            self.frame = choose_frame(config.region, boundary, footprints, self._where, notes)

    def choose_grid(self, frame: Frame) -> PixelGrid:
        """Cut the region into pixels: of `region.pixel`, else of a raster's cells, else of a round size."""
        box = frame.box
        longer = max(box.width, box.height)
        pixel = (
            self._config.region.pixel
            or self._finest_raster_cell(frame, longer)
            or _round_down(longer / _FEWEST_PIXELS)
        )
        where = f"{self._where}: a region of {format_length(longer)} in pixels of {format_length(pixel)}"
        limits.PIXELS.check(box.width / pixel * box.height / pixel * len(self._config.providers), where)
        limits.PIXELS_PER_SIDE.check(longer / pixel, where)
        return PixelGrid(box, pixel, frame.boundary)

    def check_units(self, longest_range: float, files: Mapping[str, Path]) -> None:
        """Look for tables whose positions are not the metres that they pass for."""
        region, fields = self._config.region, self.fields.values()
        demand = [file.located for file in self.points.values()]
        demand += [
            each.located for each in fields if isinstance(each, PointField | CellField) and each.located
        ]
        # Beside a site list, demand in degrees is far from all stations, which is an error of its own.
        for located in self.stations.values() or demand:
            check_not_degrees(located, region, longest_range)
        rasters = [each.raster.where for each in fields if isinstance(each, RasterField) and each.unit != 1]
        if not region.crs:
            for located in (*self.stations.values(), *demand):
                path = files[str(located.table.config.file)]
                warn_of_other_units(located, path, rasters[0] if rasters else None)

    def check_overlap(self, frame: Frame, longest_range: float) -> None:
        """Refuse a demand file that lies well beyond the longest range from all the stations."""
        if self._generates_stations or not self.needs_geometry or frame.bbox or frame.boundary:
            return
        stations = _box_on_plane(self._station_footprints, frame)
        for demand in self._demand_footprints:
            common = stations.intersection(_box_on_plane([demand], frame))
            gap = math.hypot(min(common.width, 0), min(common.height, 0))
            if gap > max(3 * longest_range, 1000):
                raise self._apart_error(demand, frame, gap)

    def _open_files(self, inputs: BuildInputs, notes: Notes) -> None:
        config = inputs.config
        for index, group in enumerate(config.stations):
            if group.file:
                table = Table(inputs.data_file(group), headings.station_roles(inputs.optional_columns), notes)
                screen_stations(inputs, group, table, self.needs_geometry)
                self.stations[index] = LocatedTable(table, config.region, optional=not self.needs_geometry)
        for provider in config.providers:
            if provider.field and provider.field.file:
                self.fields[provider.name] = open_field(
                    inputs.data_file(provider.field), config.region, notes
                )
        for provider in config.providers:
            for split, points in provider.splits.items():
                if points.file:
                    self.points[provider.name, split] = PointsFile(inputs, points, notes)

    def _finest_raster_cell(self, frame: Frame, longer_side: float) -> float | None:
        sizes = [file.square_cell(frame) for file in self.fields.values() if isinstance(file, RasterField)]
        return min(
            (size for size in sizes if size and longer_side / size <= _MOST_RASTER_PIXELS), default=None
        )

    def _apart_error(self, demand: Footprint, frame: Frame, gap: float) -> InputError:
        stations = self._station_footprints[0]
        shown_crs = DEGREES if frame.crs else None
        station_box, demand_box = (
            Box.around(*convert(each.x, each.y, each.crs or frame.assumed_crs, shown_crs))
            for each in (stations, demand)
        )
        swapped = Box(station_box.south, station_box.west, station_box.north, station_box.east)
        common = swapped.intersection(demand_box)
        if min(common.width, common.height) >= 0:
            axes = "Latitude and longitude" if shown_crs else "x and y"
            remedy = f"{axes} seem swapped in one of them: exchange the two columns with `columns`."
        else:
            remedy = "Check that both are of one place, and check their `crs` and units."
        return InputError(
            f"{self._where}: stations and demand do not overlap, but lie {format_length(gap)} apart. In "
            f"{name_of(shown_crs)}, {stations.where} spans {station_box.describe()}, and {demand.where} "
            f"spans {demand_box.describe()}. {remedy}"
        )


def _box_on_plane(footprints: list[Footprint], frame: Frame) -> Box:
    x, y = zip(*(frame.project(each.x, each.y, each.crs) for each in footprints), strict=True)
    return Box.around(np.concatenate(x), np.concatenate(y))


def _round_down(length: float) -> float:
    """Round down to 1, 2, 2.5 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(length) + 1e-9)
    return max(step * power for step in (1, 2, 2.5, 5) if step * power <= length * (1 + 1e-6))
