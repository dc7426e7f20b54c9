"""Puts a provider's demand on the region's pixels, from a model, a raster, polygons or points.

Each kind of file has a class with a `footprint`, which helps to choose the frame, and an `on_grid` method,
which gives the amount in each pixel. The builder scales those amounts to the provider's total.
"""

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.building import draws
from vnbench.scenario.building.polygons import PolygonField
from vnbench.scenario.geometry.frame import Footprint, Frame
from vnbench.scenario.geometry.grid import PixelGrid
from vnbench.scenario.geometry.projection import DEGREES, METRES, is_geographic, name_of, parse_crs
from vnbench.scenario.geometry.resample import resample
from vnbench.scenario.models import CheckedModel
from vnbench.scenario.notes import Notes
from vnbench.scenario.readers import headings
from vnbench.scenario.readers.data_file import DataFile
from vnbench.scenario.readers.formats import read_raster
from vnbench.scenario.readers.located_table import LocatedTable
from vnbench.scenario.readers.raster import Raster
from vnbench.scenario.readers.table import AMOUNT, Table
from vnbench.scenario.schema import RegionConfig


class RasterField:
    """Demand given by a raster's cells. The scenario's `stated_crs` wins over the raster's own."""

    def __init__(self, raster: Raster, stated_crs: str | None, region: RegionConfig, notes: Notes) -> None:
        self.raster, self.notes = raster, notes
        self.crs = self._choose_crs(stated_crs, region)
        self.footprint = Footprint(raster.where, *raster.box.outline(), self.crs, exact=False)

    def square_cell(self, frame: Frame) -> float | None:
        """Return the side of its cells, if they are squares on the frame's plane."""
        width, height = self.raster.cell
        return width if width == height and frame.is_own_crs(self.crs) else None

    def on_grid(self, frame: Frame, grid: PixelGrid) -> Floats:
        """Read the cells in the region, and spread them over the pixels."""
        raster, region = self.raster, frame.bounds(self.crs)
        window = region.intersection(raster.box)
        if window.width <= 0 or window.height <= 0:
            raise frame.outside_error(self.footprint)
        values, x_edges, y_edges = raster.read_window(window)
        no_data = np.isnan(values)
        values[no_data] = 0
        demand = resample(values, x_edges, y_edges, self.crs, frame, grid)
        self.notes.add(
            f"{raster.where}: read {values.shape[1]} × {values.shape[0]} of its {raster.shape[1]} × "
            f"{raster.shape[0]} cells, in {name_of(self.crs or frame.assumed_crs)}; {no_data.sum():,} have "
            f"no data. Those in the region add up to {demand.sum():,.8g}."
        )
        covered = window.width * window.height / (region.width * region.height)
        if covered < 0.8:
            self.notes.warn(
                f"{raster.where} covers about {covered:.0%} of the region. The rest has no demand."
            )
        return demand

    def _choose_crs(self, stated_crs: str | None, region: RegionConfig) -> str | None:
        where, box = self.raster.where, self.raster.box
        fits_degrees = max(abs(box.west), abs(box.east)) < 181 and max(abs(box.south), abs(box.north)) < 91
        if stated_crs:
            crs = parse_crs(stated_crs, f"{where}: crs")
        elif self.raster.crs:
            crs = parse_crs(self.raster.crs, f"{where}: its projection")
        elif fits_degrees and max(self.raster.cell) < 0.5 and not region.width:
            self.notes.warn(f"{where} states no projection, and is taken to be in degrees. `crs` states it.")
            crs = DEGREES
        else:
            crs = METRES
        if is_geographic(crs) and not fits_degrees:
            raise InputError(
                f"{where}: it spans {box.describe()}, which are no degrees. State its true `crs`."
            )
        return None if crs == METRES else crs


class PointField:
    """Demand given by a table of points, each with an amount or else counting as 1."""

    def __init__(self, table: Table, region: RegionConfig) -> None:
        self.located = LocatedTable(table, region)
        self.footprint = self.located.footprint

    def on_grid(self, frame: Frame, grid: PixelGrid) -> Floats:
        """Add each point's amount to the pixel that it lies in."""
        table = self.located.table
        x, y = self.located.crop_and_project(frame)
        amounts = table.amounts("demand", AMOUNT, default=None if "demand" in table else 1.0)
        table.note_columns()
        if "demand" not in table:
            table.notes.add(f"{table.where}: no column gives demand, so all its points count the same.")
        return grid.sum_by_pixel(x, y, amounts)


FieldFile = RasterField | PointField | PolygonField


def open_field(file: DataFile, region: RegionConfig, notes: Notes) -> FieldFile:
    """Open a field's file as the kind that it turns out to be."""
    raster = read_raster(file)
    if raster is not None:
        return RasterField(raster, file.config.crs, region, notes)
    table = Table(file, headings.FIELD, notes)
    return PolygonField(table) if "polygon" in table else PointField(table, region)


def model_field(model: CheckedModel, grid: PixelGrid, rng: np.random.Generator) -> Floats:
    """Return each pixel's demand: the model's density per km² at its centre, times its area."""
    x_edges, y_edges = grid.x_edges, grid.y_edges
    density = model.density(x_edges[:-1] + grid.pixel / 2, y_edges[:-1] + grid.pixel / 2, rng)
    return draws.rounded(density) * np.outer(np.diff(y_edges), np.diff(x_edges)) / 1e6
