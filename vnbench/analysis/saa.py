"""Sample average approximation (SAA): how far a selection is from the true stochastic optimum.

The estimate is Mak, Morton and Wood's. A *replication* is an independent draw of train samples, solved.

On any draw of samples, the sampled optimum is on average no worse than the true one. So a selection's loss
minus that optimum, averaged over draws that had no part in choosing it, overestimates its true gap. A lower
bound in place of the optimum keeps that so; an incumbent would not.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from vnbench.analysis.grouping import grouped
from vnbench.analysis.statistics import LEVEL, SampleStats, half_width, student
from vnbench.model import Goal, Instance, Selection
from vnbench.model.goal import OPTIMAL_GAP
from vnbench.model.sampling_error import ratio_residuals
from vnbench.slicing.evaluator import evaluator_for

# Ends the name of a scenario that is drawn again for `saa`.
REPLICA = " (saa)"


class Gap(NamedTuple):
    """An estimate of a selection's gap. The true gap lies from 0 to `limit`, with 95% confidence."""

    mean: float
    limit: float


@dataclass(frozen=True)
class Losses:
    """One selection's loss on each replication, and on the evaluation samples of the same problem."""

    replications: list[float]
    mean: float
    half_width: float
    # What a shortfall too rare to show in the evaluation samples could add.
    unseen: float

    @classmethod
    def of(cls, replications: Sequence[float], evaluation: SampleStats, point_price: float) -> "Losses":
        """Summarise the losses. `point_price` is the loss from one unserved point in every sample."""
        # An event that N samples never show can still have a chance of 3 ÷ N, at 95% confidence.
        unseen = point_price * 3 / evaluation.size
        return cls(list(replications), evaluation.mean, half_width(evaluation) or 0.0, unseen)


def measure_losses(
    goal: Goal, selections: Sequence[Selection], replications: Iterable[Instance], evaluation: Instance
) -> list[Losses]:
    """Score each selection on each replication, and on the evaluation samples."""
    satisfactions = []  # replications × selections
    for replication in replications:
        evaluator = evaluator_for(replication)
        satisfactions.append([evaluator.satisfaction(selection) for selection in selections])
    evaluator = evaluator_for(evaluation)
    points = float(np.mean([len(sample.demand) for sample in evaluation.samples]))
    found = []
    for selection, own in zip(selections, np.transpose(satisfactions).tolist(), strict=True):
        served, cost = evaluator.served(selection), evaluation.stations.cost_of(selection)
        # One figure for each sample, such that their mean and its variance are those of satisfaction.
        by_sample = served.sum() + len(served) * ratio_residuals(served, evaluator.offered)
        evaluated = SampleStats.of(goal.measure_of(cost, satisfaction) for satisfaction in by_sample.tolist())
        assert evaluated
        replicated = [goal.measure_of(cost, satisfaction) for satisfaction in own]
        found.append(Losses.of(replicated, evaluated, goal.value / points))
    return found


def loss_bound(goal: Goal, bound: float | None, loss: float) -> float:
    """Turn a solver's bound on the objective into one on loss.

    Where the solver left none, or a selection with this `loss` refutes it, 0 is all that is known.
    """
    if bound is None or goal.refutes(loss - goal.value, bound):
        return 0.0
    return goal.magnitude(bound)


def estimate_gap(losses: Losses, bounds: Sequence[float]) -> Gap:
    """Estimate a selection's gap, given a lower bound on the least loss of each replication.

    The limit is the higher of two. Pairing each loss with its bound is the sharper estimate. But near full
    satisfaction, what sets selections apart is rare, and all replications may miss it. The far more numerous
    evaluation samples, set against the mean bound, do not.
    """
    gaps = np.subtract(losses.replications, bounds)
    gaps[gaps <= OPTIMAL_GAP * np.array(losses.replications)] = 0
    mean, size = float(gaps.mean()), len(gaps)
    paired = mean + student(size, 1 - LEVEL) * float(gaps.std(ddof=1)) / math.sqrt(size)
    margin = math.hypot(losses.half_width, half_width(SampleStats.of(bounds)) or 0.0) + losses.unseen
    unpaired = losses.mean - float(np.mean(bounds)) + margin
    return Gap(mean, max(paired, unpaired))


def limits_of_solved(losses: Sequence[Losses], bounds: Sequence[float]) -> list[float]:
    """Return the relative limit of each replication's own selection, judged by the other replications."""
    limits = []
    for own, each in enumerate(losses):
        elsewhere = replace(each, replications=np.delete(each.replications, own).tolist())
        limits.append(_share(estimate_gap(elsewhere, np.delete(bounds, own).tolist()).limit, each.mean))
    return limits


@dataclass(frozen=True)
class SampleSizeResult:
    """The result for one sample size: a selection, and its replications.

    `points` is by provider. `bounds` has a bound on loss for each replication, and `proved` counts those
    solved to optimality. The field names, like those of `Losses` and `Assessment`, are stored.
    """

    samples: int
    points: dict[str, int]
    selected: list[str]
    cost: float
    bounds: list[float]
    proved: int
    own: Losses
    # On the largest replications of the finest problem, where several numbers of points were asked for.
    finest: Losses | None
    # The relative limits of the replications' own selections. Empty for a given selection.
    other_limits: list[float] = field(default_factory=list)

    @property
    def total_points(self) -> int:
        return sum(self.points.values())

    @property
    def points_label(self) -> str:
        """The providers' points, as in "90+30"."""
        return "+".join(map(str, self.points.values()))

    @property
    def mean_bound(self) -> float:
        return float(np.mean(self.bounds))

    @property
    def relative_gap(self) -> float:
        """The estimate of the gap, as a share of the selection's loss."""
        return self.gap.mean / (self.own.mean or 1)

    @property
    def resolution(self) -> float:
        """The least gap that the evaluation samples can show, as a share of the selection's loss."""
        return (self.own.half_width + self.own.unseen) / (self.own.mean or 1)

    @property
    def gap(self) -> Gap:
        return estimate_gap(self.own, self.bounds)

    @classmethod
    def from_dict(cls, record: dict[str, Any]) -> "SampleSizeResult":
        finest = Losses(**record["finest"]) if record["finest"] else None
        return cls(**{**record, "own": Losses(**record["own"]), "finest": finest})


@dataclass(frozen=True)
class Assessment:
    """The result of one `saa` command.

    `sizes` rise by points, then by samples. `wanted` is the gap asked for, as a share of loss. `given` says
    that the user gave the selection. `own_samples` and `own_points` are the scenario's own size.
    """

    scenario: str
    alpha: float
    strategy: str
    time_limit: float
    wanted: float
    given: bool
    own_samples: int
    own_points: dict[str, int]
    evaluation_samples: int
    sizes: list[SampleSizeResult]

    def limit(self, size: SampleSizeResult) -> float:
        """Return the upper limit of the gap, as a share of the selection's loss."""
        return _share(size.gap.limit, size.own.mean)

    def finest_limit(self, size: SampleSizeResult) -> float | None:
        """Return the same limit on the problem with the most points, where there are several."""
        if size.finest is None:
            return None
        limit = estimate_gap(size.finest, self.sizes[-1].bounds).limit
        return _share(limit, size.finest.mean)

    def typical_limit(self, size: SampleSizeResult) -> float | None:
        """Return the median limit of the other selections solved at this size, since one may be lucky."""
        return float(np.median(size.other_limits)) if size.other_limits else None

    def enough(self, size: SampleSizeResult) -> bool:
        """Say whether all of a size's limits are within the wanted gap."""
        return (
            max(self.limit(size), self.finest_limit(size) or 0, self.typical_limit(size) or 0) <= self.wanted
        )

    @property
    def recommended(self) -> SampleSizeResult | None:
        """The smallest size that is enough. One lucky selection is not: more samples must be enough too."""
        steady = []
        for same_points in grouped(self.sizes, lambda size: size.total_points).values():
            for place, size in enumerate(same_points):
                if all(self.enough(larger) for larger in same_points[place:]):
                    steady.append(size)
        return min(steady, key=lambda size: size.samples * size.total_points, default=None)

    @property
    def samples_needed(self) -> int:
        """A guess at the samples that are enough, if the limit falls with the square root of their number."""
        largest = self.sizes[-1]
        limit = max(self.limit(largest), self.typical_limit(largest) or 0)
        return math.ceil(largest.samples * (limit / self.wanted) ** 2)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, record: dict[str, Any]) -> "Assessment":
        return cls(**{**record, "sizes": [SampleSizeResult.from_dict(size) for size in record["sizes"]]})


def _share(gap: float, loss: float) -> float:
    """Divide a gap by its loss. No gap exceeds the loss itself, since the least loss is never negative."""
    return min(1.0, gap / loss) if loss > 0 else float(gap > 0)
