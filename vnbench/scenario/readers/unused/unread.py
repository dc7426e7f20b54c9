"""The rule that no column which could change the answer is passed over in silence.

Wherever the builder goes on without a column, it states an `Assumption`, such as "every point counts the
same". Once a table is read, each of its unused columns is held against those, and one that could overturn
an assumption gets a warning with the keys that settle it.
"""

import difflib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.dtypes import StringDType

from vnbench.model import Floats
from vnbench.scenario.readers.parsing.cells import is_empty, is_spreadsheet_error, parse_flag
from vnbench.scenario.readers.parsing.headings import name_and_unit
from vnbench.scenario.readers.parsing.numbers import rough_number
from vnbench.scenario.readers.parsing.words import words_of
from vnbench.scenario.readers.unused import subjects

_MOST_JUDGED = 2000  # distinct cells, spread over the column
_MOST_NAMED = 8


@dataclass(eq=False)
class UnreadColumn:
    """A column that no role uses. Its cells are only fetched if its heading and first cells leave a doubt.

    Attributes:
        index: Its place among the columns, from 0.
        heading: As the file spells it, or its number if it has none.
        key: How a scenario names it: its heading in quotes, or its number if it has none.
        first_cells: Those in the file's first rows, kept or not.
        in_wide_table: Whether the table has many columns, as a register has.
        is_filtered: Whether `where` names it, so that the user knows what it holds.
        fetch: Reads a column's cells, by its index.
    """

    index: int
    heading: str
    key: str
    first_cells: list[str]
    in_wide_table: bool
    is_filtered: bool
    fetch: Callable[[int], np.ndarray]

    @cached_property
    def cells(self) -> np.ndarray:
        """Its cell in each row that is kept."""
        return self.fetch(self.index)

    @cached_property
    def first_texts(self) -> set[str]:
        """Its first cells that are not empty."""
        cells = np.array(self.first_cells, StringDType())
        return set(cells[~is_empty(cells)].tolist())

    @cached_property
    def starts_with_numbers(self) -> bool:
        """Whether its first cells leave it open that it holds numbers."""
        return len(self.first_texts) < 2 or any(map(rough_number, self.first_texts))

    @cached_property
    def distinct(self) -> list[str]:
        """Its different cells in the file's order, without empty ones. A long column gives a selection."""
        filled = self.cells[~(is_empty(self.cells) | is_spreadsheet_error(self.cells))]
        texts = list(dict.fromkeys(filled.tolist()))
        return texts[:: len(texts) // _MOST_JUDGED + 1]

    @cached_property
    def numbers(self) -> Floats:
        """Roughly the values of its different cells. There are none if most cells are no numbers."""
        if not self.starts_with_numbers:
            return np.zeros(0)
        values = [value for value, _ in filter(None, map(rough_number, self.distinct))]
        return np.array(values if 2 * len(values) >= len(self.distinct) else [], float)

    @cached_property
    def cell_units(self) -> set[str]:
        """What stands beside the numbers in its first cells."""
        return {unit for _, unit in filter(None, map(rough_number, self.first_texts)) if unit}

    @property
    def has_numbers(self) -> bool:
        return len(self.numbers) > 0

    @property
    def has_flags(self) -> bool:
        """Whether all its cells say yes or no."""
        if any(parse_flag(cell) is None for cell in self.first_texts):
            return False
        return bool(self.distinct) and all(parse_flag(cell) is not None for cell in self.distinct)

    @property
    def varies(self) -> bool:
        """Whether any two of its rows differ."""
        return bool((self.cells != self.cells[0]).any())

    @property
    def is_serial(self) -> bool:
        """Whether it only counts the rows."""
        numbers = np.array([value for value, _ in filter(None, map(rough_number, self.first_cells))])
        return len(numbers) > 2 and bool((np.diff(numbers) == 1).all())

    @property
    def is_id(self) -> bool:
        """Whether its heading calls it an id, a code or a date."""
        words = self._name_words
        if len(words) == 1 and words[0] in subjects.THING:
            return True
        return bool(words) and (words[-1] in subjects.IDENTIFIER or words[0] in ("id", "code", "date"))

    @property
    def is_label(self) -> bool:
        """Whether its heading calls it an id, a class, a term or the like."""
        return self.is_id or any(word in subjects.LABEL for word in self._name_words[-1:])

    @cached_property
    def _name_words(self) -> list[str]:
        """The words that say what it is: none of a ratio such as `users per zone`, and none in brackets."""
        words = [word for word in words_of(re.sub(r"[(\[,].*", "", self.heading)) if not word.isdigit()]
        return [] if "per" in words else words

    def is_about(self, role: str) -> bool:
        """Say whether its heading has a word for a role, or nearly spells the role."""
        if self.is_label:
            return False
        if role in subjects.OF_ROLE and subjects.OF_ROLE[role].is_in(self.heading):
            return True
        return difflib.SequenceMatcher(None, name_and_unit(self.heading)[0], role).ratio() > 0.85

    def may_be_an_amount(self) -> bool:
        """Say whether it holds numbers that differ, and that are not labels, places or times."""
        words = [word for word in words_of(self.heading) if not (word.isdigit() or word in subjects.FILLER)]
        if self.is_filtered or self.is_label or subjects.COORDINATE.is_in(self.heading):
            return False
        if words and all(word in subjects.PLACE_OR_TIME for word in words):
            return False
        return self.has_numbers and self.varies and not self.is_serial


@dataclass(frozen=True)
class Assumption:
    """Something that is taken for granted because no column says otherwise.

    Attributes:
        statement: What is assumed, as in "every point counts the same".
        is_doubted_by: Says whether an unused column could overturn it.
        remedy: How to make use of such a column. `{column}` stands for its key, and `{median}` for a
            typical number of it.
        role: The role whose entry in `columns`, even `false`, settles it.
    """

    statement: str
    is_doubted_by: Callable[[UnreadColumn], bool]
    remedy: str
    role: str | None = None


def naming_remedy(role: str) -> str:
    """Return the remedy that gives a column a role."""
    return f"If it gives the {role}, add columns = {{ {role} = {{column}} }}"


def rival_of(role: str, heading: str, usual_headings: Sequence[str]) -> Assumption:
    """Return the assumption that the right one is read, of several columns with a role's usual headings."""
    return Assumption(
        f"the {role} comes from '{heading}' alone",
        lambda column: name_and_unit(column.heading)[0] in usual_headings and column.has_numbers,
        naming_remedy(role),
        role,
    )


def find_doubts(columns: Sequence[UnreadColumn], assumptions: Sequence[Assumption]) -> list[str]:
    """Word a warning for each assumption that is in doubt. A column is named for the first one only."""
    warnings = []
    for assumption in assumptions:
        doubting = [column for column in columns if assumption.is_doubted_by(column)]
        if doubting:
            warnings.append(_word_doubt(doubting, assumption))
            columns = [column for column in columns if column not in doubting]
    return warnings


def _word_doubt(columns: Sequence[UnreadColumn], assumption: Assumption) -> str:
    first, *others = named = columns[:_MOST_NAMED]
    also = ""
    if others:
        more = f" and {len(columns) - len(named)} more" if len(columns) > len(named) else ""
        also = " (nor " + ", ".join(f"'{column.heading}'" for column in others) + f"{more})"
    typical = f"{np.median(first.numbers):g}" if first.has_numbers else "0"
    remedy = assumption.remedy.replace("{median}", typical).replace("{column}", first.key)
    state = "only serves as a filter" if first.is_filtered else "is not used"
    return (
        f"the column '{first.heading}' {state}{also}, so {assumption.statement}. {remedy}. "
        f"To go on without it, add ignore = [{', '.join(column.key for column in named)}] beside `file`."
    )
