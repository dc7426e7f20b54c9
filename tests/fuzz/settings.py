"""What a case may have beyond stations and links: required stations, and interference."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fuzz.instances import pick
from vnbench.model import Interference


class Setting(NamedTuple):
    """`constrained` stands for required and forbidden stations."""

    constrained: bool = False
    interfering: bool = False


PLAIN = Setting()
SETTINGS = {PLAIN: 0.45, Setting(True, False): 0.25, Setting(False, True): 0.18, Setting(True, True): 0.12}

# The signal-to-noise ratios of links, in dB.
SIGNALS = {
    "weak": lambda rng, shape: rng.uniform(-14, 6, shape),
    "usual": lambda rng, shape: rng.uniform(-5, 30, shape),
    "steps": lambda rng, shape: rng.choice([-7.0, 3.0, 17.0], shape),
    "spread": lambda rng, shape: rng.uniform(-19, 110, shape),
}


def draw_setting(rng):
    return list(SETTINGS)[rng.choice(len(SETTINGS), p=list(SETTINGS.values()))]


def with_setting(rng, instance, setting):
    """Return the instance in a setting, and words that say how that was drawn."""
    words = ""
    if setting.interfering:
        signals = pick(rng, SIGNALS)
        instance = _with_interference(rng, instance, SIGNALS[signals])
        words += f", {signals} signals, activity {instance.interference.activity:.3g}"
    if setting.constrained:
        required = rng.random(len(instance.stations)) < pick(rng, [0.15, 0.3, 0.3, 0.6, 0.95])
        instance = replace(instance, stations=replace(instance.stations, required=required))
        words += f", required {np.flatnonzero(required).tolist()}"
    return instance, words


def _with_interference(rng, instance, draw_db):
    """Give each link a signal, and its quality from that. Some stations are heard beyond their links too."""
    full_rate_snr, beyond = 10 ** rng.uniform(0.5, 2.5), pick(rng, [0, 0.3, 1])
    samples = []
    for sample in instance.samples:
        linked = sample.links.toarray() > 0
        stray = np.where(rng.random(linked.shape) < beyond, rng.uniform(-19.9, 10, linked.shape), -np.inf)
        snr = 10 ** (np.where(linked, draw_db(rng, linked.shape), stray) / 10)
        quality = linked * np.minimum(1, np.log1p(snr) / np.log1p(full_rate_snr))
        samples.append(replace(sample, links=csr_array(quality), snr=csr_array(snr)))
    channel = rng.integers(pick(rng, [1, 1, 2, 3]), size=len(instance.stations))
    interference = Interference(pick(rng, [0.0, 1.0, 1.0, rng.random(), 0.01]), channel, full_rate_snr)
    return replace(instance, samples=tuple(samples), interference=interference)
