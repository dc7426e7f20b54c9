"""The sampled deterministic equivalent program (sDEP) of Teague's thesis, on python-mip.

`solving` has the course of a run, `program` the variables and rows, and `solvers` all that differs between
CBC and HiGHS, which is where another solver would go. What `benders` needs as well goes in `vnbench_toolbox`.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Annotated, Literal

import vnbench


@dataclass(frozen=True)
class Sdep:
    """The thesis's MILP over all train samples: the faithful exact baseline."""

    name = "sdep"
    deterministic = True
    exact = True
    proves_with_required = True
    goals = ("alpha", "target", "budget")

    formulation: Annotated[
        Literal["tight", "printed"],
        "printed is the thesis's model; tight adds merged points, cuts and a greedy start",
    ] = "tight"
    solver: Annotated[Literal["cbc", "highs"], "the MILP solver"] = "cbc"

    def warm_up(self) -> None:
        """Import the solver before the clock starts."""
        import_module("vnbench_sdep.solving")
        import_module(f"mip.{self.solver}")

    def select(self, problem: vnbench.ProblemInstance, search: vnbench.Search) -> vnbench.Selection:
        """Return the best selection, proved optimal if time allows."""
        from vnbench_sdep.solving import solve

        if not problem.monotone:
            raise vnbench.Unsupported(
                "its MILP needs link qualities that do not depend on the selection, and here stations "
                "interfere; use benders"
            )
        return solve(problem, search, tight=self.formulation == "tight", solver=self.solver)


@vnbench.hookimpl
def vnbench_strategies() -> list[type]:
    """Register the strategy."""
    return [Sdep]
