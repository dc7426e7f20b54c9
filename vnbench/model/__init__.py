"""The problem as arrays, in metres and bit/s. Nothing here reads or writes a file.

`instance` is all that a strategy may see, and `problem` adds a `goal` to it. `scenario` adds what a strategy
must not see: the test samples, a `sampler` of further ones, and the `background` that a plan page tells.
`constraints` requires and forbids stations, and `sampling_error` says how satisfaction varies with the draw.
"""

from vnbench.model.goal import Goal
from vnbench.model.instance import (
    Field,
    Floats,
    Instance,
    Interference,
    Provider,
    Sample,
    Selection,
    Stations,
)
from vnbench.model.problem import Problem, ProblemInstance
from vnbench.model.scenario import Scenario

__all__ = [
    "Field",
    "Floats",
    "Goal",
    "Instance",
    "Interference",
    "Problem",
    "ProblemInstance",
    "Provider",
    "Sample",
    "Scenario",
    "Selection",
    "Stations",
]
