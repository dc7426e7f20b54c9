"""A column of cells as numbers, whatever their decimal mark, grouping and unit."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from vnbench.errors import InputError
from vnbench.model import Floats
from vnbench.units import Dimension

_MISSING = ["", "-", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "None", "\\N"]

_CURRENCY = r"[€$£¥₹]|EUR|USD|GBP|CHF|AUD|CAD|INR|JPY"
_CELL = re.compile(
    rf"({_CURRENCY})?\s*([-+]?[.,]?\d(?:[\d.,]|[\s'’](?=\d{{3}}(?!\d)))*)([eE][-+]?\d{{1,3}})?\s*(.*)"
)
_WELL_FORMED = {
    ".": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?"),
    ",": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?"),
}
_SPACING = re.compile(r"[\s'’]")


@dataclass(frozen=True)
class Column:
    """`decimal` is the mark that the scenario states. `doubt_point` says that 1.500 may be 1500 here."""

    cells: np.ndarray
    place: Callable[[int], str]
    dimension: Dimension
    unit: str
    decimal: str | None
    doubt_point: bool
    mixed_marks: bool  # as in a workbook, where numbers and text stand side by side

    def numbers(self) -> Floats:
        """NaN for an empty cell."""
        filled = np.flatnonzero(~is_empty(self.cells))
        values = np.full(len(self.cells), np.nan)
        quick = self._plain(self.cells[filled])
        values[filled] = self._spelled_out(filled) if quick is None else quick
        for row in filled[~(np.abs(values[filled]) <= 1e30)][:1]:
            raise self._refusal(row, "is no finite number. Correct it, or empty the cell")
        return values

    def _plain(self, cells: np.ndarray) -> Floats | None:
        """The whole column at once, where it has no units, no grouping and no doubt."""
        commas, points, underscores = (np.strings.find(cells, mark) for mark in ",._")
        mark, places = (",", commas) if (commas >= 0).any() else (".", points)
        if self._factor(self.unit) != 1 or (underscores >= 0).any() or self.decimal == _other(mark):
            return None
        if mark == "," and (points >= 0).any():
            return None
        if (mark == "," or self.doubt_point) and self.dimension.name != "angle" and (places >= 0).any():
            ungrouped = (np.strings.str_len(cells) - places != 4) | (places > 4)
            if self.mixed_marks or not ungrouped[places >= 0].any():
                return None
        try:
            with np.errstate(over="ignore"):
                return (np.strings.replace(cells, ",", ".") if mark == "," else cells).astype(float)
        except ValueError:
            return None

    def _spelled_out(self, rows: np.ndarray) -> list[float]:
        texts = self.cells[rows].tolist()
        first_row = dict(zip(texts[::-1], rows[::-1].tolist(), strict=True))
        parts = {first_row[text]: self._parts(first_row[text]) for text in dict.fromkeys(texts)}
        self._check_currency(parts)
        marks = {row: marks_for(digits) for row, (digits, _, _) in parts.items()}
        grouping = {m for row, m in marks.items() if len(m) == 1 and _other(m) in parts[row][0]}
        shown = {mark: row for row, mark in reversed(marks.items()) if len(mark) == 1}
        if len(shown) == 2 and not (self.mixed_marks or self.decimal):
            raise self._refusal(
                max(shown.values()),
                f"has another decimal mark than '{self.cells[min(shown.values())]}' above it. Use one mark",
            )
        values = {}
        for row, (digits, exponent, unit) in parts.items():
            mark = self._mark(row, digits, marks[row], set(shown), grouping)
            number = Decimal(digits.replace(_other(mark), "").replace(",", ".") + exponent)
            values[row] = float(number * (self._factor(unit or self.unit) or 1))
        return [values[first_row[text]] for text in texts]

    def _parts(self, row: int) -> tuple[str, str, str]:
        """The digits with their marks, the exponent and the unit."""
        text = str(self.cells[row]).replace("−", "-").removeprefix("'")
        match = _CELL.fullmatch(text) if len(text) < 100 else None
        if match and not (match[1] and match[4]):
            digits, unit = _SPACING.sub("", match[2]), match[1] or match[4]
            if marks_for(digits) and (not unit or self._factor(unit) is not None):
                return digits, match[3] or "", unit
        raise self._refusal(row, f"is no {self.dimension.name}. Write it like {self.dimension.examples}")

    def _factor(self, unit: str) -> Decimal | None:
        if self.dimension.name == "cost" and re.fullmatch(_CURRENCY, unit):
            return Decimal(1)
        return self.dimension.factor(unit)

    def _check_currency(self, parts: dict[int, tuple[str, str, str]]) -> None:
        currencies = {unit: row for row, (_, _, unit) in parts.items() if unit}
        if self.dimension.name == "cost" and len(currencies) > 1:
            raise self._refusal(
                max(currencies.values()), "is in another currency than others. Convert to one"
            )

    def _mark(self, row: int, digits: str, possible: str, shown: set[str], grouping: set[str]) -> str:
        """A cell such as 1,500 takes the decimal mark that the other cells of its column prove."""
        if self.decimal and self.decimal not in possible and not self.mixed_marks:
            raise self._refusal(row, f'does not fit decimal = "{self.decimal}". Correct the one or the other')
        own = "," if "," in digits else "." if "." in digits else ""
        if len(possible) == 1 or not own:
            return possible[0]
        if self.dimension.name == "angle":
            return own
        if self.decimal or grouping:
            return self.decimal or grouping.copy().pop()
        proved = shown == {own} and not (own == "." and self.mixed_marks)
        if proved or (own == "." and shown != {","} and not self.doubt_point):
            return own
        raise self._refusal(
            row,
            f"could be {digits.replace(own, '')} or {float(digits.replace(',', '.')):g}. Write it without a "
            'thousands mark, or state the decimal mark beside `file`: decimal = "." or decimal = ","',
        )

    def _refusal(self, row: int, complaint: str) -> InputError:
        return InputError(f"{self.place(row)}: '{str(self.cells[row])[:80]}' {complaint}.")


def is_empty(cells: np.ndarray) -> np.ndarray:
    short = np.strings.str_len(cells) <= max(map(len, _MISSING))
    short[short] = np.isin(cells[short], _MISSING)
    return short


def marks_for(digits: str) -> str:
    """The decimal marks under which these digits are a number."""
    return "".join(mark for mark, pattern in _WELL_FORMED.items() if pattern.fullmatch(digits))


def stored_number(value: float) -> str:
    """A number from a workbook or JSON, as text that cannot be read with another decimal mark."""
    if value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    return repr(value) + "0" * (len(marks_for(repr(value))) == 2)


def _other(mark: str) -> str:
    return "," if mark == "." else "."
