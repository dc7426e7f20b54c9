"""The exceptions that cross package borders, and the wording that error messages share."""

import difflib
from collections.abc import Iterable

_MOST_LISTED = 20


class InputError(ValueError):
    """An argument, option or file that the user gave cannot be used.

    The message names the place, such as a file's row and column, and the remedy.
    """


class BudgetSpent(Exception):
    """The run has used up its time or its evaluations.

    The evaluating methods of `Search` and `Walk` raise it. A strategy need not catch it: the run ends
    normally, with the best selection so far as its answer.
    """


class Unsupported(Exception):
    """A strategy declines a problem that it cannot handle.

    Raise it from `select`, with the reason as its message. The run is then reported as unsupported, and not
    as failed.
    """


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the known word nearest to `word`, or else lists the known words."""
    by_lower_case = {name.lower(): name for name in known}
    if not by_lower_case:
        return "There are none to choose from."
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Choose from: {list_some(list(by_lower_case.values()))}"


def list_some(names: list[str]) -> str:
    """Return the names as the end of a sentence, cut short with "…" if they are many."""
    ending = ", …" if len(names) > _MOST_LISTED else "."
    return ", ".join(names[:_MOST_LISTED]) + ending
