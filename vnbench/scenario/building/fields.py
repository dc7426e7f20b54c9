"""A provider's demand on the grid, from a model, a raster, polygons or points."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.building import draws
from vnbench.scenario.building.polygons import PolygonField
from vnbench.scenario.geometry.frame import Footprint, Frame, span
from vnbench.scenario.geometry.grid import Grid
from vnbench.scenario.geometry.projection import (
    DEGREES,
    METRES,
    is_geographic,
    name_of,
    parse_crs,
    same_system,
)
from vnbench.scenario.geometry.resample import region_in, resample
from vnbench.scenario.models import PluggedModel
from vnbench.scenario.notes import Notes
from vnbench.scenario.readers import ascii_grid, geotiff, headings
from vnbench.scenario.readers.located_table import Placed
from vnbench.scenario.readers.raster import Raster
from vnbench.scenario.readers.table import AMOUNT, Table
from vnbench.scenario.readers.text_file import first_bytes, opening
from vnbench.scenario.schema import FieldSource, Region


class RasterField:
    def __init__(self, raster: Raster, stated: str | None, region: Region, notes: Notes) -> None:
        self.notes = notes
        self.raster = replace(raster, crs=self._crs(raster, stated, region))
        self.footprint = Footprint(raster.where, *raster.box.outline(), self.raster.crs, exact=False)

    def _crs(self, raster: Raster, stated: str | None, region: Region) -> str | None:
        where, box = raster.where, raster.box
        fits_degrees = max(abs(box.west), abs(box.east)) < 181 and max(abs(box.south), abs(box.north)) < 91
        if stated or raster.crs:
            crs = parse_crs(
                stated or raster.crs or "", f"{where}: " + ("crs" if stated else "its projection")
            )
            if is_geographic(crs) and not fits_degrees:
                raise InputError(
                    f"{where}: it spans {span(box)}, which are no degrees. State its true `crs`."
                )
            return None if crs == METRES else crs
        if fits_degrees and max(raster.cell) < 0.5 and not region.width:
            self.notes.warn(f"{where} states no projection, and is taken to be in degrees. `crs` states it.")
            return DEGREES
        return None

    def own_pixel(self, frame: Frame) -> float | None:
        """The side of its cells, if they are squares on the frame's plane."""
        width, height = self.raster.cell
        return width if width == height and same_system(self.raster.crs or frame.assumed, frame.crs) else None

    def on_grid(self, frame: Frame, grid: Grid) -> Floats:
        raster, region = self.raster, region_in(frame, self.raster.crs)
        window = region.cut_to(raster.box)
        if window.width <= 0 or window.height <= 0:
            raise frame.misses(self.footprint)
        values, x_edges, y_edges = raster.window(window)
        empty = np.isnan(values)
        values[empty] = 0
        demand = resample(values, x_edges, y_edges, raster.crs, frame, grid)
        self.notes.say(
            f"{raster.where}: read {values.shape[1]} × {values.shape[0]} of its {raster.shape[1]} × "
            f"{raster.shape[0]} cells, in {name_of(raster.crs or frame.assumed)}; {empty.sum():,} have no "
            f"data. Those in the region add up to {demand.sum():,.8g}."
        )
        if (covered := window.width * window.height / (region.width * region.height)) < 0.8:
            self.notes.warn(
                f"{raster.where} covers about {covered:.0%} of the region. The rest has no demand."
            )
        return demand


class PointField:
    def __init__(self, table: Table, region: Region) -> None:
        self.placed = Placed(table, region)
        self.footprint = self.placed.footprint

    def on_grid(self, frame: Frame, grid: Grid) -> Floats:
        table = self.placed.table
        x, y = self.placed.settle(frame)
        amounts = table.amounts("demand", AMOUNT, None if "demand" in table else 1.0)
        table.describe()
        if "demand" not in table:
            table.notes.say(f"{table.where}: no column gives demand, so all its points count the same.")
        return grid.bin(x, y, amounts)


FieldFile = RasterField | PointField | PolygonField


def open_field(path: Path, keys: FieldSource, region: Region, notes: Notes) -> FieldFile:
    where = keys.file or ""
    if first_bytes(path, where).startswith(geotiff.MAGIC):
        raster, taken = geotiff.open_geotiff(path, where, keys.band), {"file", "crs", "band"}
    elif ascii_grid.HEADER.match(opening(path, where).replace("\r", "\n")):
        raster, taken = ascii_grid.open_ascii_grid(path, where), {"file", "crs"}
    else:
        _refuse_keys(keys.model_fields_set & {"band"}, where)
        table = Table(path, where, keys, headings.FIELD, notes)
        return PolygonField(table) if "polygon" in table else PointField(table, region)
    _refuse_keys(keys.model_fields_set - taken, where)
    return RasterField(raster, keys.crs, region, notes)


def model_field(model: PluggedModel, grid: Grid, rng: np.random.Generator) -> Floats:
    x_edges, y_edges = grid.x_edges, grid.y_edges
    density = model.density(x_edges[:-1] + grid.pixel / 2, y_edges[:-1] + grid.pixel / 2, rng)
    return draws.rounded(density) * np.outer(np.diff(y_edges), np.diff(x_edges)) / 1e6


def _refuse_keys(keys: set[str], where: str) -> None:
    for key in sorted(keys):
        raise InputError(f"{where}: `{key}` has no meaning for this kind of file. Remove it.")
