"""The frame: the one plane, in metres, onto which a scenario's files are projected, and the region on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.scenario.geometry import projection
from vnbench.scenario.geometry.boundary import Boundary
from vnbench.scenario.geometry.grid import EMPTY_BOX, Box
from vnbench.scenario.geometry.projection import DEGREES, METRES, convert
from vnbench.scenario.notes import Notes
from vnbench.scenario.schema import RegionConfig
from vnbench.units import format_length


class Footprint(NamedTuple):
    """Positions that span a file's contents, in its own coordinates. `where` names the file."""

    where: str
    x: Floats
    y: Floats
    crs: str | None
    exact: bool = True  # False for an outline, which bulges a little between its points once projected
    margin: float = 0.0  # metres that the contents reach beyond the positions


@dataclass(frozen=True)
class Frame:
    """A scenario's plane and region. Each method's `crs` is that of a file, or None if it states none.

    Attributes:
        crs: The plane's projection, or None for plain metres with no place on Earth.
        assumed_crs: The projection of the files that state none.
        box: The region on the plane, or the rectangle around it.
        bbox: The region in degrees, if it was given so.
        stated_boundary: The region as a polygon in its file's crs, if it was given so.
        boundary: That polygon on the plane.
    """

    crs: str | None
    assumed_crs: str | None
    box: Box
    bbox: Box | None
    stated_boundary: Boundary | None = None
    boundary: Boundary | None = None

    def is_own_crs(self, crs: str | None) -> bool:
        """Say whether a file's positions lie on the plane already."""
        return projection.same_system(crs or self.assumed_crs, self.crs)

    def project(self, x: Floats, y: Floats, crs: str | None) -> tuple[Floats, Floats]:
        """Return a file's positions on the plane."""
        if self.is_own_crs(crs):
            return x, y
        x, y = convert(x, y, crs or self.assumed_crs, self.crs)
        return x.round(3), y.round(3)  # processors differ in the last digits

    def contains(self, x: Floats, y: Floats, crs: str | None) -> np.ndarray:
        """Mark those of a file's positions that lie in the region."""
        if stated := self.stated_boundary:
            return stated.contains(*convert(x, y, crs or self.assumed_crs, stated.crs or self.assumed_crs))
        if self.bbox:
            return self.bbox.contains(*convert(x, y, crs or self.assumed_crs, DEGREES))
        return self.box.contains(*self.project(x, y, crs))

    def outline(self, crs: str | None) -> tuple[Floats, Floats]:
        """Return points along the edge of the bbox, or else of the box, in a file's coordinates."""
        if self.bbox:
            return convert(*self.bbox.outline(), DEGREES, crs or self.assumed_crs)
        return convert(*self.box.outline(), self.crs, crs or self.assumed_crs)

    def bounds(self, crs: str | None) -> Box:
        """Return the box around the region in a file's coordinates: empty, if they cannot express it."""
        x, y = self.outline(crs)
        return Box.around(x, y) if np.isfinite([x, y]).all() else EMPTY_BOX

    def outside_error(self, footprint: Footprint) -> InputError:
        """Make the error for a file that lies wholly outside the region."""
        region = "region.bbox" if self.bbox else "the region"
        extent = self.bbox or self.box
        if self.stated_boundary:
            region, extent = "region.boundary", Box(*self.stated_boundary.shape.bounds)
        spanned = Box.around(footprint.x, footprint.y)
        return InputError(
            f"{footprint.where}: none of it is in {region}. It spans {spanned.describe()} in "
            f"{projection.name_of(footprint.crs or self.assumed_crs)}, and {region} spans "
            f"{extent.describe()}. Correct [region] or the file's `crs`, and look for "
            "swapped axes."
        )


def choose_frame(
    region: RegionConfig, boundary: Boundary | None, footprints: Sequence[Footprint], where: str, notes: Notes
) -> Frame:
    """Choose the plane and the region from `[region]`, and from the files for what that leaves open."""
    crs = _region_crs(region, where)
    if boundary:
        footprints = [*footprints, Footprint(boundary.where, *boundary.corners(), boundary.crs, exact=False)]
    on_earth = [footprint for footprint in footprints if footprint.crs]
    if region.width and on_earth and not crs:
        raise InputError(
            f"{where}: {on_earth[0].where} has places on Earth, but a region of a width and a height has "
            "none. Give bbox = [west, south, east, north] in degrees instead, or leave both out."
        )
    if not (region.width or region.bbox or footprints):
        raise InputError(
            f"{where}: no file gives the extent. Add [region] with a width and height, or a bbox."
        )
    bbox = Box(*region.bbox) if region.bbox else None
    spanned = [Footprint(where, *bbox.outline(), DEGREES, exact=False)] if bbox else footprints
    if boundary:
        spanned = footprints[-1:]
    assumed_crs = crs
    if not crs and (on_earth or bbox):
        assumed_crs = _assume_crs(footprints, notes)
        crs = _centred_plane(spanned, assumed_crs, where)
    if region.width and region.height:
        box = Box(region.west, region.south, region.west + region.width, region.south + region.height)
        return Frame(crs, assumed_crs, box, bbox)
    plane = Frame(crs, assumed_crs, EMPTY_BOX, bbox)
    frame = replace(plane, box=_extent(spanned, plane))
    if boundary:
        return replace(frame, stated_boundary=boundary, boundary=boundary.projected(assumed_crs, crs))
    return frame


def check_distortion(frame: Frame, region: RegionConfig, where: str, notes: Notes) -> None:
    """Warn if distances on the plane are off by over 0.1%. Refuse a user's own plane that is off by 1%."""
    if frame.crs is None:
        return
    error = projection.distortion(frame.crs, *frame.box.outline())
    size = f"{format_length(frame.box.width)} by {format_length(frame.box.height)}"
    complaint = f"{where}: on a region of {size}, distances are off by up to {error:.1%}."
    # An export states the plane that was chosen for it, and must load again.
    if region.crs and error > 0.01 and not region.crs.startswith("+proj=aeqd"):
        raise InputError(f"{complaint} Move `crs` from [region] to beside each file, and give a bbox.")
    if error > 0.001:
        notes.warn(f"{complaint} Look for stray rows, or set a smaller region.bbox.")
    if not region.crs:
        notes.add(f"Positions are projected to metres with {frame.crs}.")


def _region_crs(region: RegionConfig, where: str) -> str | None:
    if not region.crs:
        return None
    crs = projection.parse_crs(region.crs, f"{where}: region.crs")
    if projection.is_geographic(crs):
        raise InputError(f"{where}: region.crs is in degrees. Remove it, and give a bbox or no extent.")
    if projection.metres_per_unit(region.crs) != 1:
        raise InputError(f"{where}: region.crs is not in metres. Move it to beside each file.")
    return None if crs == METRES else crs


def _assume_crs(footprints: Sequence[Footprint], notes: Notes) -> str | None:
    """Return the projection for files that state none: the only one that the other files state."""
    silent = [footprint for footprint in footprints if not footprint.crs]
    if not silent:
        return None
    stated = {each.crs for each in footprints if each.crs and not projection.is_geographic(each.crs)}
    if len(stated) != 1:
        raise InputError(
            f"{silent[0].where}: its positions have no projection, so they cannot be placed beside degrees. "
            'State it beside `file`, as in crs = "EPSG:27700".'
        )
    crs = stated.pop()
    for footprint in silent:
        notes.warn(
            f"{footprint.where} states no projection, and is taken to be in {projection.name_of(crs)} too. "
            "`crs` states it."
        )
    return crs


def _centred_plane(footprints: Sequence[Footprint], assumed_crs: str | None, where: str) -> str:
    """Return a projection that is centred on the footprints."""
    longitudes, latitudes = [], []
    for footprint in footprints:
        lon, lat = convert(footprint.x, footprint.y, footprint.crs or assumed_crs, DEGREES)
        if not np.isfinite([lon, lat]).all():
            raise InputError(
                f"{footprint.where}: some of it is not on Earth. Check its `crs`, or set region.bbox."
            )
        longitudes.append(lon)
        latitudes.append(lat)
    lon, lat = np.concatenate(longitudes), np.concatenate(latitudes)
    # A region across the 180th meridian is narrower with longitudes from 0 to 360.
    box = min(Box.around(lon, lat), Box.around(lon % 360, lat), key=lambda box: round(box.width, 6))
    if box.width > 200:
        raise InputError(f"{where}: the region spans most of the Earth. Set a smaller region.bbox.")
    centre_lon = ((box.west + box.east) / 2 + 180) % 360 - 180
    return projection.local_plane(centre_lon, (box.south + box.north) / 2)


def _extent(footprints: Sequence[Footprint], plane: Frame) -> Box:
    """Return the box on the plane around all footprints, at least a metre on each side."""
    corners = []
    for footprint in footprints:
        box = Box.around(*plane.project(footprint.x, footprint.y, footprint.crs)).widened(footprint.margin)
        if not all(map(math.isfinite, box)):
            raise InputError(f"{footprint.where}: it has no place in region.crs. Check both projections.")
        if not (footprint.exact or plane.is_own_crs(footprint.crs)):
            box = _with_margin(box)
        corners += [(box.west, box.south), (box.east, box.north)]
    box = Box.around(*np.array(corners, dtype=float).T)
    return Box(box.west, box.south, max(box.east, box.west + 1), max(box.north, box.south + 1))


def _with_margin(box: Box) -> Box:
    """Widen a projected outline's box to whole metres, enough to hold the bulges between its points."""
    margin = 1e-5 * max(box.width, box.height)
    return Box(
        math.floor(box.west - margin),
        math.floor(box.south - margin),
        math.ceil(box.east + margin),
        math.ceil(box.north + margin),
    )
