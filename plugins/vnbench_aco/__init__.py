"""The plugin for ant colony optimisation, `aco`. A variant goes in a module beside `colony`."""

import vnbench
from vnbench_aco.colony import AntColony

__all__ = ["AntColony"]


@vnbench.hookimpl
def vnbench_strategies() -> list[type]:
    return [AntColony]
