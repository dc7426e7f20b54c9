"""Rows that remove a selection which a solver's model rates better than the evaluator does."""

import numpy as np

import vnbench
from vnbench_toolbox.master import Master
from vnbench_toolbox.rows import StationRow


def exclude(master: Master, selection: vnbench.Selection) -> StationRow:
    """Consider a selection, and return a row that removes it and nothing better than the best.

    The coefficients are 0, 1 and −1, so no tolerance lets the selection back in. A row of zeros means that
    no selection is better than the best.
    """
    master.consider(selection)
    if master.serves_too_little(selection):
        return _exclude_subsets(master, selection)
    if master.costs_too_much(selection):
        return _exclude_dearer(master, selection)
    optional = ~master.required
    return StationRow(np.where(selection, -1.0, 1.0) * optional, 1.0 - int(selection[optional].sum()))


def _exclude_subsets(master: Master, selection: vnbench.Selection) -> StationRow:
    """Return a row that removes a selection which serves too little even without interference.

    The selection first grows for as long as it serves too little. The row asks for a station outside it.
    """
    allowed, grown = master.worth_leasing(), selection.copy()
    for station in np.flatnonzero(allowed & ~selection):
        grown[station] = True
        if not master.serves_too_little(grown):
            grown[station] = False
    return StationRow((allowed & ~grown).astype(float), 1.0)


def _exclude_dearer(master: Master, selection: vnbench.Selection) -> StationRow:
    """Return an extended cover inequality, for a selection that costs too much.

    The selection shrinks for as long as it costs too much, which leaves the cover. Any set of as many
    stations, from the cover and from those at least as dear as its dearest, costs too much as well.
    """
    cost = master.problem.stations.cost
    cover = selection & ~master.required
    leased = np.flatnonzero(cover)
    for station in leased[np.argsort(cost[leased], kind="stable")]:
        cover[station] = False
        if not master.costs_too_much(cover):
            cover[station] = True
    extended = cover | ((cost >= cost[cover].max(initial=0)) & ~master.required)
    return StationRow(-extended.astype(float), 1.0 - int(cover.sum()))
