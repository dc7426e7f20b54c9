"""Branch-and-cut on the evaluator's minimum cuts, in one SCIP tree.

`tree` has the course of a run, `model` the variables and rows, `counts` what SCIP branches on, and `handler`
the callbacks that add cuts. `subsets` takes SCIP's place for a few stations that interfere, and
`decomposition` goes before it on a large region. What `sdep` needs as well goes in `vnbench_toolbox`.
"""

from dataclasses import dataclass
from importlib import import_module

import vnbench


@dataclass(frozen=True)
class Benders:
    """Benders decomposition in one SCIP tree: the fast exact method."""

    name = "benders"
    deterministic = True
    exact = True
    proves_with_interference = True
    proves_with_required = True
    goals = ("alpha", "target", "budget")

    def warm_up(self) -> None:
        """Import the solver, and compile or load the kernels, before the clock starts."""
        import_module("vnbench_benders.tree")
        import_module("vnbench_lns.course").warm_up()

    def select(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
        """Return the best selection, proved optimal if time allows."""
        from vnbench_benders.tree import solve

        return solve(problem, search)


@vnbench.hookimpl
def vnbench_strategies() -> list[type]:
    """Register the strategy."""
    return [Benders]
