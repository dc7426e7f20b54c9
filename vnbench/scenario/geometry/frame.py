"""The one plane, in metres, on which all of a scenario's files meet, and the region on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.geometry import projection
from vnbench.scenario.geometry.grid import Box
from vnbench.scenario.geometry.projection import DEGREES, METRES, convert
from vnbench.scenario.notes import Notes
from vnbench.scenario.schema import Region
from vnbench.units import format_length


class Footprint(NamedTuple):
    """Positions that span a file's contents, in its own coordinates."""

    where: str
    x: Floats
    y: Floats
    crs: str | None
    exact: bool = True  # False for an outline, which bulges a little between its points once projected


@dataclass(frozen=True)
class Frame:
    """`assumed` is the projection of files that state none. `bbox` is the region in degrees, if so given."""

    crs: str | None
    assumed: str | None
    box: Box
    bbox: Box | None

    def project(self, x: Floats, y: Floats, crs: str | None) -> tuple[Floats, Floats]:
        if projection.same_system(crs or self.assumed, self.crs):
            return x, y
        x, y = convert(x, y, crs or self.assumed, self.crs)
        return x.round(3), y.round(3)  # processors differ in the last digits

    def holds(self, x: Floats, y: Floats, crs: str | None) -> np.ndarray:
        if self.bbox:
            return self.bbox.holds(*convert(x, y, crs or self.assumed, DEGREES))
        return self.box.holds(*self.project(x, y, crs))

    def outline(self, crs: str | None) -> tuple[Floats, Floats]:
        """The region's edge, in a file's coordinates."""
        box, own = (self.bbox, DEGREES) if self.bbox else (self.box, self.crs)
        return convert(*box.outline(), own, crs or self.assumed)

    def misses(self, found: Footprint) -> InputError:
        region = "region.bbox" if self.bbox else "the region"
        return InputError(
            f"{found.where}: none of it is in {region}. It spans {span(Box.around(found.x, found.y))} "
            f"in {projection.name_of(found.crs or self.assumed)}, and {region} spans "
            f"{span(self.bbox or self.box)}. Correct [region] or the file's `crs`, and look for swapped axes."
        )


def span(box: Box) -> str:
    return f"{box.west:.7g} to {box.east:.7g} by {box.south:.7g} to {box.north:.7g}"


def choose_frame(region: Region, footprints: Sequence[Footprint], where: str, notes: Notes) -> Frame:
    crs = projection.parse_crs(region.crs, f"{where}: region.crs") if region.crs else None
    crs = None if crs == METRES else crs
    if projection.is_geographic(crs):
        raise InputError(f"{where}: region.crs is in degrees. Remove it, and give a bbox or no extent.")
    placed = [found for found in footprints if found.crs]
    if region.width and placed and not crs:
        raise InputError(
            f"{where}: {placed[0].where} has places on Earth, but a region of a width and a height has none. "
            "Give bbox = [west, south, east, north] in degrees instead, or leave both out."
        )
    if not (region.width or region.bbox or footprints):
        raise InputError(
            f"{where}: no file gives the extent. Add [region] with a width and height, or a bbox."
        )
    assumed = crs or (_assumed(footprints, notes) if placed or region.bbox else None)
    bbox = Box(*region.bbox) if region.bbox else None
    spanned = [Footprint(where, *bbox.outline(), DEGREES, exact=False)] if bbox else footprints
    if not crs and (placed or bbox):
        crs = _plane_for(spanned, assumed, where)
    if region.width and region.height:
        box = Box(region.west, region.south, region.west + region.width, region.south + region.height)
    else:
        box = _extent(spanned, Frame(crs, assumed, Box(0, 0, 0, 0), None))
    return Frame(crs, assumed, box, bbox)


def check_distortion(frame: Frame, region: Region, where: str, notes: Notes) -> None:
    if frame.crs is None:
        return
    error = projection.distortion(frame.crs, *frame.box.outline())
    size = f"{format_length(frame.box.width)} by {format_length(frame.box.height)}"
    complaint = f"{where}: on a region of {size}, distances are off by up to {error:.1%}."
    if region.crs and error > 0.01 and not region.crs.startswith("+proj=aeqd"):
        raise InputError(f"{complaint} Move `crs` from [region] to beside each file, and give a bbox.")
    if error > 0.001:
        notes.warn(f"{complaint} Look for stray rows, or set a smaller region.bbox.")
    if not region.crs:
        notes.say(f"Positions are projected to metres with {frame.crs}.")


def _assumed(footprints: Sequence[Footprint], notes: Notes) -> str | None:
    bare = [found for found in footprints if not found.crs]
    stated = {found.crs for found in footprints if found.crs and not projection.is_geographic(found.crs)}
    for found in bare:
        if len(stated) != 1:
            raise InputError(
                f"{found.where}: its positions have no projection, so they cannot be placed beside degrees. "
                'State it beside `file`, as in crs = "EPSG:27700".'
            )
        name = projection.name_of(next(iter(stated)))
        notes.warn(f"{found.where} states no projection, and is taken to be in {name} too. `crs` states it.")
    return stated.pop() if bare else None


def _plane_for(footprints: Sequence[Footprint], assumed: str | None, where: str) -> str:
    places = [convert(found.x, found.y, found.crs or assumed, DEGREES) for found in footprints]
    for found, (lon, lat) in zip(footprints, places, strict=True):
        if not np.isfinite([lon, lat]).all():
            raise InputError(
                f"{found.where}: some of it is not on Earth. Check its `crs`, or set region.bbox."
            )
    lon, lat = map(np.concatenate, zip(*places, strict=True))
    box = min(Box.around(lon, lat), Box.around(lon % 360, lat), key=lambda box: round(box.width, 6))
    if box.width > 200:
        raise InputError(f"{where}: the region spans most of the Earth. Set a smaller region.bbox.")
    return projection.local_plane(((box.west + box.east) / 2 + 180) % 360 - 180, (box.south + box.north) / 2)


def _extent(footprints: Sequence[Footprint], frame: Frame) -> Box:
    corners = []
    for found in footprints:
        box = Box.around(*frame.project(found.x, found.y, found.crs))
        if not all(map(math.isfinite, box)):
            raise InputError(f"{found.where}: it has no place in region.crs. Check both projections.")
        if not (found.exact or projection.same_system(found.crs or frame.assumed, frame.crs)):
            margin = 1e-5 * max(box.width, box.height)
            box = Box(
                *(math.floor(at - margin) for at in box[:2]), *(math.ceil(at + margin) for at in box[2:])
            )
        corners += [box[:2], box[2:]]
    box = Box.around(*np.array(corners, dtype=float).T)
    return Box(box.west, box.south, max(box.east, box.west + 1), max(box.north, box.south + 1))
