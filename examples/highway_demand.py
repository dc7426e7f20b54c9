"""A field model. In a scenario, write: field = { model = "highway", width = 150 }"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Gt

import vnbench


@dataclass(frozen=True)
class Highway:
    """Demand along a straight road through the middle, in a direction that the scenario's seed decides."""

    name = "highway"

    width: Annotated[float, Gt(0), "Metres from the road at which demand has halved."] = 100.0

    def density(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return the density at each pixel, as len(y) × len(x). The provider's `demand` sets the scale."""
        east, north = np.meshgrid(x - x.mean(), y - y.mean())
        angle = rng.uniform(0, np.pi)
        distance = np.abs(north * np.cos(angle) - east * np.sin(angle))
        return np.asarray(0.5 ** (distance / self.width))


@vnbench.hookimpl
def vnbench_field_models() -> list[type]:
    return [Highway]
