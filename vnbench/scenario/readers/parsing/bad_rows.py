"""The error for rows that cannot be read, which `skip_bad_rows` turns into a warning."""

from collections.abc import Mapping
from typing import Self

from vnbench.errors import InputError
from vnbench.text import counted

_MOST_EXPLAINED = 20
_MOST_NAMED = 200


class BadRowsError(InputError):
    """Some rows cannot be read, whatever the others hold.

    Attributes:
        faults: The place and fault of each, by its index among the table's rows.
    """

    faults: Mapping[int, str]

    @classmethod
    def of(cls, faults: Mapping[int, str], remedy: str) -> Self:
        """Make the error. Its message gives the first fault, and counts the others."""
        others = f" and {len(faults) - 1:,} more like it" if len(faults) > 1 else ""
        error = cls(
            f"{faults[min(faults)]}. {remedy}. To leave out this row{others}, add skip_bad_rows = true "
            "beside `file`."
        )
        error.faults = faults
        return error


def describe_skipped(where: str, row_word: str, faults: Mapping[int, str]) -> str:
    """Count and name the rows that were left out. `faults` are by the number that an editor shows."""
    numbers = sorted(faults)
    parts = [faults[number].removeprefix(f"{where}, ") for number in numbers[:_MOST_EXPLAINED]]
    if len(numbers) > _MOST_EXPLAINED:
        parts.append("also " + ", ".join(map(str, numbers[_MOST_EXPLAINED:_MOST_NAMED])))
    ending = ", …" if len(numbers) > _MOST_NAMED else "."
    return f"{where}: left out {counted(len(numbers), f'bad {row_word}')}: {'; '.join(parts)}{ending}"
