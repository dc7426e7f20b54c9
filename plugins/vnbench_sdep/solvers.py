"""CBC and HiGHS behind python-mip: their settings, their time limits, and what their statuses prove."""

import contextlib
import ctypes
import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import mip
from mip import OptimizationStatus as Status

import vnbench

_ABSOLUTE_GAP = 1e-5  # in scaled value; also the least improvement that CBC looks for
_SOLVER_SHARE = 0.9  # of the time left, because solvers overrun
_SECONDS_TO_RETURN = 0.05
_ONE_AT_A_TIME = threading.Lock()

_T = TypeVar("_T")


class SolverResult(NamedTuple):
    """How a solve ended.

    Attributes:
        status: python-mip's name for it.
        has_solution: Whether the variables hold a solution.
        bound: What it proved of the objective: infinite for an infeasible model, or None.
        timed_out: Whether the clock stopped it.
    """

    status: str
    has_solution: bool
    bound: float | None
    timed_out: bool


def new_model(solver: str) -> mip.Model:
    """Return an empty model for "cbc" or "highs", set up so that its optima can be believed.

    The presolve of either solver can remove the optimum, or call a feasible model infeasible.
    """
    model = mip.Model(solver_name={"cbc": mip.CBC, "highs": mip.HIGHS}[solver])
    _look_up_destructor(solver)
    model.verbose = 0
    model.max_mip_gap = 0
    model.max_mip_gap_abs = _ABSOLUTE_GAP
    if solver == "cbc":
        from mip.cbc import cbc_set_parameter

        model.preprocess = 0
        # Its bound propagation takes bounds that converge slowly for a proof of infeasibility.
        cbc_set_parameter(model.solver, "preRootLPStr", "off")
        cbc_set_parameter(model.solver, "nodeBoundProp", "off")
        # CBC checks a node's solution once more, rounded and unscaled, and drops the node if that fails.
        # So rounding must stay far inside the rows' tolerance, and the LP must see the rows as they are.
        model.integer_tol = 1e-9
        model.infeas_tol = 1e-7
        model.opt_tol = 1e-7
        cbc_set_parameter(model.solver, "scaling", "off")
    else:
        # python-mip passes neither `preprocess` nor its tolerances on to HiGHS.
        model.solver._set_string_option_value("presolve", "off")
    return model


def solves_needed(solver: str) -> int:
    """Return how many solves, with different room in a target or a budget, it takes to believe a bound.

    CBC may still drop a node whose selection breaks the goal's row by just about its tolerance. That
    selection is not on the edge of a wider row too, so the lower of two bounds holds. HiGHS checks solutions
    with ten times its LP's tolerance, and needs no second solve.
    """
    return 2 if solver == "cbc" else 1


def _look_up_destructor(solver: str) -> None:
    """Have cffi find it now. Its first look-up takes a lock, which it may hold when a model is collected."""
    if solver == "cbc":
        from mip.cbc import cbclib

        _ = cbclib.Cbc_deleteModel
    else:
        from mip.highs import highslib

        _ = highslib.Highs_destroy


def optimise(model: mip.Model, seconds_left: float) -> SolverResult:
    """Solve a model once. Raise `BudgetSpent` if the solver does not return in time."""
    seconds = _SOLVER_SHARE * seconds_left
    started = time.perf_counter()

    def solve() -> Status:
        with _ONE_AT_A_TIME:
            return model.optimize(max_seconds=seconds)

    with _silenced():
        status = finish_in_time(solve, seconds_left)
    elapsed = time.perf_counter() - started
    timed_out = elapsed >= seconds
    has_solution = status in (Status.OPTIMAL, Status.FEASIBLE) and model.num_solutions > 0

    bound = None
    if timed_out:
        # Stopped by the clock, CBC may report its own objective as the bound, and call it optimal.
        if has_solution and model.solver_name == mip.HIGHS:
            bound = model.objective_bound
    elif status == Status.OPTIMAL and has_solution:
        bound = model.objective_value - _ABSOLUTE_GAP
    elif status in (Status.INFEASIBLE, Status.INT_INFEASIBLE):
        bound = math.inf
    elif status in (Status.FEASIBLE, Status.NO_SOLUTION_FOUND):
        # These stand both for a failure and for a solver that stopped a little ahead of its limit.
        timed_out = elapsed >= seconds / 2
    return SolverResult(status.name, has_solution, bound, timed_out)


def finish_in_time(call: Callable[[], _T], seconds_left: float) -> _T:
    """Make a call in a thread, and leave that behind with `BudgetSpent` if it does not return in time.

    A solver does not watch the clock inside a long LP, nor python-mip while it hands over a large model.
    """
    results: list[_T | Exception] = []

    def work() -> None:
        try:
            results.append(call())
        except Exception as error:
            results.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(min(max(0, seconds_left - _SECONDS_TO_RETURN), threading.TIMEOUT_MAX))
    if not results:
        raise vnbench.BudgetSpent
    if isinstance(results[0], Exception):
        raise results[0]
    return results[0]


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """Discard standard output, to which CBC prints from C whatever its settings."""
    saved, null = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, 1)
    try:
        yield
    finally:
        ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
        os.close(null)
