"""The plugin with local searches that add, drop and swap stations: `hill-climb` and `anneal`.

A new search gets a module of its own. A new kind of move goes in `moves`.
"""

import vnbench
from vnbench_local.anneal import Anneal
from vnbench_local.hill_climb import HillClimb

__all__ = ["Anneal", "HillClimb"]


@vnbench.hookimpl
def vnbench_strategies() -> list[type]:
    return [Anneal, HillClimb]
