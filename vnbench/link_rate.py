"""The downlink rate that a signal-to-noise ratio (SNR) gives, by 3GPP TR 36.942, annex A.

The `radio` link model and link tables with `snr_db` share it.
"""

import numpy as np

from vnbench.model.instance import LEAST_SINR, Floats
from vnbench.portable_math import exp10, log10

PEAK_EFFICIENCY = 4.4  # bit/s/Hz
_SHARE_OF_SHANNON_RATE = 0.6

_FULL_RATE = PEAK_EFFICIENCY / _SHARE_OF_SHANNON_RATE * float(log10(2.0))  # log10(1 + FULL_RATE_SNR)
FULL_RATE_SNR = float(exp10(_FULL_RATE)) - 1  # 22.05 dB


def quality_of(snr: Floats) -> Floats:
    """Return the rate at each ratio as a share of the peak rate, which is 0 under -10 dB."""
    return np.where(snr >= LEAST_SINR, np.minimum(log10(1 + snr) / _FULL_RATE, 1.0), 0.0)
