"""Large-neighbourhood search on a core of promising stations: the heuristic for others to beat.

`course` picks the method by the problem's structure: `covering` where no capacity can bind, and `annealing`
elsewhere. Both take their stations from `cores`, and share what is in `progress`.
"""

from dataclasses import dataclass

import vnbench


@dataclass(frozen=True)
class Lns:
    """Large-neighbourhood search on a priced core of stations: the strongest bundled heuristic."""

    name = "lns"
    goals = ("alpha", "target", "budget")

    def warm_up(self) -> None:
        """Compile or load the kernels before the clock starts."""
        from vnbench_lns.course import warm_up

        warm_up()

    def select(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
        """Return the best selection that was found."""
        from vnbench_lns.course import improve

        return improve(problem, search, search.rng)


@vnbench.hookimpl
def vnbench_strategies() -> list[type]:
    """Register the strategy."""
    return [Lns]
