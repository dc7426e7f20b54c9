"""Rows that remove a selection which a solver's model rates better than the evaluator does."""

import numpy as np

import vnbench
from vnbench_toolbox.master import Master
from vnbench_toolbox.monotonicity import exclude_subsets
from vnbench_toolbox.rows import StationRow


def exclude(master: Master, selection: vnbench.Selection) -> StationRow:
    """Consider a selection, and return a row that removes it and nothing better than the best.

    The coefficients are 0, 1 and −1, so no tolerance lets the selection back in. A row of zeros means that
    no selection is better than the best.
    """
    master.consider(selection)
    if master.serves_too_little(selection):
        return exclude_subsets(selection, master.worth_leasing(), master.serves_too_little)
    if master.costs_too_much(selection):
        return _exclude_dearer(master, selection)
    return StationRow(np.where(selection, -1.0, 1.0), 1.0 - int(selection.sum()))


def _exclude_dearer(master: Master, selection: vnbench.Selection) -> StationRow:
    """Return an extended cover inequality, for a selection that costs too much.

    The selection shrinks for as long as it costs too much, which leaves the cover. Any set of as many
    stations, from the cover and from those at least as dear as its dearest, costs too much as well.
    """
    cost = master.problem.stations.cost
    cover = selection.copy()
    leased = np.flatnonzero(selection)
    for station in leased[np.argsort(cost[leased], kind="stable")]:
        cover[station] = False
        if not master.costs_too_much(cover):
            cover[station] = True
    extended = cover | (cost >= cost[cover].max(initial=0))
    return StationRow(-extended.astype(float), 1.0 - int(cover.sum()))
