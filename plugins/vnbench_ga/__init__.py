"""The plugin with the genetic algorithm (GA) of Teague's thesis, `ga`.

`strategy` has the options and the loop over generations. A new operator goes in `operators`, a new fitness in
`fitness` and a new halting rule in `halting`. `tiled_cells` and `ranked_cells` compute the Voronoi fitness's
cells, for large and for small regions. They import Numba, so they are imported only when the GA runs.
"""

import vnbench
from vnbench_ga.strategy import GeneticAlgorithm

__all__ = ["GeneticAlgorithm"]


@vnbench.hookimpl
def vnbench_strategies() -> list[type]:
    return [GeneticAlgorithm]
