"""Checks plans on validation samples, in an order that is fixed beforehand.

The plans are checked safest first, and none after the first failure counts. A plan that misses its target can
then be chosen only if the first such plan in the order passes. So the checks together risk as much as one.
"""

import contextlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vnbench.model import Floats, Instance, Selection
from vnbench.model.sampling_error import standard_error
from vnbench.planning.lower_limit import lower_limit
from vnbench.planning.unseen import UnseenDemand, weighted_demand
from vnbench.results.record import Validation
from vnbench.slicing.evaluator import evaluator_for

# More samples are of no use to a plan that is this many standard errors below its target.
_HOPELESS = 2.0
_SAMPLES_TO_JUDGE_BY = 100


class Verdict(NamedTuple):
    """The last plan that passed, and its figures. If none did, there are only the first plan's figures."""

    selection: Selection | None
    validation: Validation | None


def validate(
    plans: Sequence[Selection],
    demand: UnseenDemand,
    target: float,
    confidence: float,
    out_of_time: Callable[[], bool],
) -> Verdict:
    """Check the plans on batch after batch, until all pass, one clearly fails, or time or samples run out."""
    checks = _Checks(plans, demand, target, confidence)
    with contextlib.suppress(KeyboardInterrupt):  # the limit holds whenever the checking stops
        for batch in demand.validation():
            checks.add(batch)
            if checks.are_settled() or out_of_time():
                break
    return checks.verdict


class _Checks:
    """Each plan's demand served so far, and how many of the plans have passed."""

    def __init__(
        self, plans: Sequence[Selection], demand: UnseenDemand, target: float, confidence: float
    ) -> None:
        self.verdict = Verdict(None, None)
        self._plans, self._spread = plans, demand.spread
        self._target, self._confidence = target, confidence
        self._passed = 0
        self._offered: Floats = np.empty(0)
        self._served: list[Floats] = [np.empty(0)] * len(plans)

    def add(self, batch: Instance) -> None:
        """Score the plans on more samples. One that has passed stays passed."""
        offered, evaluator = weighted_demand(batch), evaluator_for(batch)
        self._offered = np.append(self._offered, offered)
        # The last one that passed is still scored, so that its figures rest on all the samples.
        current = max(0, self._passed - 1)
        for index in range(current, len(self._plans)):
            served = np.minimum(evaluator.served(self._plans[index]) * offered.sum(), offered)
            self._served[index] = np.append(self._served[index], served)
        for index in range(current, len(self._plans)):
            validation = self._validation(index)
            if validation.lower >= self._target:
                self._passed = index + 1
                self.verdict = Verdict(self._plans[index], validation)
            elif index == self._passed:
                break
        if self._passed == 0:
            self.verdict = Verdict(None, validation)

    def are_settled(self) -> bool:
        """Say whether all plans have passed, or the next one is not going to."""
        if self._passed == len(self._plans):
            return True
        total = self._offered.sum()
        if len(self._offered) < _SAMPLES_TO_JUDGE_BY or total == 0:
            return False
        served, offered = self._served[self._passed] / total, self._offered / total
        return bool(served.sum() + _HOPELESS * standard_error(served, offered) < self._target)

    def _validation(self, index: int) -> Validation:
        served, offered = self._served[index], self._offered
        satisfaction = min(1.0, float(served.sum() / (offered.sum() or 1.0)))
        lower = lower_limit(served, offered, self._spread, self._confidence)
        return Validation(satisfaction, min(lower, satisfaction), self._confidence, len(offered))
