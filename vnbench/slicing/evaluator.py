"""Choosing the evaluator for an instance."""

from vnbench.model import Instance
from vnbench.slicing.protocols import Evaluator


def evaluator_for(instance: Instance) -> Evaluator:
    """Return the fastest exact evaluator for an instance's links."""
    # Each is imported late, since it imports numba.
    if instance.graded:
        from vnbench.slicing.graded.evaluator import GradedEvaluator

        return GradedEvaluator(instance)
    from vnbench.slicing.binary.evaluator import FlowEvaluator

    return FlowEvaluator(instance)
