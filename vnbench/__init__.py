"""Compare ways to choose which base stations to lease for a virtual wireless network.

The names in `__all__` are the public interface: the commands as functions, with their results,
and what a plugin is written against. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vnbench.api.compare import compare
    from vnbench.api.evaluate import Evaluation, evaluate, load_scenario
    from vnbench.api.folders import merge, write_report
    from vnbench.api.saa import saa
    from vnbench.api.saa_result import GapEstimate, SaaResult
    from vnbench.api.solve import solve
    from vnbench.api.tune import Tuning, tune
    from vnbench.errors import BudgetSpent, InputError, Unsupported
    from vnbench.hooks import hookimpl
    from vnbench.link_math import LinkMath
    from vnbench.model import Goal, ProblemInstance, Provider, Sample, Scenario, Selection, Stations
    from vnbench.results.comparison import Comparison, SuiteStanding
    from vnbench.results.record import CurvePoint, Run, Score, Validation
    from vnbench.slicing.compiled import kernel
    from vnbench.slicing.protocols import Cuts
    from vnbench.strategy.protocol import SelectionStrategy
    from vnbench.strategy.search import Search
    from vnbench.strategy.walk import Walk

    __version__: str

__all__ = [
    "BudgetSpent",
    "Comparison",
    "CurvePoint",
    "Cuts",
    "Evaluation",
    "GapEstimate",
    "Goal",
    "InputError",
    "LinkMath",
    "ProblemInstance",
    "Provider",
    "Run",
    "SaaResult",
    "Sample",
    "Scenario",
    "Score",
    "Search",
    "Selection",
    "SelectionStrategy",
    "Stations",
    "SuiteStanding",
    "Tuning",
    "Unsupported",
    "Validation",
    "Walk",
    "compare",
    "evaluate",
    "hookimpl",
    "kernel",
    "load_scenario",
    "merge",
    "saa",
    "solve",
    "tune",
    "write_report",
]

# Each name is imported on first use, so that the command line and a worker start fast.
_NAMES_BY_MODULE = {
    "vnbench.api.compare": ("compare",),
    "vnbench.api.evaluate": ("Evaluation", "evaluate", "load_scenario"),
    "vnbench.api.folders": ("merge", "write_report"),
    "vnbench.api.tune": ("Tuning", "tune"),
    "vnbench.api.saa": ("saa",),
    "vnbench.api.saa_result": ("GapEstimate", "SaaResult"),
    "vnbench.api.solve": ("solve",),
    "vnbench.errors": ("BudgetSpent", "InputError", "Unsupported"),
    "vnbench.hooks": ("hookimpl",),
    "vnbench.link_math": ("LinkMath",),
    "vnbench.model": ("Goal", "ProblemInstance", "Provider", "Sample", "Scenario", "Selection", "Stations"),
    "vnbench.slicing.compiled": ("kernel",),
    "vnbench.slicing.protocols": ("Cuts",),
    "vnbench.strategy.protocol": ("SelectionStrategy",),
    "vnbench.strategy.search": ("Search",),
    "vnbench.strategy.walk": ("Walk",),
    "vnbench.results.comparison": ("Comparison", "SuiteStanding"),
    "vnbench.results.record": ("CurvePoint", "Run", "Score", "Validation"),
}


def _import_name(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("vnbench")
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            globals()[name] = getattr(import_module(module), name)
            return globals()[name]
    raise AttributeError(f"module 'vnbench' has no attribute {name!r}")


# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:
    __getattr__ = _import_name


def __dir__() -> list[str]:
    return list(__all__)
