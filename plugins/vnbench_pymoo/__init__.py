"""The plugin with pymoo's algorithms: `pymoo-ga`, `pymoo-nsga2` and `pymoo-pso`.

A new one gets its options in `strategies`, and its loop in `algorithms`. pymoo is imported only when a
strategy runs.
"""

import vnbench
from vnbench_pymoo.strategies import PymooGA, PymooNSGA2, PymooPSO

__all__ = ["PymooGA", "PymooNSGA2", "PymooPSO"]


@vnbench.hookimpl
def vnbench_strategies() -> list[type]:
    return [PymooGA, PymooNSGA2, PymooPSO]
