"""The plugin with the baselines that any other strategy should beat. A new one goes in `strategies`."""

import vnbench
from vnbench_baselines.strategies import Greedy, Random

__all__ = ["Greedy", "Random"]


@vnbench.hookimpl
def vnbench_strategies() -> list[type]:
    return [Greedy, Random]
