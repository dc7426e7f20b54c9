"""Cores: the few stations among which good selections mostly lie, by the relaxation's prices."""

import math

import numpy as np

import vnbench
from vnbench_lns.progress import Progress
from vnbench_toolbox.relaxation.pricing import Pricing
from vnbench_toolbox.relaxation.relaxation import Relaxation

_PRICING_SHARE = 0.1  # of the budget
_WORTHWHILE = 0.03  # the share of the gap that pricing must still be closing
_LEAST_LEVEL = 0.01
_LEAST_CORE = 25  # a smaller one would save no time


def price(pricing: Pricing, progress: Progress) -> Relaxation:
    """Improve the prices until they are good enough for a core, or have had their share of the budget."""
    stop_at = (1 - _PRICING_SHARE) * progress.budget_left

    def goes_on(relaxation: Relaxation) -> bool:
        has_budget = progress.budget_left > stop_at or stop_at == math.inf
        return has_budget and not relaxation.has_converged(progress.objective, _WORTHWHILE)

    return pricing.improve_while(goes_on)


def core_of(relaxation: Relaxation, best: vnbench.Selection, width: float) -> vnbench.Selection:
    """Return the best selection and the stations that the relaxation leases, with the next most promising.

    Those that earn the most for their rent make the core `width` times as large.
    """
    core = best | (relaxation.levels > _LEAST_LEVEL)
    others = np.flatnonzero(~core)
    extra = math.ceil(min(len(others), max(_LEAST_CORE - core.sum(), (width - 1) * max(1, core.sum()))))
    core[others[np.argsort(-relaxation.returns[others], kind="stable")[:extra]]] = True
    return core
