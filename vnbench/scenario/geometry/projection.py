"""Coordinate systems. Each is held as text, and pyproj is imported only if there is one."""

import functools
import math
from typing import Any

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats

DEGREES = "EPSG:4326"
METRES = "metres"  # a plane with no place on Earth


@functools.cache
def _system(crs: str) -> Any:
    import pyproj

    return pyproj.CRS.from_user_input(crs)


@functools.cache
def _transformer(source: str, target: str) -> Any:
    import pyproj

    pyproj.network.set_network_enabled(False)
    try:
        return pyproj.Transformer.from_crs(_system(source), _system(target), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"crs {source[:80]}: {error}. Give one such as 'EPSG:27700'.") from None


def parse_crs(text: str, where: str) -> str:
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


def is_geographic(crs: str | None) -> bool:
    return crs == DEGREES or (crs is not None and crs != METRES and bool(_system(crs).is_geographic))


def same_system(first: str | None, second: str | None) -> bool:
    return first == second or bool(first and second and _system(first).equals(_system(second)))


def name_of(crs: str | None) -> str:
    return "metres" if crs is None else crs if _system(crs).name == "unknown" else _system(crs).name


def convert(x: Floats, y: Floats, source: str | None, target: str | None) -> tuple[Floats, Floats]:
    """Infinite where the target has no place for a position."""
    if source is None or target is None or same_system(source, target):
        return x, y
    if np.size(x) == 1:  # pyproj takes an array of one for a scalar
        x, y = _transformer(source, target).transform(x.item(), y.item())
        return np.array([x]), np.array([y])
    return _transformer(source, target).transform(x, y)


def local_plane(lon: float, lat: float) -> str:
    """Distances on it are true to 0.1% within about 490 km of the given centre."""
    return f"+proj=aeqd +lat_0={lat:.4f} +lon_0={lon:.4f} +datum=WGS84 +units=m +no_defs"


def distortion(crs: str, x: Floats, y: Floats) -> float:
    """The largest relative error of a short distance, at these places on a plane."""
    from pyproj import Geod

    start = convert(x, y, crs, DEGREES)
    errors = []
    for turn in np.linspace(0, math.pi, 8, endpoint=False):
        end = convert(x + 100 * math.cos(turn), y + 100 * math.sin(turn), crs, DEGREES)
        errors.append(np.abs(Geod(ellps="WGS84").inv(*start, *end)[2] / 100 - 1))
    return float(np.nan_to_num(errors, nan=1.0).max())
