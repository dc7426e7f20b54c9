"""The samples that stand for unseen demand: drawn afresh, or held back from the train samples.

Nothing here is given the test samples.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from vnbench.errors import InputError
from vnbench.model import Floats, Instance, Sample, Stations
from vnbench.model.constraints import with_columns
from vnbench.model.sampler import Sampler
from vnbench.planning.lower_limit import Spread, fewest_samples
from vnbench.text import counted

_BATCH_POINTS = 40_000
_BATCH_SAMPLES = 200
_MOST_VALIDATION_SAMPLES = 50_000
_MOST_PLANNING_SAMPLES = 300
_MOST_PILOT_SAMPLES = 1000
# Points to plan on, for each second of the time limit. More overfit less, but slow the search.
_PLANNING_POINTS = 3000
_GRADED_PLANNING_POINTS = 500
_MOST_PLANNING_POINTS = 1_000_000
_LEAST_PLANNING_SHARE = 0.2  # of the train samples, when the others are held back


class UnseenDemand(Protocol):
    """Supplies three sets of samples. The validation samples are independent of the other two.

    Attributes:
        spread: What is known of any sample, in the unit of `weighted_demand`.
        validation_samples: The most that `validation` gives.
        can_draw: Whether the samples are drawn. If not, the pilot samples are the planning samples.
    """

    spread: Spread
    validation_samples: int
    can_draw: bool

    def planning(self, seconds: float) -> Instance:
        """Return the samples that the strategy is given, in a number that suits the time limit."""

    def pilot(self) -> Iterator[Instance]:
        """Yield batches of the samples that steer the search and put the plans in order."""

    def validation(self) -> Iterator[Instance]:
        """Yield batches of the samples that the plans are checked on."""


def unseen_demand(
    train: Instance, sampler: Sampler | None, target: float, confidence: float, seed: int
) -> UnseenDemand:
    """Return fresh draws if the sampler fits the instance, and else a split of the train samples.

    Raises:
        InputError: Nothing can be drawn, and the train samples are too few.
    """
    if sampler is not None and len(sampler.points) == len(train.providers):
        columns = _columns(sampler.stations, train.stations)
        if columns is not None:
            return _Drawn(train, sampler, columns, seed)
    return _HeldBack(train, target, confidence, seed)


def weighted_demand(instance: Instance) -> Floats:
    """Return the weighted demand that each sample offers."""
    weights = instance.weights
    return np.array([weights[sample.provider] @ sample.demand for sample in instance.samples])


class _Drawn:
    """Each set comes from random streams of its own."""

    can_draw = True
    validation_samples = _MOST_VALIDATION_SAMPLES

    def __init__(self, train: Instance, sampler: Sampler, columns: NDArray[np.intp], seed: int) -> None:
        self._train, self._sampler, self._columns, self._seed = train, sampler, columns, seed
        self._points = float(sampler.points.sum())
        self._batch = max(1, min(_BATCH_SAMPLES, int(_BATCH_POINTS / self._points)))
        demand = train.weights * sampler.demand
        self.spread = Spread.of_independent_points(sampler.points, demand, sampler.poisson)

    def planning(self, seconds: float) -> Instance:
        rate = _GRADED_PLANNING_POINTS if self._train.graded else _PLANNING_POINTS
        train_points = sum(len(sample.demand) for sample in self._train.samples)
        points = max(train_points, min(_MOST_PLANNING_POINTS, rate * seconds))
        most = max(_MOST_PLANNING_SAMPLES, len(self._train.samples))
        return self._draw(min(most, math.ceil(points / self._points)), "planning")

    def pilot(self) -> Iterator[Instance]:
        return self._batches("pilot", min(_MOST_PILOT_SAMPLES, _MOST_PLANNING_POINTS / self._points))

    def validation(self) -> Iterator[Instance]:
        return self._batches("validation", self.validation_samples)

    def _batches(self, purpose: str, samples: float) -> Iterator[Instance]:
        for number in range(math.ceil(samples / self._batch)):
            yield self._draw(self._batch, f"{purpose} {number}")

    def _draw(self, count: int, purpose: str) -> Instance:
        samples = self._sampler.draw(count, f"{purpose}, run seed {self._seed}")
        if not np.array_equal(self._columns, np.arange(len(self._sampler.stations))):
            samples = tuple(with_columns(sample, self._columns) for sample in samples)
        return replace(self._train, samples=samples)


class _HeldBack:
    """A random part of the train samples is kept for validation."""

    can_draw = False

    def __init__(self, train: Instance, target: float, confidence: float, seed: int) -> None:
        offered = weighted_demand(train)
        count = len(offered)
        # Nothing can be shown without a limit on a sample's demand. The largest one known stands for it.
        self.spread = Spread(largest=float(offered.max()))
        evenness = float(offered.mean() / offered.max())
        fewest = fewest_samples(target / (target + evenness * (1 - target)), confidence)
        spare = count - math.ceil(_LEAST_PLANNING_SHARE * count)
        if spare < fewest:
            raise InputError(_too_few(count, fewest, target, confidence))
        self.validation_samples = min(spare, max(count // 2, 4 * fewest))
        shuffled = [train.samples[index] for index in np.random.default_rng(seed).permutation(count)]
        self._train = train
        self._held = shuffled[: self.validation_samples]
        self._kept = replace(train, samples=tuple(shuffled[self.validation_samples :]))

    def planning(self, seconds: float) -> Instance:
        return self._kept

    def pilot(self) -> Iterator[Instance]:
        yield self._kept

    def validation(self) -> Iterator[Instance]:
        remaining: Iterator[Sample] = iter(self._held)
        while batch := tuple(itertools.islice(remaining, _BATCH_SAMPLES)):
            yield replace(self._train, samples=batch)


def _too_few(count: int, fewest: int, target: float, confidence: float) -> str:
    needed = math.ceil(fewest / (1 - _LEAST_PLANNING_SHARE))
    return (
        f"confidence: no samples can be drawn for this scenario, and its {counted(count, 'train sample')} "
        f"would be too few to hold some back. To show {100 * target:.10g}% with {100 * confidence:.10g}% "
        f"confidence takes at least {needed:,}. Give more, lower the target or the confidence, or let the "
        "test samples be drawn, as in test = { samples = 20, points = 500 }."
    )


def _columns(drawn_for: Stations, wanted: Stations) -> NDArray[np.intp] | None:
    """Return each wanted station's place among the sampler's. None if one is new, or reaches elsewhere."""
    places = {name: place for place, name in enumerate(drawn_for.id.tolist())}
    if not places.keys() >= set(wanted.id.tolist()):
        return None
    columns = np.array([places[name] for name in wanted.id.tolist()], dtype=np.intp)
    for name in ("x", "y", "range"):
        if not np.array_equal(getattr(drawn_for, name)[columns], getattr(wanted, name)):
            return None
    return columns
