"""Local search by adding, dropping and swapping stations."""

import vnbench
from vnbench_local.anneal import Anneal
from vnbench_local.hill_climb import HillClimb

__all__ = ["Anneal", "HillClimb"]


@vnbench.hookimpl
def vnbench_strategies() -> list[type]:
    return [Anneal, HillClimb]
