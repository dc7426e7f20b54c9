"""Finds the station ids that a spreadsheet may have turned into a given cell."""

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

from vnbench.scenario.readers.parsing.cells import fold, unguarded
from vnbench.scenario.readers.parsing.numbers import readings

# A UTF-8 file may be opened in one of these, and a file that was saved in one is read as Western text.
_CODE_PAGES = (
    "cp1252",
    "latin-1",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp850",
    "mac-roman",
    "cp932",
    "gbk",
)
_SPREADSHEET_DIGITS = 15
# What is left of an id that was taken for a date, a time or a formula, or that had a character replaced.
_LOST = re.compile(
    r"\d{1,4}([-/.:]\d{1,4}){1,2}( [\d:]+)?( [AP]M)?|\d+[-/. ]+[^\W\d]{3,4}\.?([-/ ]\d+)?"
    r"|[^\W\d]{3,4}\.?[-/ ]\d+|#.*|Err:\d+|.*[?\ufffd].*"
)


class AlteredIds:
    """The ids of a scenario, by the forms that they take once a spreadsheet has opened and saved them."""

    def __init__(self, ids: Sequence[str]) -> None:
        self._ids = ids
        self._known = set(ids)

    def candidates(self, cell: str) -> list[str]:
        """Return the ids that may have become this cell. One that equals it comes first."""
        text = unguarded(cell)
        exact = [each for each in (cell, text, text.removeprefix("'")) if each in self._known][:1]
        numbers = readings(text.removeprefix("'"))
        # Only a number can be one id and also what is left of another, as 7 is of 007.
        if exact and (not numbers or cell != text or re.match(r"0\d", cell)):
            return exact
        found = exact + self._by_text.get(fold(text), [])
        for number in numbers:
            found += self._by_number.get(_as_stored(number), [])
            if "E+" in text.upper():  # shown, and so saved, with fewer digits than it has
                for value, ids in self._by_number.items():
                    found += ids if rounds_to(value, number) else []
        return list(dict.fromkeys(found))

    @cached_property
    def _by_text(self) -> dict[str, list[str]]:
        by_text = defaultdict(list)
        for name in self._ids:
            for form in {name} if name.isascii() else {name, *_misread(name)}:
                by_text[fold(form)].append(name)
        return by_text

    @cached_property
    def _by_number(self) -> dict[Decimal, list[str]]:
        by_number = defaultdict(list)
        for name in self._ids:
            for number in readings(name):
                by_number[_as_stored(number)].append(name)
        return by_number


def may_be_lost_id(cell: str) -> bool:
    """Say whether a cell looks like what a spreadsheet makes of an id that it cannot keep."""
    return _LOST.fullmatch(cell) is not None


def rounds_to(value: Decimal, shown: Decimal) -> bool:
    """Say whether a value, rounded to the digits of another, gives that one."""
    return 2 * abs(value - shown) <= Decimal(1).scaleb(int(shown.as_tuple().exponent))


def _as_stored(number: Decimal) -> Decimal:
    """Cut a number to the digits that a spreadsheet keeps."""
    sign, digits, exponent = number.as_tuple()
    kept = digits[:_SPREADSHEET_DIGITS]
    return Decimal((sign, kept, int(exponent) + len(digits) - len(kept)))


def _misread(name: str) -> list[str]:
    opened = [name.encode(errors="replace").decode(page, "replace") for page in _CODE_PAGES]
    saved = [name.encode(page, "replace") for page in _CODE_PAGES]
    return opened + [text.decode(page, "replace") for text in saved for page in _CODE_PAGES[:2]]
