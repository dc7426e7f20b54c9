"""Field models: demand densities, in bit/s per km².

`density` takes the pixels' centres in metres, and gives a row for each `y` and a column for each `x`. The
random models share one spatial pattern, and differ in the distribution that they map it to.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from annotated_types import Ge, Gt, Le
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class _CorrelatedField:
    """The options and the spatial pattern of the random models."""

    omega_max: Annotated[float, Gt(0), "the highest spatial frequency, in radians per metre"] = 0.01267
    terms: Annotated[int, Ge(1), Le(1000), "how many products of cosines are summed"] = 50

    def pattern(self, x: Floats, y: Floats, rng: np.random.Generator) -> Floats:
        """Sum random products of cosines: nearly normal values, with mean 0 and variance 1 over the grid."""
        x_frequency, y_frequency, x_phase, y_phase = rng.random((self.terms, 4)).T
        x_waves = np.cos(np.outer(self.omega_max * x_frequency, x) + 2 * math.pi * x_phase[:, None])
        y_waves = np.cos(np.outer(self.omega_max * y_frequency, y) + 2 * math.pi * y_phase[:, None])
        values = y_waves.T @ x_waves
        return (values - values.mean()) / (values.std() or 1.0)


# SSLT is the scalable, spatially correlated, log-normally distributed traffic model.
@dataclass(frozen=True)
class Sslt(_CorrelatedField):
    """Spatially correlated log-normal traffic."""

    name = "sslt"
    sigma: Annotated[float, Ge(0), "the standard deviation of the density's logarithm"] = 1.0
    mu: Annotated[float, "the mean of the density's logarithm"] = 0.0

    def density(self, x: Floats, y: Floats, rng: np.random.Generator) -> Floats:
        return np.exp(self.mu + self.sigma * self.pattern(x, y, rng))


@dataclass(frozen=True)
class Weibull(_CorrelatedField):
    """Spatially correlated traffic with a Weibull distribution."""

    name = "weibull"
    shape: Annotated[float, Gt(0), "below 1, the tail is heavier than an exponential one"] = 0.7
    scale: Annotated[float, Gt(0), "in bit/s per km²"] = 1.0

    def density(self, x: Floats, y: Floats, rng: np.random.Generator) -> Floats:
        from scipy.special import log_ndtr

        # Weibull's quantile function, at the normal distribution function of the pattern.
        return self.scale * (-log_ndtr(-self.pattern(x, y, rng))) ** (1 / self.shape)


@dataclass(frozen=True, kw_only=True)
class LogNormalMixture(_CorrelatedField):
    """Spatially correlated traffic whose distribution is a mixture of log-normal ones."""

    name = "lognormal-mixture"
    weights: Annotated[tuple[float, ...], "each component's part of the area"]
    mu: Annotated[tuple[float, ...], "each component's mean logarithm"]
    sigma: Annotated[tuple[float, ...], "each component's standard deviation of the logarithm"]

    def __post_init__(self) -> None:
        if not 0 < len(self.weights) == len(self.mu) == len(self.sigma):
            raise ValueError("weights, mu and sigma differ in length. Give one of each for every component.")
        if min(*self.weights, *self.sigma) <= 0:
            raise ValueError("a weight or a sigma is not above 0. Give positive numbers.")

    def density(self, x: Floats, y: Floats, rng: np.random.Generator) -> Floats:
        from scipy.special import ndtr

        mu, sigma = np.array(self.mu), np.array(self.sigma)
        # The mixture has no closed quantile function, so its distribution function is tabulated and inverted.
        logs = np.sort((mu + sigma * np.linspace(-8, 8, 2001)[:, None]).ravel())
        cumulative = np.average(ndtr((logs[:, None] - mu) / sigma), axis=1, weights=self.weights)
        return np.exp(np.interp(ndtr(self.pattern(x, y, rng)), cumulative, logs))


@dataclass(frozen=True)
class Uniform:
    """The same density everywhere."""

    name = "uniform"

    def density(self, x: Floats, y: Floats, rng: np.random.Generator) -> Floats:
        return np.ones((len(y), len(x)))
