"""The radio link model and slicing under interference, a pair at a time, with nothing of vnbench's."""

import math
from math import log10 as lg

import numpy as np
from scipy.optimize import linprog

DEFAULTS = {
    "environment": "uma",
    "sight": "nlos",
    "user_height": 1.5,
    "noise_figure": 9,
    "frequency": 2e9,
    "bandwidth": 1e7,
    "power": 46,
    "gain": 14,
    "azimuth": None,
}
HEIGHTS = {"uma": 25, "umi": 10, "rma": 35, "hata": 32}


def loss(environment, sight, d, f, h, hu):
    if environment == "hata":
        mhz = f * 1000
        a = (1.1 * lg(mhz) - 0.7) * hu - (1.56 * lg(mhz) - 0.8)
        k = 69.55 + 26.16 * lg(mhz) if mhz <= 1500 else 46.3 + 33.9 * lg(mhz)
        return k - 13.82 * lg(h) - a + (44.9 - 6.55 * lg(h)) * lg(max(d, 1000) / 1000)
    d = max(d, 10)
    r, b = math.hypot(d, h - hu), 4 * (h - 1) * (hu - 1) * f / 0.3
    if environment == "uma":
        near = 28 + 22 * lg(r) + 20 * lg(f)
        far = 28 + 40 * lg(r) + 20 * lg(f) - 9 * lg(b**2 + (h - hu) ** 2)
        blocked = 13.54 + 39.08 * lg(r) + 20 * lg(f) - 0.6 * (hu - 1.5)
    elif environment == "umi":
        near = 32.4 + 21 * lg(r) + 20 * lg(f)
        far = 32.4 + 40 * lg(r) + 20 * lg(f) - 9.5 * lg(b**2 + (h - hu) ** 2)
        blocked = 22.4 + 35.3 * lg(r) + 21.3 * lg(f) - 0.3 * (hu - 1.5)
    else:
        b = 2 * math.pi * h * hu * f / 0.3
        near, far = _rural(r, f), _rural(b, f) + 40 * lg(r / b)
        blocked = 161.04 - 7.1 * lg(20) + 7.5 * lg(5) - (24.37 - 3.7 * (5 / h) ** 2) * lg(h)
        blocked += (43.42 - 3.1 * lg(h)) * (lg(r) - 3) + 20 * lg(f) - (3.2 * lg(11.75 * hu) ** 2 - 4.97)
    clear = near if d <= b else far
    return clear if sight == "los" else max(clear, blocked)


def _rural(x, f):
    return 20 * lg(40 * math.pi * x * f / 3) + 0.03 * 5**1.72 * lg(x) - 0.044 * 5**1.72 + 0.002 * x * lg(5)


def snr(east, north, keys):
    """The ratio at an offset from a station with these keys, in base units."""
    keys = DEFAULTS | keys
    height = keys.get("height", HEIGHTS[keys["environment"]])
    distance, attenuation = math.hypot(east, north), 0
    if keys["azimuth"] is not None and distance > 0:
        angle = (math.degrees(math.atan2(east, north)) - keys["azimuth"] + 180) % 360 - 180
        attenuation = min(12 * (angle / 65) ** 2, 30)
    path = loss(
        keys["environment"], keys["sight"], distance, keys["frequency"] / 1e9, height, keys["user_height"]
    )
    noise = -174 + 10 * lg(keys["bandwidth"]) + keys["noise_figure"]
    return 10 ** ((keys["power"] + keys["gain"] - attenuation - path - noise) / 10)


def quality(ratio):
    return np.where(ratio >= 0.1, np.minimum(0.6 * np.log2(1 + ratio), 4.4) / 4.4, 0)


def sinr(ratios, leased, channels, activity):
    """From the ratios of points by stations."""
    heard, result = np.where(ratios >= 0.01, ratios, 0), np.zeros_like(ratios)
    for s in np.flatnonzero(leased):
        others = [t for t in np.flatnonzero(leased) if t != s and channels[t] == channels[s]]
        result[:, s] = ratios[:, s] / (1 + activity * heard[:, others].sum(axis=1))
    return result


def served(qualities, demand, capacity):
    """The most demand that can be served, by the slicing LP."""
    points, stations = qualities.shape
    per_point = np.kron(np.eye(points), np.ones(stations)) * qualities.ravel()
    per_station = np.tile(np.eye(stations), points)
    limits = np.concatenate([demand, capacity]) / 1e6
    return -1e6 * linprog(-qualities.ravel(), A_ub=np.vstack([per_point, per_station]), b_ub=limits).fun
