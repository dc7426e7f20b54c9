"""The bundled field models, which say where demand lies, and link models, which say how good a link is.

A model is a dataclass whose fields are its options. A new one goes in `fields.py` or `links.py`, and in its
list below. `radio.py` has the largest link model, and `propagation.py` its path loss.
"""

import vnbench
from vnbench_models.fields import LogNormalMixture, Sslt, Uniform, Weibull
from vnbench_models.links import Disc, Linear, PathLoss
from vnbench_models.radio import Radio


@vnbench.hookimpl
def vnbench_field_models() -> list[type]:
    return [Sslt, Weibull, LogNormalMixture, Uniform]


@vnbench.hookimpl
def vnbench_link_models() -> list[type]:
    return [Disc, Linear, PathLoss, Radio]
