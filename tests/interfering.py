"""Random instances with interference, and its definition in plain NumPy."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from reference import random_instance
from vnbench.model import Interference


def interfering_instance(seed, **sizes):
    """`random_instance` under log-distance path loss, with a shared mast and points at its foot."""
    instance, rng = random_instance(seed, **sizes), np.random.default_rng([seed, 1])
    stations = instance.stations
    mast = np.where(rng.random(len(stations)) < 0.2, 0, np.arange(len(stations)))
    stations = replace(stations, x=stations.x[mast], y=stations.y[mast])
    exponent, edge, full = rng.uniform(2, 5), 10 ** rng.uniform(-1.5, 1.5), 10 ** rng.uniform(0.5, 2.5)
    samples = []
    for sample in instance.samples:
        at_mast = rng.random(len(sample.x)) < 0.05
        x, y = np.where(at_mast, stations.x[0], sample.x), np.where(at_mast, stations.y[0], sample.y)
        part = np.hypot(x[:, None] - stations.x, y[:, None] - stations.y) / stations.range
        snr = edge * part.clip(1e-3) ** -exponent
        quality = np.minimum(np.log1p(snr) / np.log1p(full), 1) * (part <= 1)
        samples.append(
            replace(sample, x=x, y=y, links=csr_array(quality), snr=csr_array(snr * (snr >= 0.01)))
        )
    channel = rng.integers(0, rng.integers(1, 5), len(stations))
    interference = Interference(rng.choice([0, 1, rng.random(), rng.random()]), channel, full)
    return replace(instance, stations=stations, samples=tuple(samples), interference=interference)


def under_interference(instance, z):
    """The instance without interference whose links are those that a selection has with it."""
    interference, samples = instance.interference, []
    disturbs = (interference.channel[:, None] == interference.channel) & z[:, None]
    np.fill_diagonal(disturbs, False)
    for sample in instance.samples:
        snr = sample.snr.toarray()
        sinr = snr / (1 + interference.activity * snr @ disturbs)
        quality = np.minimum(np.log1p(sinr) / np.log1p(interference.full_rate_snr), sample.links.toarray())
        samples.append(replace(sample, links=csr_array(quality * (sinr >= 0.1) * z), snr=None))
    return replace(instance, samples=tuple(samples), interference=None)
