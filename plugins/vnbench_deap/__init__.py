"""The plugin with DEAP's evolutionary algorithms: `deap-ga` and `deap-es`.

A new one gets its options in `strategies`, and its step in `evolution`. Only `evolution` imports DEAP, and it
is imported only when a strategy runs.
"""

import vnbench
from vnbench_deap.strategies import DeapES, DeapGA

__all__ = ["DeapES", "DeapGA"]


@vnbench.hookimpl
def vnbench_strategies() -> list[type]:
    return [DeapES, DeapGA]
