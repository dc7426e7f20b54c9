"""How well a selection serves each place: the demand that goes unserved and why, and the signal there."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from vnbench.model import Floats, Instance, Selection
from vnbench.slicing.evaluator import evaluator_for
from vnbench.slicing.protocols import Evaluator

_POINTS_FOR_A_MAP = 20_000
_SAMPLES_FOR_A_MAP = 30


class Cause(IntEnum):
    """Why demand goes unserved."""

    OUT_OF_REACH = 0  # of every station on offer
    NO_LEASED_LINK = 1
    NO_CAPACITY = 2


@dataclass(frozen=True)
class Unserved:
    """The points of the first samples that are not served in full.

    Attributes:
        x: Each point's position.
        y: Likewise.
        rate: What it lacks, in bit/s, divided by the number of samples: so any sum is a mean over them.
        cause: Its `Cause`.
        samples: How many samples were sliced.
    """

    x: Floats
    y: Floats
    rate: Floats
    cause: NDArray[np.int64]
    samples: int


@dataclass(frozen=True)
class Signals:
    """The best leased link of each point of the first samples.

    Attributes:
        x: Each point's position.
        y: Likewise.
        best: The link's SINR in dB under interference, and else its quality. NaN without a link.
        samples: How many samples the points come from.
    """

    x: Floats
    y: Floats
    best: Floats
    samples: int


def shares_unserved(instance: Instance, selection: Selection) -> dict[Cause, float]:
    """Split what satisfaction lacks to 1 among the causes. Every optimal slicing gives the same split."""
    evaluator, by_cause = evaluator_for(instance), np.zeros(len(Cause))
    for index, sample in enumerate(instance.samples):
        worth = sample.demand * instance.weights[sample.provider]
        by_cause += np.bincount(_causes(evaluator, selection, index), worth, len(Cause))
    by_cause /= by_cause.sum()
    by_cause[Cause.NO_CAPACITY] -= evaluator.satisfaction(selection)
    return dict(zip(Cause, (by_cause.round(9) + 0.0).tolist(), strict=True))


def unserved_points(instance: Instance, selection: Selection) -> Unserved:
    """Slice the first samples, and collect the points that get less than they ask for."""
    instance = _first_samples(instance)
    evaluator, count, parts = evaluator_for(instance), len(instance.samples), []
    for index, sample in enumerate(instance.samples):
        lacking = demand_lacking(evaluator, selection, index, evaluator.slices(selection, index))
        columns = sample.x, sample.y, lacking / count, _causes(evaluator, selection, index)
        parts.append([column[lacking > 0] for column in columns])
    x, y, rate, cause = map(np.concatenate, zip(*parts, strict=True))
    return Unserved(x, y, rate, cause, count)


def demand_lacking(evaluator: Evaluator, selection: Selection, sample: int, slices: csr_array) -> Floats:
    """Return the rate that each point of a sample asks for, and does not get from these slices."""
    demand = evaluator.instance.samples[sample].demand
    lacking = demand - np.asarray(slices.multiply(evaluator.qualities(selection, sample)).sum(axis=1)).ravel()
    return np.where(lacking > 1e-6 * demand, lacking, 0.0)


def best_signals(instance: Instance, selection: Selection) -> Signals:
    """Find each point's best link to a leased station."""
    from vnbench.slicing.graded.evaluator import GradedEvaluator  # slow to import

    instance = _first_samples(instance)
    evaluator, samples, parts = GradedEvaluator(instance), instance.samples, []
    for index in range(len(samples)):
        best = _row_maxima(evaluator.qualities(selection, index))
        best[best == 0] = np.nan
        if instance.interference:
            linked = best > 0
            best[linked] = 10 * np.log10(_row_maxima(evaluator.sinr(selection, index))[linked])
        parts.append((samples[index].x, samples[index].y, best))
    x, y, best = map(np.concatenate, zip(*parts, strict=True))
    return Signals(x, y, best, len(samples))


def _first_samples(instance: Instance) -> Instance:
    """Keep as many samples as a map can show, and at least one."""
    points = np.cumsum([len(sample.demand) for sample in instance.samples[:_SAMPLES_FOR_A_MAP]])
    count = max(1, int((points <= _POINTS_FOR_A_MAP).sum()))
    return replace(instance, samples=instance.samples[:count])


def _causes(evaluator: Evaluator, selection: Selection, sample: int) -> NDArray[np.int64]:
    """Return for each point what would be the cause, if it were not served in full."""
    causes = np.full(len(evaluator.instance.samples[sample].demand), Cause.NO_CAPACITY.value)
    causes[_row_maxima(evaluator.qualities(selection, sample)) == 0] = Cause.NO_LEASED_LINK
    causes[_row_maxima(evaluator.instance.samples[sample].links) == 0] = Cause.OUT_OF_REACH
    return causes


def _row_maxima(matrix: csr_array) -> Floats:
    return np.asarray(matrix.max(axis=1).toarray(), dtype=float).ravel()
