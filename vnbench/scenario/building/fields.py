"""Puts a provider's demand on the region's pixels, from a model, a raster, polygons, cells or points.

Each kind of file has a class with a `footprint`, which helps to choose the frame, and an `on_grid` method,
which gives the amount in each pixel. The builder scales those amounts to the provider's total.
"""

from dataclasses import replace

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.building import draws
from vnbench.scenario.building.cells import CellField, PointField, open_grid_ids, open_positions
from vnbench.scenario.building.polygons import PolygonField
from vnbench.scenario.geometry.frame import Footprint, Frame
from vnbench.scenario.geometry.grid import PixelGrid
from vnbench.scenario.geometry.projection import (
    DEGREES,
    METRES,
    is_geographic,
    metres_per_unit,
    name_of,
    parse_crs,
)
from vnbench.scenario.geometry.resample import resample
from vnbench.scenario.models import CheckedModel
from vnbench.scenario.notes import Notes
from vnbench.scenario.readers.files.data_file import DataFile
from vnbench.scenario.readers.formats.choice import read_raster
from vnbench.scenario.readers.formats.geometry_text import parse_grid_id
from vnbench.scenario.readers.formats.header import PREVIEW_ROWS
from vnbench.scenario.readers.formats.raster import Raster
from vnbench.scenario.readers.parsing import headings
from vnbench.scenario.readers.tables.located_table import LocatedTable
from vnbench.scenario.readers.tables.table import AMOUNT, Table
from vnbench.scenario.schema import RegionConfig

# The largest values of the integer types, and rows of nines.
_USUAL_MARKERS = {2**8 - 1, 2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1, 9999, 99999, 999999}
_WIDEST_DEGREES = 2.5  # of a cell in the coarsest maps of the world


class RasterField:
    """Demand given by a raster's cells. The scenario's `stated_crs` wins over the raster's own."""

    def __init__(self, raster: Raster, stated_crs: str | None, region: RegionConfig, notes: Notes) -> None:
        self.raster, self.notes = raster, notes
        self.crs = self._choose_crs(stated_crs, region)
        self.unit = unit = metres_per_unit(stated_crs or raster.crs)
        if unit != 1:
            notes.add(f"{raster.where}: it lies on a local plane, whose unit is {unit:g} m.")
            width, height = raster.cell
            self.raster = replace(
                raster, west=raster.west * unit, south=raster.south * unit, cell=(width * unit, height * unit)
            )
        self.footprint = Footprint(raster.where, *self.raster.box.outline(), self.crs, exact=False)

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
        self._warn_of_marker(values)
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

    def _warn_of_marker(self, values: Floats) -> None:
        """Warn if the largest value is a usual mark for no data, and stands far above all others."""
        largest = float(values.max())
        if largest not in _USUAL_MARKERS and largest < 1e30:
            return
        others = values.max(where=values < largest, initial=0)
        if 0 < others < largest / 2:
            self.notes.warn(
                f"{self.raster.where}: {largest:.10g} counts as demand, and the next largest value is "
                f"{others:g}. If it marks no data, add nodata = {largest:.10g} beside `file`."
            )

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
            fits_east = box.west > -181 and box.east < 361 and max(-box.south, box.north) < 91
            if fits_east and max(self.raster.cell) <= _WIDEST_DEGREES and not region.width:
                self.notes.warn(
                    f"{where} states no projection, and is taken to be in metres, though it spans only "
                    f'{box.describe()}. State it beside `file`: crs = "EPSG:4326" or crs = "metres".'
                )
        if is_geographic(crs) and not fits_degrees:
            raise InputError(
                f"{where}: it spans {box.describe()}, which are no degrees. State its true `crs`."
            )
        return None if crs == METRES else crs


FieldFile = RasterField | CellField | PointField | PolygonField


def open_field(file: DataFile, region: RegionConfig, notes: Notes) -> FieldFile:
    """Open a field's file as the kind that it turns out to be."""
    raster = read_raster(file)
    if raster is not None:
        return RasterField(raster, file.config.crs, region, notes)
    table = Table(file, headings.FIELD, notes)
    if "demand" in table:
        default = 0.0 if "polygon" in table else None
        table.screen(lambda: table.amounts("demand", AMOUNT, default))
    if "polygon" not in table:
        return open_positions(LocatedTable(table, region), region)
    file.refuse_keys({"cell", "anchor"})
    if any(map(parse_grid_id, table.cells("polygon")[:PREVIEW_ROWS].tolist())):
        return open_grid_ids(table)
    return PolygonField(table, region)


def model_field(model: CheckedModel, grid: PixelGrid, rng: np.random.Generator) -> Floats:
    """Return each pixel's demand: the model's density per km² at its centre, times its area."""
    x_edges, y_edges = grid.x_edges, grid.y_edges
    density = model.density(x_edges[:-1] + grid.pixel / 2, y_edges[:-1] + grid.pixel / 2, rng)
    return grid.within_boundary(draws.rounded(density) * np.outer(np.diff(y_edges), np.diff(x_edges)) / 1e6)
