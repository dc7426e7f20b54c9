"""The assumption that *one more station never hurts*. The exact solvers take it from here alone.

Where it fails, each function here cuts off selections that may be optimal, and proofs become false.
"""

from collections.abc import Callable

import numpy as np

import vnbench
from vnbench_toolbox.rows import CutRows, StationRow


def exclude_subsets(
    selection: vnbench.Selection,
    allowed: vnbench.Selection,
    serves_too_little: Callable[[vnbench.Selection], bool],
) -> StationRow:
    """Return a row that removes a selection which serves too little, and all that serve no more.

    The selection first grows for as long as it serves too little. The row asks for a station outside it.
    """
    grown = selection.copy()
    for station in np.flatnonzero(allowed & ~selection):
        grown[station] = True
        if not serves_too_little(grown):
            grown[station] = False
    return StationRow((allowed & ~grown).astype(float), 1.0)


def tighten_cuts(cuts: CutRows) -> CutRows:
    """Lower each slope to its row's right side: one such station meets the row, and no other undoes that."""
    least = cuts.least.clip(0)
    return CutRows(cuts.sample, np.minimum(cuts.slope, least[:, None]), least)
