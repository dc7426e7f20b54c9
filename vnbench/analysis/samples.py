"""Variation over demand samples, which more seeds do nothing to shrink."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from vnbench.analysis.leased import selection_of
from vnbench.analysis.standings import Contest, Standing
from vnbench.analysis.statistics import SampleStats, student
from vnbench.model import Instance
from vnbench.model.sampling_error import standard_error
from vnbench.slicing.evaluator import evaluator_for


class Margin(NamedTuple):
    """A lead in the goal's measure, with the half-width of its 95% interval over the test samples."""

    mean: float
    half_width: float
    samples: int


def paired_margin(held_out: Instance, contest: Contest, rival: Standing) -> Margin | None:
    """Return the leader's advantage over a rival, or None where the test samples cannot judge it.

    Both are averaged over their seeds and meet the same samples, so what the samples share cancels.
    """
    size, goal, leader = len(held_out.samples), contest.goal, contest.standings[0]
    if size < 2 or not contest.depends_on_samples or not (leader.value and rival.value):
        return None
    evaluator = evaluator_for(held_out)
    extra_served = np.zeros(size)
    for selected, weight in _signed_weights(leader, rival).items():
        extra_served += weight * evaluator.served(selection_of(held_out.stations, selected))
    width = student(size) * standard_error(extra_served, evaluator.offered)
    worth_of_satisfaction = abs(goal.measure_of(0, 1) - goal.measure_of(0, 0))
    advantage = goal.sort_key(rival.value.mean) - goal.sort_key(leader.value.mean)
    return Margin(advantage, worth_of_satisfaction * width, size)


def half_width_over_samples(standing: Standing, test_samples: int) -> float | None:
    """Return the 95% half-width of one run's test satisfaction over the samples, averaged over the runs."""
    errors = SampleStats.of(run.test.standard_error for run in standing.runs if run.test)
    return student(test_samples) * errors.mean if errors else None


def _signed_weights(leader: Standing, rival: Standing) -> dict[tuple[str, ...], float]:
    """Return each selection's share of the leader's answers, minus its share of the rival's."""
    weights: dict[tuple[str, ...], float] = {}
    for standing, sign in ((leader, 1), (rival, -1)):
        met = [tuple(run.selected or ()) for run in standing.runs if run.train and run.train.feasible]
        for selected, count in Counter(met).items():
            weights[selected] = weights.get(selected, 0) + sign * count / len(met)
    return weights
