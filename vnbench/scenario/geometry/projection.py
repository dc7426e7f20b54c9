"""Coordinate reference systems (crs), and conversion between them.

A crs is held as text, and None means plain metres. pyproj is imported only when a scenario needs it.
"""

import functools
import math
from typing import TYPE_CHECKING

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

DEGREES = "EPSG:4326"
METRES = "metres"  # a plane with no place on Earth
METRES_PER_DEGREE = 111_000  # of latitude, roughly


@functools.cache
def _system(crs: str) -> "CRS":
    import pyproj

    return pyproj.CRS.from_user_input(crs)


@functools.cache
def _transformer(source: str, target: str) -> "Transformer":
    import pyproj

    pyproj.network.set_network_enabled(False)
    try:
        return pyproj.Transformer.from_crs(_system(source), _system(target), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"crs {source[:80]}: {error}. Give one such as 'EPSG:27700'.") from None


def parse_crs(text: str, where: str) -> str:
    """Check a crs that a user or a file states. Return `DEGREES`, `METRES`, or else the text itself."""
    if text.lower() in ("metres", "meters"):
        return METRES
    from pyproj.exceptions import CRSError

    try:
        system = _system(text)
    except CRSError:
        raise InputError(f"{where}: unknown crs '{text[:80]}'. Give one such as 'EPSG:27700'.") from None
    if system.is_engineering:
        return METRES
    if not (system.is_geographic or system.is_projected):
        raise InputError(f"{where}: '{system.name}' is no crs for maps. Give one such as 'EPSG:27700'.")
    return DEGREES if system.equals(_system(DEGREES), ignore_axis_order=True) else text


def metres_per_unit(text: str | None) -> float:
    """Return the unit of a local plane, for which `parse_crs` gives `METRES`. For any other crs it is 1."""
    if text is None or text.lower() in ("metres", "meters") or not _system(text).is_engineering:
        return 1.0
    return _system(text).axis_info[0].unit_conversion_factor


def is_geographic(crs: str | None) -> bool:
    """Say whether positions in this crs are longitude and latitude."""
    if crs is None or crs == METRES:
        return False
    return crs == DEGREES or _system(crs).is_geographic


def same_system(first: str | None, second: str | None) -> bool:
    """Say whether two texts mean the same crs."""
    if first == second:
        return True
    if not (first and second):
        return False
    return _system(first).equals(_system(second))


def name_of(crs: str | None) -> str:
    """Return a crs's name, for a message."""
    if crs is None:
        return "metres"
    name = _system(crs).name
    return crs if name == "unknown" else name


def convert(x: Floats, y: Floats, source: str | None, target: str | None) -> tuple[Floats, Floats]:
    """Convert positions from one crs to another. They are infinite where the target has no place for them."""
    if source is None or target is None or same_system(source, target):
        return x, y
    if np.size(x) == 1:  # pyproj takes an array of one for a scalar
        x, y = _transformer(source, target).transform(x.item(), y.item())
        return np.array([x]), np.array([y])
    return _transformer(source, target).transform(x, y)


def local_plane(lon: float, lat: float) -> str:
    """Return an azimuthal equidistant projection, true to 0.1% within about 490 km of this centre."""
    return f"+proj=aeqd +lat_0={lat:.4f} +lon_0={lon:.4f} +datum=WGS84 +units=m +no_defs"


def distortion(crs: str, x: Floats, y: Floats) -> float:
    """Return the largest relative error of a short distance, at these places on a plane."""
    from pyproj import Geod

    start = convert(x, y, crs, DEGREES)
    errors = []
    # Step 100 m on the plane in each of eight directions.
    for turn in np.linspace(0, math.pi, 8, endpoint=False):
        end = convert(x + 100 * math.cos(turn), y + 100 * math.sin(turn), crs, DEGREES)
        _, _, true_distance = Geod(ellps="WGS84").inv(*start, *end)
        errors.append(np.abs(true_distance / 100 - 1))
    return float(np.nan_to_num(errors, nan=1.0).max())
