"""Logarithms, powers and bearings that are the same to the last bit on every processor.

NumPy's own differ in the last digit from one processor to another, and with them would an instance's digest.
These use only the operations that IEEE 754 defines exactly, and are good to about 14 digits.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

_LN_2 = 0.6931471805599453
_LN_10 = 2.302585092994046
_ARTANH_SERIES = [1 / (2 * k + 1) for k in range(10)]
_ARCTAN_SERIES = [(-1) ** k / (2 * k + 1) for k in range(11)]
_EXP_SERIES = [1 / math.factorial(k) for k in range(13)]
_DB_DECIMALS = 10
_MOST_DB = 1000


def log10(x: _Floats | float) -> _Floats:
    """Return the logarithm of finite numbers above 0."""
    mantissa, exponent = np.frexp(x)
    is_small = mantissa < math.sqrt(0.5)  # the series converges fastest around 1
    mantissa, exponent = np.ldexp(mantissa, is_small.astype(np.int32)), exponent - is_small
    t = (mantissa - 1) / (mantissa + 1)
    return np.asarray((2 * t * _polynomial(_ARTANH_SERIES, t * t) + exponent * _LN_2) / _LN_10)


def exp10(x: _Floats | float) -> _Floats:
    """Return 10 to the power of finite numbers."""
    natural = np.asarray(x) * _LN_10
    twos = np.rint(natural / _LN_2)
    return np.asarray(np.ldexp(_polynomial(_EXP_SERIES, natural - twos * _LN_2), twos.astype(np.int32)))


def from_db(decibels: _Floats | float) -> _Floats:
    """Return ratios. The decibels are rounded to ten decimals, so that `to_db` gives them back exactly."""
    return exp10(np.round(np.clip(decibels, -_MOST_DB, _MOST_DB), _DB_DECIMALS) / 10)


def to_db(ratio: _Floats) -> _Floats:
    """Return ratios above 0 in decibels."""
    return np.round(10 * log10(ratio), _DB_DECIMALS)


def bearing(east: _Floats, north: _Floats) -> _Floats:
    """Return the direction of each offset, in degrees clockwise from north. An offset of 0 has NaN."""
    across, along = np.abs(east), np.abs(north)
    with np.errstate(invalid="ignore"):
        tangent = np.minimum(across, along) / np.maximum(across, along)
    for _ in range(2):  # halve the angle, for the series to converge
        tangent = tangent / (1 + np.sqrt(1 + tangent * tangent))
    angle = 4 * 180 / math.pi * tangent * _polynomial(_ARCTAN_SERIES, tangent * tangent)
    angle = np.where(across > along, 90 - angle, angle)
    angle = np.where(north < 0, 180 - angle, angle)
    return np.where(east < 0, 360 - angle, angle)


def _polynomial(coefficients: Sequence[float], x: _Floats) -> _Floats:
    """Evaluate by Horner's rule, in place. The constant term comes first."""
    total = np.full_like(x, coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        total *= x
        total += coefficient
    return total
