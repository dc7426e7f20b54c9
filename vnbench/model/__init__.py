"""The problem as arrays, in metres and bit/s. Nothing here reads or writes a file."""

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
