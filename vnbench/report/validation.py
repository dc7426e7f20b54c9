"""What the plan page says of a plan that was made with a confidence."""

from vnbench.model import Goal
from vnbench.results.record import Validation, validation_in_words
from vnbench.text import counted, percent


def validation_paragraph(validation: Validation, goal: Goal) -> str:
    """Return the promise and its evidence, as markdown."""
    return (
        f"**The {goal} holds:** on average the plan serves {validation_in_words(validation)}. "
        f"It served {percent(validation.satisfaction, 2)} of "
        f"{counted(validation.samples, 'validation sample')}, which played no part in making it. "
        "A single sample, or a few, may fall short. No bound was proved, so a cheaper plan may exist."
    )
